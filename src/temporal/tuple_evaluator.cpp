#include "temporal/tuple_evaluator.hpp"

namespace pidmc {
namespace {

constexpr unsigned kEitherOutcome = 3;
/// Each doubles the evaluations. With more, the atom counts as open.
constexpr size_t kMostQuestions = 8;

}  // namespace

unsigned TupleEvaluator::outcomesOf(const Expr& atom, Value* variables) {
  unsigned outcomes = 0;
  questions_.clear();
  for (answers_ = 0; answers_ >> questions_.size() == 0 && outcomes != kEitherOutcome; ++answers_) {
    try {
      outcomes |= value(atom, variables) != 0 ? 2 : 1;
    } catch (const ModelError&) {
      return questions_.empty() ? 0 : kEitherOutcome;
    }
    if (questions_.size() > kMostQuestions) return kEitherOutcome;
  }
  return outcomes;
}

Value TupleEvaluator::observe(const Expr& expr, Value* variables) {
  if (!isRelation(expr.op)) return StateEvaluator::observe(expr, variables);
  const Question asked{expr.op, value(expr.operands[0], variables), value(expr.operands[1], variables)};
  if (std::max(asked.first, asked.second) < firstGone_)
    return state().related(expr.op, asked.first, asked.second);
  const bool hasOtherParent = expr.op == Op::Parent && asked.second < firstGone_ &&
                              active_[state().pids[static_cast<size_t>(asked.second)].parent];
  if (asked.first == asked.second || hasOtherParent) return 0;
  const auto index = static_cast<size_t>(std::ranges::find(questions_, asked) - questions_.begin());
  if (index == questions_.size() && index <= kMostQuestions) questions_.push_back(asked);
  return static_cast<Value>(answers_ >> index & 1);
}

}  // namespace pidmc
