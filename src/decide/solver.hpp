#pragma once

#include <memory>

#include "decide/budget.hpp"
#include "structure/condition.hpp"

namespace pidmc::deciding {

/// Linear constraints on natural numbers, which are numbered as slots are. Z3 solves them, exactly.
class Solver {
 public:
  enum class Answer : uint8_t { Solvable, Unsolvable, Unknown };

  /// Why there is no solver; empty if there is one. The first call loads it.
  static const std::string& obstacle();

  explicit Solver(size_t variables);
  ~Solver();

  /// It may have no Dead and no Alive.
  void require(const Condition& condition);
  void require(const Inequality& inequality);
  /// Like require(), and `needed` can then name it.
  void require(const Inequality& inequality, uint32_t name);

  /// With `condition` required for this once.
  Answer solve(const Condition& condition, Budget& budget);

  Marking solution;              ///< after Solvable
  std::vector<uint32_t> needed;  ///< after Unsolvable

 private:
  class Session;
  std::unique_ptr<Session> session_;
};

}  // namespace pidmc::deciding
