#pragma once

#include "checkers/checker.hpp"
#include "logic/atoms.hpp"

namespace pidmc {

/// The graph gives the verdict. The search only tries the atoms that may fail, so that a model error in one
/// gets a shortest trace.
class TemporalChecker : public Checker {
 public:
  using Checker::Checker;

  void compile(const Net& net) override {
    for (const Expr* atom : stateParts(property_.formula)) {
      if (mayFail(*atom) && property_.followed.empty())
        formulas_.emplace_back(net, *atom, property_.variables);
    }
  }

  bool see(StateEvaluator& state, KeyView /*key*/, uint64_t /*depth*/, Evidence& /*evidence*/) override {
    for (const CompiledFormula& atom : formulas_) atom.raiseErrorsIn(state);
    return false;
  }
};

class CtlChecker final : public TemporalChecker {
 public:
  using TemporalChecker::TemporalChecker;

 private:
  const char* lostBy(const Preserved& preserved) const override {
    return preserved.keeps(Preserved::kCtl) ? nullptr : "CTL";
  }
};

class LtlChecker final : public TemporalChecker {
 public:
  using TemporalChecker::TemporalChecker;

  std::string faultOf(ClaimedRun& run) const override { return run.lassoFault(); }
  std::string conclusion() const override {
    return ", the loop is fair, and the run violates " + quotedName();
  }

 private:
  const char* lostBy(const Preserved& preserved) const override {
    if (preserved.keeps(Preserved::kLtl)) return nullptr;
    if (!property_.followed.empty()) return "LTL that follows threads or values";
    if (uses(property_.formula, Op::Next) || uses(property_.formula, Op::Claim))
      return "LTL with X, or a never claim";
    return preserved.keeps(Preserved::kLtlWithoutNext) ? nullptr : "LTL under fairness";
  }
};

}  // namespace pidmc
