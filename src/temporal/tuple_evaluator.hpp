#pragma once

#include "logic/atoms.hpp"
#include "logic/state_formula.hpp"

namespace pidmc {

/// Evaluates atoms in a stored state, for followed threads that may be gone from it. A key does not say how
/// such a thread was related to the others, so an atom that asks is evaluated for every answer.
class TupleEvaluator final : public StateEvaluator {
 public:
  /// The pids of the loaded state from `firstGone` on stand for threads that are gone.
  TupleEvaluator(Queries& state, const std::vector<bool>& active, Value firstGone)
      : StateEvaluator(state), active_(active), firstGone_(firstGone) {}

  /// Bit 0 if it may be false, and bit 1 if it may be true; neither for a model error.
  unsigned outcomesOf(const Expr& atom, Value* variables);

  Value observe(const Expr& expr, Value* variables) override;

 private:
  struct Question {
    bool operator==(const Question&) const = default;

    Op relation;
    Value first, second;
  };

  const std::vector<bool>& active_;
  const Value firstGone_;
  std::vector<Question> questions_;
  uint64_t answers_ = 0;  ///< a bit for each
};

}  // namespace pidmc
