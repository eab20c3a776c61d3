#include "checkers/checker.hpp"

#include "checkers/bounds.hpp"
#include "checkers/parts.hpp"
#include "checkers/reachability.hpp"
#include "checkers/temporal.hpp"

namespace pidmc {

std::unique_ptr<Checker> checkerOf(const Property& property) {
  switch (property.kind) {
    case Property::Kind::Invariant:
    case Property::Kind::Reachable: return std::make_unique<ReachabilityChecker>(property);
    case Property::Kind::Bound: return std::make_unique<BoundChecker>(property);
    case Property::Kind::EachReachable:
    case Property::Kind::SomeInvariant: return std::make_unique<PartsChecker>(property);
    case Property::Kind::Ltl: return std::make_unique<LtlChecker>(property);
    case Property::Kind::Ctl: return std::make_unique<CtlChecker>(property);
    case Property::Kind::Bounded: return std::make_unique<BoundednessChecker>(property);
    case Property::Kind::AllOf: return std::make_unique<AllOfChecker>(property);
  }
  throw std::logic_error("a property of no kind");
}

Witness witnessOf(KeyView key, uint64_t depth) {
  key = trimmed(key);
  return {depth, {key.begin(), key.end()}};
}

std::string Checker::obstacleIn(const Preserved& preserved) const {
  const Relations dropped = relationsIn(property_.formula).without(preserved.relations);
  if (dropped.bits != 0) {
    return "this store's keys do not keep the relation '" + dropped.names()[0] +
           "', so it cannot answer that. Explore again with --reduction complete";
  }
  const char* const lost = lostBy(preserved);
  return lost == nullptr ? ""
                         : std::string("this store's reduction, --partial-order, does not preserve ") + lost;
}

std::vector<Expr> Checker::goals() const {
  const Property::Facts facts = property_.facts();
  if (facts.basis != Property::Basis::States) return {};
  std::vector<Expr> goals = facts.hasParts ? property_.formula.operands : std::vector{property_.formula};
  for (Expr& goal : goals) {
    if (!facts.isExistential && !facts.isNumber) goal = Expr::unary(Op::Not, std::move(goal));
  }
  return goals;
}

Truth Checker::truthOf(const Evidence& evidence, bool sawEveryState, std::span<const Truth> /*parts*/) const {
  const bool isFound = isDecidedBy(evidence);
  if (!isFound && !sawEveryState) return Truth::Unknown;
  return isFound == property_.facts().isExistential ? Truth::True : Truth::False;
}

}  // namespace pidmc
