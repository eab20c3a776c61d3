#pragma once

#include <map>

#include "firing/tree_expander.hpp"
#include "run/store.hpp"
#include "search/trace.hpp"

namespace pidmc {

/// Checks on the concrete semantics that a run shows what it is said to show. It uses no stored key and no
/// automaton.
class TraceJudge {
 public:
  /// `property` is null if the run is only meant to be possible. A loop must close up to a renaming of pids
  /// that keeps `relations`.
  TraceJudge(const ConcreteRun& run, const Property* property, std::optional<uint64_t> loopStart,
             Relations relations);

  /// Call after every step.
  void noteStep();

  /// What is wrong with the whole run; empty if nothing is.
  std::string fault();

 private:
  void noteState();
  bool holds(const Expr& expr);
  std::string loopFault();

  const ConcreteRun& run_;
  const Property* property_;
  std::optional<uint64_t> loopStart_;
  KeyScheme scheme_;
  TreeExpander observer_;
  uint64_t steps_ = 0;
  std::vector<uint64_t> loopKey_;
  std::optional<State> loopState_;
  std::map<const Expr*, std::vector<bool>> truths_;  ///< by atom and position
  std::vector<bool> treatedFairly_;                  ///< by transition: fired or disabled within the loop
};

/// Replays and judges every saved trace. A failure is a fault of pidmc's, and throws std::logic_error.
void confirmSavedTraces(const Store& store, const Interrupt& interrupt);

}  // namespace pidmc
