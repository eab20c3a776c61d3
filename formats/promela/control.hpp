#pragma once

#include <map>

#include "formats/promela/program.hpp"

namespace pidmc::promela {

/// What a process can do where. A *point* is a node at which it can stand, if only within a step; its
/// *options* are the plain statements that it can go on with, out of all the `if`s, blocks and escapes that
/// start there.
class Control {
 public:
  struct Option {
    uint32_t node;
    /// Other options of its point. An `else` waits for its rivals to be blocked, and any option for its
    /// escapes.
    std::vector<uint32_t> rivals, escapes;
    bool isElse = false;  ///< also a d_step that starts with one
  };

  enum class Hold : uint8_t { None, Atomic, DStep };
  struct Arrival {
    uint32_t point;
    Hold hold;  ///< what keeps the step going
  };

  /// Throws Mistake.
  explicit Control(const Proctype& proctype);

  const Node& node(uint32_t index) const { return (*nodes_)[index]; }
  /// After an option. That of a d_step leads into it.
  Arrival after(uint32_t option) const;
  bool canEnd() const { return points.contains(static_cast<uint32_t>(nodes_->size() - 1)); }
  /// Whether it might have no option that is executable.
  bool canBlock(uint32_t point) const;
  /// Whether it has an `accept` that pan sees although no process stops there: before the last statement of
  /// an `atomic`.
  bool acceptsInPassing(uint32_t point) const;
  /// The options of all points that can be reached from this one, itself included.
  std::vector<uint32_t> statementsFrom(uint32_t point) const;

  uint32_t start;
  std::map<uint32_t, std::vector<Option>> points;  ///< those that can be reached

 private:
  Arrival arrivalAt(uint32_t target, const Node& from) const;
  void flatten(uint32_t index, std::vector<Option>& options) const;
  std::vector<Option> optionsAt(uint32_t point) const;

  const std::vector<Node>* nodes_;
  bool isProvided_;
};

}  // namespace pidmc::promela
