#pragma once

#include "decide/solver_process.hpp"

namespace pidmc::deciding {

/// Linear constraints on natural numbers, which are numbered as slots are. Z3 solves them, exactly. It can
/// take seconds to notice that it should stop, so it runs in a child process, which is replaced when it is
/// too slow.
class Solver {
 public:
  enum class Answer : uint8_t { Solvable, Unsolvable, Unknown };

  explicit Solver(size_t variables) : orders_{Value(Order::Declare), static_cast<Value>(variables)} {}

  /// It may have no Dead and no Alive.
  void require(const Condition& condition);
  /// With a name, `needed` can tell of it.
  void require(const Inequality& inequality, std::optional<uint32_t> name = {});

  /// With `condition` required for this once.
  Answer solve(const Condition& condition, Budget& budget);
  /// Whether the next solve() has to start from nothing, as the first does.
  bool isCold() const { return !child_; }

  SlotCounts solution;           ///< after Solvable
  std::vector<uint32_t> needed;  ///< after Unsolvable

 private:
  Message orders_;
  size_t sent_ = 0;  ///< of those, to the child
  std::optional<SolverProcess> child_;
};

}  // namespace pidmc::deciding
