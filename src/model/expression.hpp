#pragma once

#include <cstdint>
#include <vector>

#include "model/source.hpp"

namespace pidmc {

/// An integer, a truth value (0 or 1), an enum member's index, or a pid's index in its state.
using Value = int64_t;

enum class Op : uint8_t {
  Constant,  ///< `value`
  Variable,  ///< the variable with index `value` in the enclosing transition, `init` or property
  Wildcard,  ///< `_` in an `absent` pattern, a `count` or a quantifier
  Root,      ///< the first thread's pid; in `init` only

  Not,
  Negate,
  Abs,
  And,  ///< two or more operands, as for Or and Add
  Or,
  Add,
  Implies,
  Conditional,
  Subtract,
  Multiply,
  Divide,
  Modulo,
  Min,
  Max,
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Successor,    ///< the next member of an enum with `value` members, the first after the last
  Predecessor,  ///< the reverse

  Parent,
  Ancestor,
  PrevSibling,
  ElderSibling,

  // In properties only.
  Count,   ///< tokens in place `value`: all of them without operands, else those matching one per column
  Forall,  ///< over place `value`: a pattern operand per column (or none), then the body
  Exists,
  Bind,  ///< in a quantifier's pattern: sets variable `value` from the token, left to right
  Threads,
  Alive,
  Enabled,  ///< of transition `value`
  Deadlock,

  // In temporal properties only, and only below one another and Not, And, Or and Implies.
  Next,
  Finally,
  Globally,
  Until,
  Release,
  AllPaths,  ///< CTL: its one operand is a Next, Finally, Globally or Until
  SomePath,
};

/// A type-checked expression. Readers keep it at most kMaxExpressionDepth deep, so it may be recursed on.
struct Expr {
  Op op = Op::Constant;
  Value value = 0;
  std::vector<Expr> operands;
  Position at;

  static Expr constant(Value value, Position at = {}) { return {Op::Constant, value, {}, at}; }
  static Expr variable(size_t index, Position at = {}) {
    return {Op::Variable, static_cast<Value>(index), {}, at};
  }
  static Expr unary(Op op, Expr operand, Position at = {});
  static Expr binary(Op op, Expr left, Expr right, Position at = {});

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

bool isTemporal(const Expr& expr);

/// The largest parts without a temporal operator.
std::vector<const Expr*> stateParts(const Expr& expr);

/// Whether evaluation could raise a ModelError for some values.
bool mayFail(const Expr& expr);

}  // namespace pidmc
