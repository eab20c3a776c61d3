#pragma once

#include "machine/edge.hpp"
#include "model/token_counts.hpp"

namespace pidmc {

/// What can be asked of the state that an Engine has loaded. All of it may throw ModelError.
class Queries {
 public:
  virtual ~Queries() = default;

  virtual const State& state() = 0;
  virtual Value count(uint32_t place) = 0;
  virtual TokenCounts tokenCounts() = 0;
  virtual bool enabled(uint32_t transition) = 0;
  virtual bool deadlocked() = 0;

  /// Whether one of the edges fails an assertion. Such an edge has no successor.
  virtual bool failsAssertion() = 0;

  /// The numbers by which edges speak of the pids and the symmetric values of state().
  virtual const Names& names() = 0;

  /// By number; this is far quicker than names().
  struct Pid {
    bool isLive = false;
    uint32_t point = kNoIndex;
  };
  virtual std::span<const Pid> pids() = 0;

  /// The value of a state formula, if the engine has a quick way to it. `id` is the same for the same
  /// formula, and for no other.
  virtual std::optional<Value> quickValueOf(const Expr& /*formula*/, uint64_t /*id*/,
                                            std::span<const Argument> /*arguments*/) {
    return std::nullopt;
  }

  /// enabled() of every transition, as bits, or null if the engine has no such table.
  virtual const uint64_t* enabledSet() { return nullptr; }

  /// count() of every place, or null if the engine has no such table or some count reaches kSmallCount.
  virtual const Value* smallCounts() { return nullptr; }

  static constexpr Value kSmallCount = Value{1} << 30;
};

}  // namespace pidmc
