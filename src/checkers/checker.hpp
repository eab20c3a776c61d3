#pragma once

#include "checkers/evidence.hpp"
#include "checkers/preserved.hpp"
#include "logic/compiled_formula.hpp"

namespace pidmc {

Witness witnessOf(KeyView key, uint64_t depth);

/// A run that has been replayed, and is said to decide a property. Each fault is empty if there is none.
class ClaimedRun {
 public:
  virtual ~ClaimedRun() = default;

  virtual bool holdsAtEnd(const Expr& formula) = 0;
  virtual bool endsInFailedAssertion() = 0;
  virtual bool loopLeavesMoreTokens() = 0;
  /// Why its loop does not close, if it has one.
  virtual std::string loopFault() = 0;
  /// Why it is no fair lasso on which the property's formula fails.
  virtual std::string lassoFault() = 0;
};

/// All that is particular to a kind of property: what it asks of the search, and how its verdict and its
/// trace come out. The defaults are those of a property that one state decides.
class Checker {
 public:
  explicit Checker(const Property& property) : property_(property) {}
  virtual ~Checker() = default;

  /// Why a reduced store cannot decide it; empty if it can.
  std::string obstacleIn(const Preserved& preserved) const;

  /// The states that would settle it or its parts, or the number to make large: what reductions must keep in
  /// reach, and what the methods of `decide` look for.
  std::vector<Expr> goals() const;

  /// Prepares for see(). A checker that sees states belongs to one thread.
  virtual void compile(const Net& net) {
    formulas_.emplace_back(net, property_.formula, property_.variables);
  }

  /// Adds what a state shows, and returns whether that could decide the property. Throws ModelError.
  virtual bool see(StateEvaluator& state, KeyView key, uint64_t depth, Evidence& evidence) = 0;

  /// Is told what all threads have found, so as not to look for it again.
  virtual void refresh(const Net& /*net*/, const Evidence& /*evidence*/) {}

  /// Whether no further state could change its verdict.
  bool isDecidedBy(const Evidence& evidence) const { return evidence.isAnswered || suffices(evidence); }

  /// As far as the search tells. `parts` are the verdicts of the later properties of its examination.
  virtual Truth truthOf(const Evidence& evidence, bool sawEveryState, std::span<const Truth> parts) const;

  virtual std::string faultOf(ClaimedRun& run) const { return run.loopFault(); }

  /// What a run without a fault shows, to follow "every step is enabled".
  virtual std::string conclusion() const { return {}; }

 protected:
  /// What it needs that a store has lost, such as "CTL"; null if nothing.
  virtual const char* lostBy(const Preserved& preserved) const {
    return preserved.keeps(Preserved::kStateFormulas) ? nullptr : "state formulas";
  }
  virtual bool suffices(const Evidence& evidence) const { return evidence.witness.has_value(); }
  std::string quotedName() const { return "'" + property_.name + "'"; }

  const Property& property_;
  std::vector<CompiledFormula> formulas_;
};

std::unique_ptr<Checker> checkerOf(const Property& property);

}  // namespace pidmc
