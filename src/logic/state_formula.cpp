#include "logic/state_formula.hpp"

namespace pidmc {

Value StateEvaluator::valueOf(const Expr& expr, size_t variables, std::span<const Argument> arguments) {
  if (variables_.size() < variables) variables_.resize(variables);
  for (const auto& [variable, type, value] : arguments)
    variables_[variable] = queries_.names().valueWith(*type, value);
  return evaluate(expr, variables_.data(), *this);
}

Value StateEvaluator::observe(const Expr& expr, Value* variables) {
  switch (expr.op) {
    case Op::Enabled: return queries_.enabled(expr.index());
    case Op::Deadlock: return queries_.deadlocked();
    case Op::Stuck: return queries_.deadlocked() && hasUnfinishedThread(state());
    case Op::AssertionFails: return queries_.failsAssertion();
    default: break;
  }
  if (expr.op == Op::Count && expr.operands.empty()) {
    // The quick sum saturates; the other tells an overflow.
    const Value all = queries_.count(expr.index());
    if (all != std::numeric_limits<Value>::max()) return all;
  }
  return Evaluator::observe(expr, variables);
}

}  // namespace pidmc
