#pragma once

#include <algorithm>
#include <limits>

#include "model/expression.hpp"

namespace pidmc {

namespace arithmetic {

[[noreturn]] inline void overflow(Position at) { throw ModelError(at, "integer overflow"); }

inline Value add(Value left, Value right, Position at) {
  Value sum = 0;
  if (__builtin_add_overflow(left, right, &sum)) overflow(at);
  return sum;
}

inline Value subtract(Value left, Value right, Position at) {
  Value difference = 0;
  if (__builtin_sub_overflow(left, right, &difference)) overflow(at);
  return difference;
}

/// The operators that evaluate both operands. Divide rounds towards minus infinity.
inline Value apply(Op op, Value left, Value right, Position at) {
  switch (op) {
    case Op::Equal: return left == right;
    case Op::NotEqual: return left != right;
    case Op::Less: return left < right;
    case Op::LessEqual: return left <= right;
    case Op::Greater: return left > right;
    case Op::GreaterEqual: return left >= right;
    case Op::Min: return std::min(left, right);
    case Op::Max: return std::max(left, right);
    case Op::BitAnd: return left & right;
    case Op::BitOr: return left | right;
    case Op::BitXor: return left ^ right;
    case Op::Subtract: return subtract(left, right, at);
    case Op::Multiply:
      if (__builtin_mul_overflow(left, right, &left)) overflow(at);
      return left;
    default: break;
  }
  if (right == 0) throw ModelError(at, "division by zero");
  const bool isQuotient = op == Op::Divide || op == Op::Quotient;
  if (right == -1) return isQuotient ? subtract(0, left, at) : 0;
  const Value remainder = left % right;
  const bool roundedUp =
      (op == Op::Divide || op == Op::Modulo) && remainder != 0 && (remainder < 0) != (right < 0);
  return isQuotient ? left / right - Value{roundedUp} : remainder + (roundedUp ? right : 0);
}

}  // namespace arithmetic

template <class World>
Value evaluateCompound(const Expr& expr, Value* variables, World& world);

/// The value of `expr`; throws ModelError. What depends on a state (`root`, the pid relations and the terms
/// of properties) is asked of `world.observe(expr, variables)`.
template <class World>
inline Value evaluate(const Expr& expr, Value* variables, World& world) {
  if (expr.op == Op::Variable) return variables[expr.value];
  if (expr.op == Op::Constant) return expr.value;
  return evaluateCompound(expr, variables, world);
}

template <class World>
Value evaluateCompound(const Expr& expr, Value* variables, World& world) {
  if (!isPure(expr.op)) return world.observe(expr, variables);
  const auto of = [&](const Expr& operand) { return evaluate(operand, variables, world); };
  Value first = of(expr.operands[0]);
  switch (expr.op) {
    case Op::Not: return first == 0;
    case Op::Negate: return arithmetic::subtract(0, first, expr.at);
    case Op::Abs: return first < 0 ? arithmetic::subtract(0, first, expr.at) : first;
    case Op::PowerOfTwo: return Value{1} << (first & 63);
    case Op::Successor: return first + 1 == expr.value ? 0 : first + 1;
    case Op::Predecessor: return (first == 0 ? expr.value : first) - 1;
    case Op::Implies: return first == 0 || of(expr.operands[1]) != 0;
    case Op::Conditional: return of(expr.operands[first != 0 ? 1 : 2]);
    case Op::And:
    case Op::Or:
      for (size_t i = 1; i < expr.operands.size() && (first != 0) == (expr.op == Op::And); ++i) {
        first = of(expr.operands[i]);
      }
      return first;
    case Op::Add:
      for (size_t i = 1; i < expr.operands.size(); ++i) {
        first = arithmetic::add(first, of(expr.operands[i]), expr.at);
      }
      return first;
    default: return arithmetic::apply(expr.op, first, of(expr.operands[1]), expr.at);
  }
}

/// The world of expressions that look at no state.
struct NoState {
  static Value observe(const Expr& expr, Value* /*variables*/) {
    throw ModelError(expr.at, "this is not a constant");
  }
};

}  // namespace pidmc
