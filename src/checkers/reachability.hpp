#pragma once

#include "checkers/checker.hpp"

namespace pidmc {

/// Looks for a state that satisfies a `reachable` formula, or violates an invariant.
class ReachabilityChecker final : public Checker {
 public:
  using Checker::Checker;

  bool see(StateEvaluator& state, KeyView key, uint64_t depth, Evidence& evidence) override {
    if ((formulas_[0].valueIn(state) != 0) != wanted_) return false;
    Witness witness = witnessOf(key, depth);
    if (!evidence.witness || witness < *evidence.witness) evidence.witness = std::move(witness);
    return true;
  }

  std::string faultOf(ClaimedRun& run) const override {
    if (std::string fault = run.loopFault(); !fault.empty()) return fault;
    if (property_.isAssertions() && !run.endsInFailedAssertion()) return "its last step fails no assertion";
    if (run.holdsAtEnd(property_.formula) == wanted_) return {};
    return quotedName() + (wanted_ ? " does not hold in its last state" : " holds in its last state");
  }

  std::string conclusion() const override {
    return (wanted_ ? ", and the last state satisfies " : ", and the last state violates ") + quotedName();
  }

 private:
  const bool wanted_ = property_.facts().isExistential;
};

}  // namespace pidmc
