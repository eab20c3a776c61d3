#include "logic/soundness.hpp"

#include <algorithm>

#include "logic/examinations.hpp"
#include "model/analysis.hpp"
#include "model/priorities.hpp"

namespace pidmc {
namespace {

Expr tokensIn(size_t place) { return {Op::Count, static_cast<Value>(place)}; }

/// And, Or and Add need two operands, so they start with their neutral value twice.
Expr emptyChain(Op op) { return {op, 0, std::vector(2, Expr::constant(op == Op::And ? 1 : 0))}; }

/// Some final marking stands in this relation to the state, place by place.
Expr comparedWithFinal(const Net& net, Op relation) {
  Expr any = emptyChain(Op::Or);
  for (const PlaceCounts& marking : net.finalMarkings) {
    Expr& all = any.operands.emplace_back(emptyChain(Op::And));
    for (size_t place = 0; place < marking.size(); ++place)
      all.operands.push_back(Expr::binary(relation, tokensIn(place), Expr::constant(marking[place])));
  }
  return any;
}

bool isMonotone(const Net& net) {
  return !usesPids(net) && !hasPriorities(net) &&
         std::all_of(net.transitions.begin(), net.transitions.end(), [](const Transition& transition) {
           return transition.absents.empty() && transition.resets.empty();
         });
}

}  // namespace

std::vector<Property> soundness(const Net& net) {
  using Kind = Property::Kind;
  const Expr ended = comparedWithFinal(net, Op::Equal);
  std::vector<Property> parts{
      {std::string(kSoundness), Kind::AllOf},
      {"option_to_complete", Kind::Ctl, alwaysPossible(ended)},
      {"proper_completion", Kind::Invariant,
       Expr::binary(Op::Or, Expr::unary(Op::Not, comparedWithFinal(net, Op::GreaterEqual)), ended)},
      everyTransitionFires(net, "no_dead_transition")};
  if (isMonotone(net)) {
    Expr& tokens = parts.emplace_back(Property{"bounded", Kind::Bounded, emptyChain(Op::Add)}).formula;
    for (size_t place = 0; place < net.places.size(); ++place) tokens.operands.push_back(tokensIn(place));
  }
  return parts;
}

bool isFinal(const Net& net, const State& state) {
  return std::any_of(net.finalMarkings.begin(), net.finalMarkings.end(), [&](const PlaceCounts& marking) {
    return std::equal(marking.begin(), marking.end(), state.places.begin(),
                      [](Value count, const Bag& tokens) { return tokens.total() == count; });
  });
}

bool strictlyCovers(const State& later, const State& earlier) {
  bool more = false;
  for (size_t place = 0; place < later.places.size(); ++place) {
    const Bag &now = later.places[place], &before = earlier.places[place];
    for (size_t row = 0; row < before.size(); ++row) {
      if (now.countOf(before.row(row)) < before.count(row)) return false;
    }
    more = more || now.total() > before.total();
  }
  return more;
}

}  // namespace pidmc
