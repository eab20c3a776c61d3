#pragma once

#include "firing/expander.hpp"
#include "firing/interpreter.hpp"
#include "pid/state_coder.hpp"

namespace pidmc {

/// Runs any net: decodes a pid-tree, interprets the transitions and encodes each result.
class TreeExpander final : public Expander {
 public:
  TreeExpander(const KeyScheme& scheme, const Interrupt& interrupt);

  void load(KeyView key) override;
  /// Looks at a concrete state as it is.
  void load(const State& state);

  uint64_t expand(Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  TransitionGroups groups() const override { return TransitionGroups::byTransition(net_); }
  uint64_t expandGroup(uint32_t transition, Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  const State& state() override { return state_; }
  Value count(uint32_t place) override { return state_.places[place].total(); }
  bool enabled(uint32_t transition) override { return interpreter_.enabled(transition); }
  bool deadlocked() override;
  bool failsAssertion() override;
  TokenCounts tokenCounts() override;
  KeyView encode(const State& state) override;
  bool sawOrphan() const override { return coder_.sawOrphan(); }
  void noteStatementsRun(std::vector<uint8_t>& ran) const override;

  /// Counts the transition's edges, and visits the steps of those that have a successor.
  uint64_t forEachSuccessor(uint32_t transition, uint64_t* firings, FunctionRef<void(const Step&)> visit);
  /// Whether one of the transition's edges has a successor.
  bool moves(uint32_t transition);

 private:
  bool bindingIsMirrorImage();

  const Net& net_;
  uint32_t transitions_;
  State state_;
  Interpreter interpreter_;
  StateCoder coder_;
  bool decoded_ = false, hasTree_ = false, skipsMirrorImages_ = false;
  std::vector<Value> pids_;
};

}  // namespace pidmc
