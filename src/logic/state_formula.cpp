#include "logic/state_formula.hpp"

namespace pidmc {

Value StateEvaluator::valueOf(const Expr& expr, size_t variables) {
  if (variables_.size() < variables) variables_.resize(variables);
  return evaluate(expr, variables_.data(), *this);
}

Value StateEvaluator::observe(const Expr& expr, Value* variables) {
  switch (expr.op) {
    case Op::Enabled: return expander_.enabled(expr.index());
    case Op::Deadlock: return expander_.deadlocked();
    case Op::Stuck: return expander_.deadlocked() && hasUnfinishedThread(state());
    case Op::AssertionFails: return expander_.failsAssertion();
    default: break;
  }
  if (expr.op == Op::Count && expr.operands.empty()) {
    // The quick sum saturates; the other tells an overflow.
    const Value all = expander_.count(expr.index());
    if (all != std::numeric_limits<Value>::max()) return all;
  }
  return Observer::observe(expr, variables);
}

}  // namespace pidmc
