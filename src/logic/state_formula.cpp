#include "logic/state_formula.hpp"

#include "model/evaluate.hpp"

namespace pidmc {

Value StateEvaluator::valueOf(const Expr& expr, size_t variables) {
  if (variables_.size() < variables) variables_.resize(variables);
  return evaluate(expr, variables_.data(), *this);
}

Value StateEvaluator::observe(const Expr& expr, Value* variables) {
  const auto operand = [&](size_t index) { return evaluate(expr.operands[index], variables, *this); };
  switch (expr.op) {
    case Op::Count: return count(expr, variables);
    case Op::Forall:
    case Op::Exists: return quantify(expr, variables);
    case Op::Threads: return expander_.state().threads();
    case Op::Alive: return expander_.state().pids[static_cast<size_t>(operand(0))].live;
    case Op::Enabled: return expander_.enabled(expr.index());
    case Op::Deadlock: return expander_.deadlocked();
    default: return expander_.state().related(expr.op, operand(0), operand(1));
  }
}

bool StateEvaluator::matches(const Expr& expr, size_t columns, const Value* token, Value* variables) {
  for (size_t column = 0; column < columns; ++column) {
    const Expr& pattern = expr.operands[column];
    if (pattern.op == Op::Bind) {
      variables[pattern.index()] = token[column];
    } else if (pattern.op != Op::Wildcard && evaluate(pattern, variables, *this) != token[column]) {
      return false;
    }
  }
  return true;
}

Value StateEvaluator::count(const Expr& expr, Value* variables) {
  if (expr.operands.empty()) {
    // The quick sum saturates; the one below tells an overflow.
    const Value all = expander_.count(expr.index());
    if (all != std::numeric_limits<Value>::max()) return all;
  }
  const Bag& bag = expander_.state().places[expr.index()];
  Value sum = 0;
  for (size_t row = 0; row < bag.size(); ++row) {
    if (matches(expr, expr.operands.size(), bag.row(row), variables))
      sum = arithmetic::add(sum, bag.count(row), expr.at);
  }
  return sum;
}

/// The order of tokens depends on the pids' names, so an error in the body counts only if no token decides
/// the quantifier. That keeps the result the same under every reduction.
bool StateEvaluator::quantify(const Expr& expr, Value* variables) {
  const Bag& bag = expander_.state().places[expr.index()];
  const bool decisive = expr.op == Op::Exists;
  std::exception_ptr error;
  for (size_t row = 0; row < bag.size(); ++row) {
    try {
      if (matches(expr, expr.operands.size() - 1, bag.row(row), variables) &&
          (evaluate(expr.operands.back(), variables, *this) != 0) == decisive) {
        return decisive;
      }
    } catch (const ModelError&) {
      error = std::current_exception();
    }
  }
  if (error) std::rethrow_exception(error);
  return !decisive;
}

}  // namespace pidmc
