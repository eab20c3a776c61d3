#pragma once

#include "output/json_writer.hpp"
#include "pid/state.hpp"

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

  /// All tokens and, for a net with pids, the threads; on one line.
  std::string line(const State& state) const;

  /// A pid or an enum member as a string, and other values as what they are.
  void writeValue(JsonWriter& json, const State& state, const Domain& domain, Value value) const;

  /// The fields `marking` and, for a net with pids, `threads`.
  void writeFields(JsonWriter& json, const State& state) const;

 private:
  const Net& net_;
  bool showsThreads_;
  std::vector<std::string> placeNames_;
};

}  // namespace pidmc
