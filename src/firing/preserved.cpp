#include "firing/preserved.hpp"

namespace pidmc {

std::string Preserved::obstacleTo(const Property& property) const {
  const Relations dropped = relationsIn(property.formula).without(relations);
  if (dropped.bits != 0) {
    return "this store's keys do not keep the relation '" + dropped.names()[0] +
           "', so it cannot answer that. Explore again with --reduction complete";
  }
  const auto unless = [&](unsigned sufficient, const char* logic) {
    return (logics & sufficient) != 0
               ? ""
               : std::string("this store's reduction, --partial-order, does not preserve ") + logic;
  };
  if (property.kind == Property::Kind::Ctl) return unless(kCtl, "CTL");
  if (property.kind == Property::Kind::Bounded && !counts) return unless(0, "boundedness");
  if (property.kind != Property::Kind::Ltl) return unless(kStateFormulas, "state formulas");
  if (!property.followed.empty()) return unless(kLtl, "LTL that follows threads or values");
  return contains(property.formula,
                  [](const Expr& part) { return part.op == Op::Next || part.op == Op::Claim; })
             ? unless(kLtl, "LTL with X, or a never claim")
             : unless(kLtl | kLtlWithoutNext, "LTL under fairness");
}

std::string Preserved::obstacleToCounting() const {
  return counts ? "" : "this store's reduction leaves out reachable states or edges";
}

}  // namespace pidmc
