#pragma once

#include <cstdint>
#include <vector>

#include "model/domain.hpp"
#include "model/operations.hpp"
#include "model/source.hpp"

namespace pidmc {

/// A claim starts in state 0, and accepts a run that takes accepting edges for ever. A guard is about the
/// state that the model leaves.
struct ClaimEdge {
  static ClaimEdge unpacked(Value value) {
    return {static_cast<uint32_t>(value >> 32), static_cast<uint32_t>(value) >> 1, (value & 1) != 0};
  }
  Value packed() const { return Value{from} << 32 | Value{to} << 1 | Value{accepts}; }

  uint32_t from, to;
  bool accepts;
};

constexpr Value kAnyProcess = -1;

/// A type-checked expression. Readers keep it at most kMaxExpressionDepth deep, so it may be recursed on.
struct Expr {
  Op op = Op::Constant;
  Value value = 0;
  std::vector<Expr> operands;
  Position at;
  /// For the operators that name it, and for the composite operands of Equal, NotEqual and Conditional.
  std::shared_ptr<const Domain> type;

  static Expr constant(Value value, Position at = {}) { return {Op::Constant, value, {}, at}; }
  static Expr variable(size_t index, Position at = {}) {
    return {Op::Variable, static_cast<Value>(index), {}, at};
  }
  static Expr unary(Op op, Expr operand, Position at = {});
  static Expr binary(Op op, Expr left, Expr right, Position at = {});

  static Expr typed(Op op, const Domain& type, std::vector<Expr> operands, Position at, Value value = 0) {
    return {op, value, std::move(operands), at, std::make_shared<Domain>(type)};
  }

  size_t index() const { return static_cast<size_t>(value); }
  bool isConstant(Value wanted) const { return op == Op::Constant && value == wanted; }

  /// Equality of meaning as written; positions do not count.
  bool operator==(const Expr& other) const;
};

constexpr size_t kMaxExpressionDepth = 500;

/// Whether `test` holds for the expression or any part of it.
template <class Test>
bool contains(const Expr& expr, const Test& test) {
  if (test(expr)) return true;
  for (const Expr& operand : expr.operands) {
    if (contains(operand, test)) return true;
  }
  return false;
}

inline bool uses(const Expr& expr, Op op) {
  return contains(expr, [&](const Expr& part) { return part.op == op; });
}

/// The value that a variable of the type starts with; it must have one.
Expr startOf(const Domain& type, Position at);

bool isTemporal(const Expr& expr);

/// The parts that all hold if all the conditions do, in their order.
std::vector<const Expr*> conjunctsOf(const std::vector<Expr>& conditions);

/// The largest parts without a temporal operator.
std::vector<const Expr*> stateParts(const Expr& expr);

/// Whether evaluation could raise a ModelError for some values.
bool mayFail(const Expr& expr);

}  // namespace pidmc
