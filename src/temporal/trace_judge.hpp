#pragma once

#include <map>

#include "firing/tree_engine.hpp"
#include "pid/marked_coder.hpp"
#include "search/trace_writer.hpp"
#include "temporal/loop_fairness.hpp"

namespace pidmc {

/// Checks on the concrete semantics that a run shows what it is said to show. It uses no stored key and no
/// automaton. All of it may throw ModelError.
class TraceJudge final : private ClaimedRun {
 public:
  struct Claim {
    std::optional<uint64_t> loopStart;
    std::vector<std::string> followed;  ///< as in SavedTrace
  };

  /// `property` is null if the run is only meant to be possible. A loop must close up to a renaming of pids
  /// that keeps `relations` and what is followed.
  TraceJudge(const ConcreteRun& run, const Property* property, Claim claim, Relations relations);

  /// Call after every step.
  void noteStep();

  /// What is wrong with the whole run; empty if nothing is.
  std::string fault();

 private:
  void noteState();
  bool takeUpTuple();
  Value followedValue(size_t position) const;
  std::vector<uint64_t> keyNow();
  bool holds(const Expr& expr);
  bool holdsAtEnd(const Expr& formula) override { return holds(formula); }
  bool endsInFailedAssertion() override { return run_.hasFailed(); }
  bool loopLeavesMoreTokens() override;
  std::string loopFault() override;
  std::string lassoFault() override;

  const ConcreteRun& run_;
  const Property* property_;
  const Claim claim_;
  KeyScheme scheme_;
  TreeEngine engine_;
  std::optional<MarkedCoder> marker_;  ///< if the property follows something
  std::optional<LoopFairness> fairness_;
  uint64_t steps_ = 0;
  std::vector<uint64_t> loopKey_;
  std::optional<State> loopState_;

  std::vector<std::optional<uint64_t>> tuple_;  ///< pids, and ranks of other values, once the run has them
  size_t pidsSeen_ = 1;
  std::optional<uint64_t> firstStep_;                ///< from which the formula counts
  std::map<const Expr*, std::vector<bool>> truths_;  ///< by atom, and position from there
};

/// Replays the trace of the property in `slot` before a judge.
std::string faultOfSavedTrace(const StateSpace& space, const storage::StoreDirectory& directory,
                              const RunRecord& record, size_t slot, const SavedTrace& trace,
                              const Interrupt& interrupt);

}  // namespace pidmc
