#pragma once

#include <cstdint>
#include <vector>

#include "model/domain.hpp"
#include "model/source.hpp"

namespace pidmc {

enum class Op : uint8_t {
  Constant,  ///< `value`
  Variable,  ///< the variable with index `value` in the enclosing transition, `init` or property
  Wildcard,  ///< `_` in an `absent` pattern, a `count` or a quantifier
  Root,      ///< the first thread's pid; in `init` only

  Not,
  Negate,
  Abs,
  PowerOfTwo,  ///< of a number from 0 to 62
  And,         ///< two or more operands, as for Or and Add
  Or,
  Add,
  Implies,
  Conditional,
  Subtract,
  Multiply,
  Divide,
  Modulo,
  Quotient,  ///< these two round towards zero, as C does
  Remainder,
  BitAnd,
  BitOr,
  BitXor,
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

  Count,   ///< tokens in place `value`: all of them without operands, else those matching one per column
  Forall,  ///< over place `value`: a pattern operand per column (or none), then the body
  Exists,
  Bind,  ///< in a quantifier's pattern: sets variable `value` from the token, left to right
  Alive,

  // Variables and data. `type` is that of the result, unless it says otherwise.
  Shared,   ///< the shared variable `value`
  Local,    ///< the local `value` of the running thread, or of a `do` block
  Let,      ///< sets variable `value`, of `type`, to the first operand, and is the second
  Fit,      ///< its operand, or a model error if that is not of `type`; `value` is 1 for an index
  Field,    ///< field `value` of a record of `type`
  Index,    ///< of an array or a queue of `type`
  Front,    ///< of a queue of `type`
  Size,     ///< of a set or a queue of `type`
  Member,   ///< whether the first operand is in the second, a set of `type`
  Literal,  ///< a record, a set or a queue of its operands, or an array with the one in every entry
  Union,
  Difference,
  Fresh,
  Fail,  ///< a model error, with the net's failure `value`

  // A *range* is a set or one of these four.
  Below,       ///< the numbers from 0 that are less than its operand
  EveryValue,  ///< of the finite `type`
  /// The live threads of process `value`, or all of them for kAnyProcess. It has a `type` where it is written
  /// as the type `pid`.
  EveryThread,
  Heap,      ///< see heapOf()
  ForallIn,  ///< variable `value`, of `type`, over the range that is the first operand; then the body
  ExistsIn,
  CountIn,
  At,  ///< whether a thread stands at label `value`

  // In properties only.
  LocalOf,  ///< a thread, and then for each process which of its locals is meant, or -1
  Threads,
  Enabled,  ///< of transition `value`
  Deadlock,
  Stuck,
  AssertionFails,  ///< in some step from this state

  // In temporal properties only, and only below one another and Not, And, Or and Implies.
  Next,
  Finally,
  Globally,
  Until,
  Release,
  AllPaths,  ///< CTL: its one operand is a Next, Finally, Globally or Until
  SomePath,
  Claim,      ///< a whole LTL formula: the Büchi automaton whose edges are its operands accepts no run
  ClaimEdge,  ///< its operand is its guard, and its `value` a packed ClaimEdge
};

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

/// Whether the operator gives a value to the variable that its `value` names.
constexpr bool bindsVariable(Op op) {
  return op == Op::Bind || op == Op::Let || (op >= Op::ForallIn && op <= Op::CountIn);
}

/// The value that a variable of the type starts with; it must have one.
Expr startOf(const Domain& type, Position at);

bool isTemporal(const Expr& expr);

/// The largest parts without a temporal operator.
std::vector<const Expr*> stateParts(const Expr& expr);

/// Whether evaluation could raise a ModelError for some values.
bool mayFail(const Expr& expr);

}  // namespace pidmc
