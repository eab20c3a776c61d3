#pragma once

#include "formats/input/build.hpp"
#include "formats/promela/ranges.hpp"

// Short ways to make the model's expressions, with what is constant worked out.
namespace pidmc::promela {

inline Expr literal(Value value) { return Expr::constant(value); }
inline Expr applied(Op op, Expr left, Expr right, Position at = {}) {
  if ((op == Op::Add || op == Op::Subtract) && right.isConstant(0)) return left;
  if ((op == Op::Multiply || op == Op::Divide) && right.isConstant(1)) return left;
  return input::folded(Expr::binary(op, std::move(left), std::move(right), at));
}
inline Expr equals(Expr left, Value right) { return applied(Op::Equal, std::move(left), literal(right)); }
inline Expr negation(Expr truth) { return input::folded(Expr::unary(Op::Not, std::move(truth))); }

/// The reader's own conditions: one that is false spares the others, even those before it.
inline Expr allOf(std::vector<Expr> truths) {
  const bool isFalse = std::ranges::any_of(truths, [](const Expr& truth) { return truth.isConstant(0); });
  return isFalse ? literal(0) : input::joined(Op::And, std::move(truths), {});
}
inline Expr anyOf(std::vector<Expr> truths) { return input::joined(Op::Or, std::move(truths), {}); }

inline Expr choice(Expr condition, Expr first, Expr second, const Domain& type = {}) {
  Expr result{Op::Conditional};
  for (Expr* operand : {&condition, &first, &second}) result.operands.push_back(std::move(*operand));
  if (type.isComposite()) result.type = std::make_shared<Domain>(type);
  return input::folded(std::move(result));
}

/// A variable or a part of one, and its type.
struct Place {
  Place field(size_t index) const {
    return {Expr::typed(Op::Field, type, {expr}, expr.at, static_cast<Value>(index)),
            type.shape->parts[index]};
  }
  /// Of an array or a queue; the index must be one of its.
  Place element(Expr index) const {
    return {Expr::typed(Op::Index, type, {expr, std::move(index)}, expr.at), type.element()};
  }
  Expr size() const { return Expr::typed(Op::Size, type, {expr}, expr.at); }

  Expr expr;
  Domain type;
};

/// An integer, and bounds on it.
struct Integer {
  static Integer in(const Place& place) { return {place.expr, {place.type.low, place.type.high}}; }

  /// As C converts it to a type of that range.
  Integer cutTo(Range type) const {
    if (type.includes(range)) return *this;
    Expr masked =
        applied(Op::BitAnd, applied(Op::Subtract, expr, literal(type.low)), literal(type.high - type.low));
    return {applied(Op::Add, std::move(masked), literal(type.low)), range.wrappedTo(type)};
  }
  /// A model error unless it is of that type.
  Expr fitted(const Domain& type, Position at, bool isIndex = false) const {
    return Range{type.low, type.high}.includes(range)
               ? expr
               : Expr::typed(Op::Fit, type, {expr}, at, isIndex ? 1 : 0);
  }

  Expr expr;
  Range range;
};

/// One of several things that a term may mean, if no condition before its own holds.
template <class Thing>
struct Case {
  Expr condition;
  Thing thing;
};

}  // namespace pidmc::promela
