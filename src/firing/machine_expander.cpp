#include "firing/machine_expander.hpp"

#include <algorithm>
#include <utility>

#include "machine/cell_states.hpp"

namespace pidmc {
namespace {

/// An interpreted state costs about twenty others, so it takes this share of them to double a run's time.
constexpr uint64_t kStatesPerNotableSlowOne = 20;
/// Fewer are done before anyone could read about them.
constexpr uint64_t kFewestNotableSlowStates = 1000;

}  // namespace

MachineExpander::MachineExpander(const KeyScheme& scheme, const machine::KeyPlan& plan,
                                 const Interrupt& interrupt)
    : scheme_(scheme),
      plan_(plan),
      interrupt_(interrupt),
      machine_(std::make_unique<machine::Machine>(scheme.net(), plan, scheme.reduction, scheme.relations,
                                                  machine::smallestRoom(scheme.net(), plan), interrupt)),
      general_(std::make_unique<TreeExpander>(scheme, interrupt)),
      scratch_(scheme.net()),
      ran_(scheme.net().statements.size()) {}

/// Returns false if the plan has no more room.
bool MachineExpander::grow(bool forNodes) {
  machine::Room room = machine_->map().room;
  uint32_t& size = forNodes ? room.nodes : room.rows;
  isInMachine_ = false;
  found_.reset();
  if (size >= (forNodes ? plan_.mostNodes : plan_.mostRows)) return false;
  size *= 2;
  machine_->noteStatementsRun(ran_);
  sawOrphan_ = sawOrphan();
  formulas_.clear();
  machine_.reset();
  machine_ = std::make_unique<machine::Machine>(scheme_.net(), plan_, scheme_.reduction, scheme_.relations,
                                                room, interrupt_);
  return true;
}

void MachineExpander::load(KeyView key) {
  key_ = key;
  isRegular_ = machine::CellCoder::isRegular(key);
  isInMachine_ = isInterpreted_ = false;
  found_.reset();
  result_ = machine::kDone;
  loadMachine();
}

inline bool MachineExpander::loadMachine() {
  while (isRegular_ && !isInMachine_) {
    try {
      machine_->load(key_);
      isInMachine_ = true;
    } catch (const machine::NeedsRoom& needs) {
      if (!grow(needs.forNodes)) throw KeyError("the key is of a larger state than its layout allows");
    }
  }
  return isRegular_;
}

TreeExpander& MachineExpander::interpreted() {
  if (isInterpreted_) return *general_;
  if (loadMachine()) {
    machine_->read(scratch_);
    general_->load(scratch_);
  } else {
    general_->load(key_);
  }
  isInterpreted_ = true;
  return *general_;
}

bool MachineExpander::findEdges(Edges edges) {
  if (found_ == edges) return true;
  while (result_ == machine::kDone && loadMachine()) {
    const machine::Address result = machine_->expand(edges != Edges::None, edges != Edges::Every);
    if (result == machine::kDone) return found_ = edges, true;
    found_.reset();
    interrupt_.check();
    const bool needsRoom = result == machine::kNeedsNodes || result == machine::kNeedsRows;
    if (needsRoom && grow(result == machine::kNeedsNodes)) continue;
    result_ = result;
    obstacle_ = machine_->obstacleOf(result);
  }
  return false;
}

uint64_t MachineExpander::expand(Edges edges, SuccessorSink& sink, uint64_t* firings) {
  lastEdges_ = edges;
  ++states_;
  uint64_t total = 0;
  if (!findEdges(edges)) [[unlikely]] {
    ++slowStates_;
    for (uint32_t transition = 0; transition < scheme_.net().transitions.size(); ++transition)
      total += interpret(transition, edges, sink, firings);
    return total;
  }
  const machine::Successors& found = machine_->successors();
  found.forEach([&](KeyView key, uint32_t transition) { sink.add(key, transition); });
  for (const uint32_t transition : found.fired) {
    firings[transition] += found.firings[transition];
    total += found.firings[transition];
  }
  return total;
}

uint64_t MachineExpander::expandGroup(uint32_t transition, Edges edges, SuccessorSink& sink,
                                      uint64_t* firings) {
  if (!findEdges(edges)) return interpret(transition, edges, sink, firings);
  const machine::Successors& found = machine_->successors();
  found.forEach([&](KeyView key, uint32_t other) {
    if (other == transition) sink.add(key, transition);
  });
  firings[transition] += found.firings[transition];
  return found.firings[transition];
}

uint64_t MachineExpander::interpret(uint32_t transition, Edges edges, SuccessorSink& sink,
                                    uint64_t* firings) {
  return interpreted().forEachSuccessor(transition, firings, [&](const Step& step) {
    if (edges != Edges::None) sink.add(encode(successorOf(general_->state(), step, scratch_)), transition);
  });
}

KeyView MachineExpander::encode(const State& state) {
  isInMachine_ = false;
  found_.reset();
  for (;;) {
    try {
      auto obstacle = machine_->encode(state, encoded_);
      if (!obstacle) return encoded_;
      obstacle_ = std::move(obstacle);
      break;
    } catch (const machine::NeedsRoom& needs) {
      if (grow(needs.forNodes)) continue;
      obstacle_ = machine_->obstacleOf(machine::kNeedsNodes);
      break;
    }
  }
  return general_->encode(state);
}

bool MachineExpander::enabled(uint32_t transition) {
  return findAnyEdges() ? machine_->successors().firings[transition] != 0 : interpreted().enabled(transition);
}

bool MachineExpander::deadlocked() {
  return findAnyEdges() ? machine_->successors().fired.empty() : interpreted().deadlocked();
}

bool MachineExpander::failsAssertion() {
  return findAnyEdges() ? machine_->successors().failsAssertion : interpreted().failsAssertion();
}

TokenCounts MachineExpander::tokenCounts() {
  return loadMachine() ? machine_->coder().tokenCounts() : interpreted().tokenCounts();
}

std::optional<Value> MachineExpander::quickValueOf(const Expr& formula, uint64_t id) {
  if (!loadMachine()) return std::nullopt;
  // Formulas are asked in the same order of every state.
  if (nextFormula_ >= formulas_.size()) nextFormula_ = 0;
  if (formulas_.empty() || formulas_[nextFormula_].first != id) {
    nextFormula_ = static_cast<size_t>(
        std::ranges::find(formulas_, id, [](const auto& entry) { return entry.first; }) - formulas_.begin());
    if (nextFormula_ == formulas_.size()) formulas_.emplace_back(id, machine_->compile(formula));
  }
  const machine::Machine::Formula compiled = formulas_[nextFormula_++].second;
  if (!compiled.start || (compiled.asksAboutEdges && !findAnyEdges())) return std::nullopt;
  return formulas_.empty() ? quickValueOf(formula, id)
                           : machine_->evaluate(compiled);  // The machine may have grown.
}

void MachineExpander::noteStatementsRun(std::vector<uint8_t>& ran) const {
  for (size_t index = 0; index < ran.size(); ++index) ran[index] |= ran_[index];
  machine_->noteStatementsRun(ran);
  general_->noteStatementsRun(ran);
}

std::optional<SlowPath> MachineExpander::slowPath() const {
  if (!obstacle_ || slowStates_ < kFewestNotableSlowStates ||
      slowStates_ < states_ / kStatesPerNotableSlowOne)
    return std::nullopt;
  return SlowPath{obstacle_->at, obstacle_->what()};
}

}  // namespace pidmc
