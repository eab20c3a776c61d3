#include "formats/input/logics.hpp"

#include <algorithm>

namespace pidmc::input {

Op prefixOperator(char letter) {
  constexpr Op kOperators[] = {Op::Not, Op::Globally, Op::Finally, Op::Next, Op::AllPaths, Op::SomePath};
  return kOperators[std::string_view("!GFXAE").find(letter)];
}

bool isPathQuantifier(const Expr& expr) { return expr.op == Op::AllPaths || expr.op == Op::SomePath; }

bool isPathOperator(const Expr& expr) { return isTemporal(expr.op) && !isPathQuantifier(expr); }

bool isCtl(const Expr& expr) {
  if (isPathOperator(expr) || (isPathQuantifier(expr) && !isPathOperator(expr.operands[0]))) return false;
  const std::vector<Expr>& below = isPathQuantifier(expr) ? expr.operands[0].operands : expr.operands;
  return std::all_of(below.begin(), below.end(), isCtl);
}

bool isLtl(const Expr& expr) {
  return expr.op == Op::AllPaths && !contains(expr.operands[0], isPathQuantifier);
}

bool classifyAsSafety(Property& property) {
  Expr& formula = property.formula;
  const auto wraps = [&](Op quantifier, Op path) {
    return formula.op == quantifier && formula.operands[0].op == path &&
           !isTemporal(formula.operands[0].operands[0]);
  };
  const bool invariant = wraps(Op::AllPaths, Op::Globally);
  if (!invariant && !wraps(Op::SomePath, Op::Finally)) return false;
  property.kind = invariant ? Property::Kind::Invariant : Property::Kind::Reachable;
  unwrap(formula);
  unwrap(formula);
  return true;
}

void unwrap(Expr& expr) { expr = Expr(std::move(expr.operands[0])); }

}  // namespace pidmc::input
