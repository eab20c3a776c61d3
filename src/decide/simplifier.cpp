#include "decide/simplifier.hpp"

#include <algorithm>

namespace pidmc::deciding {
namespace {

Expr truthOf(bool truth) { return Expr::constant(Value{truth}); }
bool isTruth(const Expr& expr) { return expr.op == Op::Constant; }

Expr negationOf(Expr expr) {
  if (isTruth(expr)) return truthOf(expr.value == 0);
  return expr.op == Op::Not ? std::move(expr.operands[0]) : Expr::unary(Op::Not, std::move(expr));
}

/// The operand of `quantifier` and `op`, if the formula starts with those.
const Expr* below(const Expr& expr, Op quantifier, Op op) {
  return expr.op == quantifier && expr.operands[0].op == op ? &expr.operands[0].operands.back() : nullptr;
}

Expr foldedConnective(Expr expr) {
  if (expr.op == Op::Not) return negationOf(std::move(expr.operands[0]));
  if (expr.op == Op::Implies) {
    expr.op = Op::Or;
    expr.operands[0] = negationOf(std::move(expr.operands[0]));
  }
  const bool decisive = expr.op == Op::Or;
  if (std::ranges::any_of(expr.operands,
                          [&](const Expr& part) { return isTruth(part) && (part.value != 0) == decisive; }))
    return truthOf(decisive);
  std::erase_if(expr.operands, isTruth);
  if (expr.operands.size() > 1) return expr;
  return expr.operands.empty() ? truthOf(!decisive) : std::move(expr.operands[0]);
}

/// What stands for a path formula with a constant operand, if that is no path formula. In CTL, which has a
/// `quantifier`, a deadlock has no next state.
std::optional<Expr> foldedPath(Expr& path, std::optional<Op> quantifier) {
  Expr &first = path.operands[0], &last = path.operands.back();
  if (path.op == Op::Next && quantifier && isTruth(last) && (last.value != 0) != (quantifier == Op::AllPaths))
    return std::nullopt;
  if (isTruth(last)) return last;
  if (!isTruth(first)) return std::nullopt;
  if ((first.value != 0) != (path.op == Op::Until)) return std::move(last);
  path = Expr::unary(path.op == Op::Until ? Op::Finally : Op::Globally, Expr(last));
  return std::nullopt;
}

class Simplifier {
 public:
  Simplifier(Reachability isReachable, Reachability isKeyReachable)
      : isReachable_(isReachable), isKeyReachable_(isKeyReachable) {}

  Expr inInitialState(const Expr& expr) {
    if (isTemporal(expr) && isConnective(expr.op)) {
      Expr whole{expr.op};
      whole.operands.reserve(expr.operands.size());
      for (const Expr& operand : expr.operands) whole.operands.push_back(inInitialState(operand));
      return foldedConnective(std::move(whole));
    }
    if (const Expr* goal = below(expr, Op::SomePath, Op::Finally)) {
      if (const std::optional<bool> known = reachability(*goal, true)) return truthOf(*known);
    } else if (const Expr* invariant = below(expr, Op::AllPaths, Op::Globally)) {
      if (const std::optional<bool> known = reachability(*invariant, false)) return truthOf(!*known);
      const Expr* revived = below(*invariant, Op::SomePath, Op::Finally);
      if (revived != nullptr && revived->op == Op::Enabled && isKeyReachable_({Op::Deadlock}, true) == true)
        return truthOf(false);
    }
    return everywhere(expr);
  }

 private:
  /// Whether some state gives a CTL formula that truth. `F p` and `a U p` hold somewhere just if `p` does.
  std::optional<bool> reachability(const Expr& expr, bool wanted) {
    if (!isTemporal(expr)) return isKeyReachable_(expr, wanted);
    if (expr.op == Op::Not) return reachability(expr.operands[0], !wanted);
    if (isConnective(expr.op)) {
      if (expr.op == Op::Implies || (expr.op == Op::Or) != wanted) return std::nullopt;
      std::optional<bool> some = false;
      for (const Expr& operand : expr.operands) {
        const std::optional<bool> own = reachability(operand, wanted);
        if (some != true && own != false) some = own;
      }
      return some;
    }
    const Expr& path = expr.operands[0];
    const bool passesOn = wanted ? path.op == Op::Finally || path.op == Op::Until : path.op == Op::Globally;
    return passesOn ? reachability(path.operands.back(), wanted) : std::nullopt;
  }

  Expr everywhere(const Expr& expr) {
    if (!isTemporal(expr)) {
      for (const bool truth : {false, true}) {
        if (!isTruth(expr) && isReachable_(expr, !truth) == false) return truthOf(truth);
      }
      return expr;
    }
    const bool isQuantified = expr.op == Op::AllPaths || expr.op == Op::SomePath;
    const Expr& inner = isQuantified ? expr.operands[0] : expr;
    Expr changed{inner.op, inner.value, {}, inner.at};
    changed.operands.reserve(inner.operands.size());
    for (const Expr& operand : inner.operands) changed.operands.push_back(everywhere(operand));
    if (isConnective(changed.op)) return foldedConnective(std::move(changed));
    if (changed.op == Op::Claim || changed.op == Op::ClaimEdge) return changed;
    if (std::optional<Expr> folded =
            foldedPath(changed, isQuantified ? std::optional(expr.op) : std::nullopt))
      return std::move(*folded);
    return isQuantified ? Expr::unary(expr.op, std::move(changed)) : changed;
  }

  Reachability isReachable_, isKeyReachable_;
};

}  // namespace

Expr simplified(const Expr& formula, Reachability isReachable, Reachability isKeyReachable) {
  return Simplifier(isReachable, isKeyReachable).inInitialState(formula);
}

}  // namespace pidmc::deciding
