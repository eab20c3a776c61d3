#pragma once

#include "firing/tree_expander.hpp"
#include "machine/machine.hpp"

namespace pidmc {

/// Runs a model on the machine. A state that is irregular, or in which the machine meets anything that might
/// be a model error, is done again by a TreeExpander, so the results are the same as its.
class MachineExpander final : public Expander {
 public:
  MachineExpander(const KeyScheme& scheme, const machine::KeyPlan& plan, const Interrupt& interrupt);

  void load(KeyView key) override;
  uint64_t expand(Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  TransitionGroups groups() const override { return TransitionGroups::byTransition(scheme_.net()); }
  uint64_t expandGroup(uint32_t transition, Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  const State& state() override { return interpreted().state(); }
  Value count(uint32_t place) override { return interpreted().count(place); }
  bool enabled(uint32_t transition) override;
  bool deadlocked() override;
  bool failsAssertion() override;
  TokenCounts tokenCounts() override;
  std::optional<Value> quickValueOf(const Expr& formula, uint64_t id) override;
  KeyView encode(const State& state) override;
  bool sawOrphan() const override {
    return sawOrphan_ || machine_->coder().sawOrphan() || general_->sawOrphan();
  }
  void noteStatementsRun(std::vector<uint8_t>& ran) const override;
  std::optional<SlowPath> slowPath() const override;

 private:
  bool grow(bool forNodes);
  bool loadMachine();
  TreeExpander& interpreted();
  /// Returns false if the machine cannot find them.
  bool findEdges(Edges edges);
  bool findAnyEdges() { return found_ ? true : findEdges(lastEdges_); }
  uint64_t interpret(uint32_t transition, Edges edges, SuccessorSink& sink, uint64_t* firings);

  const KeyScheme& scheme_;
  const machine::KeyPlan& plan_;
  const Interrupt& interrupt_;
  std::unique_ptr<machine::Machine> machine_;
  std::unique_ptr<TreeExpander> general_;
  State scratch_;
  std::vector<std::pair<uint64_t, machine::Machine::Formula>> formulas_;
  size_t nextFormula_ = 0;

  KeyView key_;
  bool isRegular_ = false, isInMachine_ = false, isInterpreted_ = false;
  std::optional<Edges> found_;
  machine::Address result_ = machine::kDone;
  Edges lastEdges_ = Edges::None;
  std::vector<uint64_t> encoded_;

  // What earlier machines have seen.
  std::vector<uint8_t> ran_;
  bool sawOrphan_ = false;

  uint64_t states_ = 0, slowStates_ = 0;
  std::optional<machine::Obstacle> obstacle_;
};

}  // namespace pidmc
