#include "logic/lasso_semantics.hpp"

#include <algorithm>
#include <utility>

namespace pidmc {
namespace {

using Truths = std::vector<bool>;

struct Lasso {
  size_t length, loopStart;
  const std::function<bool(const Expr&, size_t)>& holds;

  size_t after(size_t position) const { return position + 1 < length ? position + 1 : loopStart; }

  /// The second pass carries the truth at the start of the loop round to its end.
  Truths until(const Truths& left, Truths right) const {
    for (int pass = 0; pass < 2; ++pass) {
      for (size_t position = length; position-- > 0;) {
        if (left[position] && right[after(position)]) right[position] = true;
      }
    }
    return right;
  }

  static Truths negated(Truths truths) {
    truths.flip();
    return truths;
  }

  /// A node is a state of the claim and a position. Those are kept from which an accepting edge leads to a
  /// kept one.
  bool isAcceptedBy(const Expr& claim) const {
    size_t states = 1;
    for (const Expr& edge : claim.operands)
      states = std::max<size_t>(
          {states, ClaimEdge::unpacked(edge.value).from + 1, ClaimEdge::unpacked(edge.value).to + 1});
    Truths kept(states * length, true);
    for (Truths before; before != kept;) {
      before = std::exchange(kept, Truths(kept.size()));
      for (bool grew = true; std::exchange(grew, false);) {
        for (size_t position = length; position-- > 0;) {
          for (const Expr& edge : claim.operands) {
            const auto [from, to, accepts] = ClaimEdge::unpacked(edge.value);
            if (kept[from * length + position] || !(accepts ? before : kept)[to * length + after(position)] ||
                !holds(edge.operands[0], position))
              continue;
            kept[from * length + position] = grew = true;
          }
        }
      }
    }
    return kept[0];
  }

  Truths truthsOf(const Expr& expr) const {
    Truths result(length, true);
    if (!isTemporal(expr)) {
      for (size_t position = 0; position < length; ++position) result[position] = holds(expr, position);
      return result;
    }
    const Truths first = truthsOf(expr.operands[0]);
    switch (expr.op) {
      case Op::Not: return negated(first);
      case Op::Finally: return until(result, first);
      case Op::Globally: return negated(until(result, negated(first)));
      case Op::Until: return until(first, truthsOf(expr.operands[1]));
      case Op::Release: return negated(until(negated(first), negated(truthsOf(expr.operands[1]))));
      case Op::Next:
        for (size_t position = 0; position < length; ++position) result[position] = first[after(position)];
        return result;
      default: break;
    }
    result = expr.op == Op::Implies ? negated(first) : first;
    const bool decisive = expr.op != Op::And;
    for (size_t index = 1; index < expr.operands.size(); ++index) {
      const Truths next = truthsOf(expr.operands[index]);
      for (size_t position = 0; position < length; ++position) {
        if (next[position] == decisive) result[position] = decisive;
      }
    }
    return result;
  }
};

}  // namespace

bool holdsOnLasso(const Expr& formula, size_t length, size_t loopStart,
                  const std::function<bool(const Expr&, size_t)>& holds) {
  const Lasso lasso{length, loopStart, holds};
  return formula.op == Op::Claim ? !lasso.isAcceptedBy(formula) : lasso.truthsOf(formula)[0];
}

}  // namespace pidmc
