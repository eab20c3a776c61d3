#pragma once

#include "model/dialect.hpp"
#include "model/state.hpp"
#include "output/json_writer.hpp"

namespace pidmc {

/// Spells values, tokens and states as the model language does.
class StateText {
 public:
  explicit StateText(const Net& net);

  const Net& net() const { return net_; }
  bool showsThreads() const { return showsThreads_; }

  std::string value(const State& state, const Domain& domain, Value value) const;

  /// `(1.2, ok)`, or nothing for a plain token.
  std::string tuple(const State& state, uint32_t place, const Value* values) const;

  /// `reply(1.2, ok) * 2`
  std::string token(const State& state, uint32_t place, const Value* values, Value count) const;

  /// `1:2 1.1:0`: each live thread, and the number of children that it has had.
  static std::string threads(const State& state);

  /// `Client 1.2` for a thread of a process, and else just the pid.
  static std::string threadName(const State& state, Value pid);
  /// `line 9 (want), before = 1.3`: where a thread of a process stands, and its locals that are not dead.
  static std::string threadState(const State& state, Value pid);

  /// A process of a program or of a dialect, and where it stands.
  struct Standing {
    std::string text(std::string_view verb = "at") const;

    std::string name, where;
    uint32_t statement;
    bool mayStay = false;  ///< it is not stuck if it waits there for ever
  };
  std::vector<Standing> processes(const State& state) const;
  std::vector<Standing> processes(const StateView& view) const;
  static std::string onOneLine(const std::vector<Standing>& all);

  /// All variables and tokens, or nothing if a program has none.
  std::string data(const State& state) const;
  /// Those and, for a net with pids, the threads; on one line.
  std::string line(const State& state) const;

  /// A pid, an enum member or a symmetric value as a string, a record or an array as an object, a set or a
  /// queue as a list, and other values as what they are.
  void writeValue(JsonWriter& json, const State& state, const Domain& domain, Value value) const;

  /// The fields `marking`, `threads` for a net with pids, and `variables` and `processes` if there are any.
  void writeFields(JsonWriter& json, const State& state) const;

 private:
  void writeThread(JsonWriter& json, const State& state, const PidNode& thread) const;

  const Net& net_;
  bool showsThreads_;
  std::vector<std::string> placeNames_;
};

}  // namespace pidmc
