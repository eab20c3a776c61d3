#pragma once

#include "formats/promela/census.hpp"
#include "formats/promela/flows.hpp"
#include "formats/promela/outline.hpp"
#include "passes/liveness.hpp"

namespace pidmc::promela {

/// A program, and what is known of it before its state is laid out. Its parts point into one another.
struct Analysis {
  /// Keeps its findings in the net's layout, and notes corrections. Throws Mistake and LayoutMisfit.
  Analysis(Program parsed, bool dropsDeadValues, Net& net);
  Analysis(const Analysis&) = delete;

  /// Whether a statement only gives a constant to a local that is dead after it, and can be left out.
  bool isDeadStore(uint32_t proctype, uint32_t node) const;
  /// Whether no one sees the initial value of a variable.
  bool startsDead(uint32_t declaration) const;
  /// The locals that may not be blank after an option of `point`, and are dead there.
  Liveness::Set dyingIn(uint32_t proctype, uint32_t point, uint32_t option) const;

  /// False for a global, and if dead values are kept.
  bool isDeadAt(uint32_t declaration, uint32_t point) const;

  /// The declarations of the channels that a reference may mean.
  std::set<uint32_t> channelsOf(const Term& reference) const;
  bool mayBeRendezvous(const Node& node) const;
  /// Whether its frame has to say where it stands also in the middle of an `atomic`.
  bool isWatchedInSteps(uint32_t proctype) const;
  bool acceptsInPassing() const;

  const Program program;
  const std::vector<Control> controls;
  const std::vector<Outline> outlines;
  const std::vector<Liveness> liveness;  ///< by proctype, if dead values are dropped
  const Census census;
  const std::set<uint32_t> readAtStart;  ///< by the initial values of others
  const Flows flows;
  /// By proctype: the points at which a process can stand between steps, or be watched within one; ascending.
  std::vector<std::vector<uint32_t>> resting;
  /// The `hidden` variables that no step reads before it has written them. The others stay in the state.
  std::set<uint32_t> scratch;

 private:
  std::vector<uint32_t> restingPoints(uint32_t proctype, bool withAllAtomic) const;
  void findScratch(const std::vector<std::vector<uint32_t>>& starts, Net& net);
};

}  // namespace pidmc::promela
