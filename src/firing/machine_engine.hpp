#pragma once

#include "firing/tree_engine.hpp"
#include "machine/move_memory.hpp"

namespace pidmc {

/// Runs a model on the machine. A state that is irregular, or in which the machine meets anything that might
/// be a model error, is done again by a TreeEngine, so the results are the same as its.
class MachineEngine final : public Engine {
 public:
  MachineEngine(const KeyScheme& scheme, const machine::KeyPlan& plan, const Interrupt& interrupt);

  void load(KeyView key) override;
  KeyView encode(const State& state, Names* names) override;
  void addTo(Diagnostics& diagnostics) const override;

  uint64_t expand(Selection selection, Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  void forEachEdge(Selection selection, WantsKey wantsKey, EdgeVisit visit) override;

  const State& state() override { return interpreted().state(); }
  Value count(uint32_t place) override { return interpreted().count(place); }
  TokenCounts tokenCounts() override;
  bool enabled(uint32_t transition) override;
  bool deadlocked() override;
  bool failsAssertion() override;
  const Names& names() override { return interpreted().names(); }
  std::span<const Pid> pids() override;
  std::optional<Value> quickValueOf(const Expr& formula, uint64_t id,
                                    std::span<const Argument> arguments) override;

  /// The states so far whose edges were edits of the key.
  uint64_t rememberedStates() const { return rememberedStates_; }

 private:
  void rebuild(machine::Room room);
  bool grow(bool forNodes);
  bool loadMachine();
  bool isRemembered();
  TreeEngine& interpreted();

  /// Returns false if the machine cannot do it.
  template <class Run>
  bool runMachine(const Run& run);
  bool findEdges(Edges edges);
  bool findAnyEdges() { return found_ || findEdges(lastEdges_); }

  const KeyScheme& scheme_;
  const machine::KeyPlan& plan_;
  const Interrupt& interrupt_;
  machine::Machine::Labels labels_ = machine::Machine::Labels::No;
  std::unique_ptr<machine::Machine> machine_;
  std::unique_ptr<TreeEngine> general_;
  std::optional<machine::Lines> lines_;  ///< until the memory is first needed
  std::unique_ptr<machine::MoveMemory> memory_;
  machine::Successors remembered_;
  State scratch_;
  Names names_;
  std::vector<Pid> pids_;
  std::vector<std::pair<uint64_t, machine::Machine::Formula>> formulas_;
  size_t nextFormula_ = 0;

  KeyView key_;
  bool isRegular_ = false, isInMachine_ = false, isInterpreted_ = false;
  std::optional<bool> isRemembered_;
  std::optional<Edges> found_;  ///< of all transitions
  machine::Address result_ = machine::kDone;
  Edges lastEdges_ = Edges::None;
  std::vector<uint64_t> encoded_;

  Diagnostics earlier_;  ///< of the machines that have been replaced
  uint64_t states_ = 0, slowStates_ = 0, rememberedStates_ = 0;
  std::optional<machine::Obstacle> obstacle_;
};

}  // namespace pidmc
