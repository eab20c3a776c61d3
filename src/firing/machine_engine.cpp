#include "firing/machine_engine.hpp"

#include <algorithm>
#include <utility>

#include "firing/locality.hpp"
#include "machine/cell_states.hpp"

namespace pidmc {
namespace {

/// An interpreted state costs about twenty others, so it takes this share of them to double a run's time.
constexpr uint64_t kStatesPerNotableSlowOne = 20;
/// Fewer are done before anyone could read about them.
constexpr uint64_t kFewestNotableSlowStates = 1000;

}  // namespace

MachineEngine::MachineEngine(const KeyScheme& scheme, const machine::KeyPlan& plan,
                             const Interrupt& interrupt)
    : scheme_(scheme),
      plan_(plan),
      interrupt_(interrupt),
      machine_(std::make_unique<machine::Machine>(scheme.net(), plan, scheme.reduction, scheme.relations,
                                                  machine::smallestRoom(scheme.net(), plan), interrupt)),
      general_(std::make_unique<TreeEngine>(scheme, interrupt)),
      lines_(machine::MoveMemory::suits(*machine_) ? linesOf(scheme.net()) : std::nullopt),
      remembered_(scheme.net().transitions.size()),
      scratch_(scheme.net()),
      earlier_{.ran = std::vector<uint8_t>(scheme.net().statements.size())} {}

void MachineEngine::rebuild(machine::Room room) {
  earlier_.sawOrphan = earlier_.sawOrphan || machine_->coder().sawOrphan();
  machine_->noteStatementsRun(earlier_.ran);
  isInMachine_ = false;
  found_.reset();
  formulas_.clear();
  machine_.reset();
  machine_ = std::make_unique<machine::Machine>(scheme_.net(), plan_, scheme_.reduction, scheme_.relations,
                                                room, interrupt_, labels_);
}

/// Returns false if the plan has no more room.
bool MachineEngine::grow(bool forNodes) {
  machine::Room room = machine_->map().room;
  uint32_t& size = forNodes ? room.nodes : room.rows;
  isInMachine_ = false;
  found_.reset();
  if (size >= (forNodes ? plan_.mostNodes : plan_.mostRows)) return false;
  size *= 2;
  rebuild(room);
  return true;
}

void MachineEngine::load(KeyView key) {
  key_ = key;
  isRegular_ = machine::CellCoder::isRegular(key);
  isInMachine_ = isInterpreted_ = false;
  found_.reset();
  result_ = machine::kDone;
  isRemembered_.reset();
}

inline bool MachineEngine::isRemembered() {
  if (lines_)
    memory_ = std::make_unique<machine::MoveMemory>(machine_->map(), *std::exchange(lines_, std::nullopt),
                                                    interrupt_);
  if (!memory_) return false;
  if (!isRemembered_) isRemembered_ = isRegular_ && memory_->load(key_);
  return *isRemembered_;
}

inline bool MachineEngine::loadMachine() {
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

TreeEngine& MachineEngine::interpreted() {
  if (isInterpreted_) return *general_;
  if (loadMachine()) {
    machine_->read(scratch_, names_);
    general_->load(scratch_, &names_);
  } else {
    general_->load(key_);
  }
  isInterpreted_ = true;
  return *general_;
}

template <class Run>
bool MachineEngine::runMachine(const Run& run) {
  found_.reset();
  while (result_ == machine::kDone && loadMachine()) {
    const machine::Address result = run();
    if (result == machine::kDone) return true;
    interrupt_.check();
    const bool needsRoom = result == machine::kNeedsNodes || result == machine::kNeedsRows;
    if (needsRoom && grow(result == machine::kNeedsNodes)) continue;
    result_ = result;
    obstacle_ = machine_->obstacleOf(result);
  }
  return false;
}

bool MachineEngine::findEdges(Edges edges) {
  if (found_ != edges &&
      runMachine([&] { return machine_->expand(edges != Edges::None, edges != Edges::Every); }))
    found_ = edges;
  return found_.has_value();
}

uint64_t MachineEngine::expand(Selection selection, Edges edges, SuccessorSink& sink, uint64_t* firings) {
  // A reduction asks what is enabled before it selects, and that needs no keys.
  lastEdges_ = selection.isAll() ? edges : Edges::None;
  ++states_;
  const bool remembers = selection.isAll() && edges != Edges::Every && isRemembered() &&
                         memory_->expand(edges != Edges::None, remembered_);
  const auto select = [&] {
    return machine_->expand(edges != Edges::None, edges != Edges::Every, selection);
  };
  if (!remembers && !(selection.isAll() ? findEdges(edges) : runMachine(select))) [[unlikely]] {
    ++slowStates_;
    return interpreted().expand(selection, edges, sink, firings, *this);
  }
  rememberedStates_ += remembers ? 1 : 0;
  const machine::Successors& found = remembers ? remembered_ : machine_->successors();
  found.forEach([&](KeyView key, uint32_t transition) { sink.add(key, transition); });
  uint64_t total = 0;
  for (const uint32_t transition : found.fired) {
    firings[transition] += found.firings[transition];
    total += found.firings[transition];
  }
  return total;
}

void MachineEngine::forEachEdge(Selection selection, WantsKey wantsKey, EdgeVisit visit) {
  if (std::exchange(labels_, machine::Machine::Labels::Yes) != machine::Machine::Labels::Yes)
    rebuild(machine_->map().room);
  lastEdges_ = Edges::None;
  if (!runMachine([&] { return machine_->forEachEdge(selection, wantsKey, visit); }))
    interpreted().forEachEdge(selection, wantsKey, visit, *this);
}

KeyView MachineEngine::encode(const State& state, Names* names) {
  isInMachine_ = false;
  found_.reset();
  for (;;) {
    try {
      auto obstacle = machine_->encode(state, encoded_, names);
      if (!obstacle) return encoded_;
      obstacle_ = std::move(obstacle);
      break;
    } catch (const machine::NeedsRoom& needs) {
      if (grow(needs.forNodes)) continue;
      obstacle_ = machine_->obstacleOf(machine::kNeedsNodes);
      break;
    }
  }
  return general_->encode(state, names);
}

std::span<const Queries::Pid> MachineEngine::pids() {
  if (!loadMachine()) return interpreted().pids();
  pids_.assign(machine_->map().hasPids ? 0 : 1, {true});
  for (Value pid = 0; pid < machine_->pids(); ++pid) {
    pids_.push_back({machine_->headerOf(pid, machine::CellMap::kLive) != 0,
                     static_cast<uint32_t>(machine_->headerOf(pid, machine::CellMap::kPoint) - 1)});
  }
  return pids_;
}

bool MachineEngine::enabled(uint32_t transition) {
  return findAnyEdges() ? machine_->successors().firings[transition] != 0 : interpreted().enabled(transition);
}

bool MachineEngine::deadlocked() {
  if (isRemembered()) return memory_->isDeadlock();
  return findAnyEdges() ? machine_->successors().fired.empty() : interpreted().deadlocked();
}

bool MachineEngine::failsAssertion() {
  return findAnyEdges() ? machine_->successors().failsAssertion : interpreted().failsAssertion();
}

TokenCounts MachineEngine::tokenCounts() {
  if (isRemembered()) return memory_->tokenCounts();
  return loadMachine() ? machine_->coder().tokenCounts() : interpreted().tokenCounts();
}

std::optional<Value> MachineEngine::quickValueOf(const Expr& formula, uint64_t id,
                                                 std::span<const Argument> arguments) {
  // The default property should not run the machine where nothing else has to.
  if (formula.op == Op::Not && formula.operands[0].op == Op::Deadlock && isRemembered())
    return !memory_->isDeadlock();
  if (!loadMachine()) return std::nullopt;
  // Formulas are asked in the same order of every state.
  if (nextFormula_ >= formulas_.size()) nextFormula_ = 0;
  if (formulas_.empty() || formulas_[nextFormula_].first != id) {
    nextFormula_ = static_cast<size_t>(
        std::ranges::find(formulas_, id, [](const auto& entry) { return entry.first; }) - formulas_.begin());
    if (nextFormula_ == formulas_.size()) formulas_.emplace_back(id, machine_->compile(formula, arguments));
  }
  const machine::Machine::Formula compiled = formulas_[nextFormula_++].second;
  if (!compiled.start || (compiled.asksAboutEdges && !findAnyEdges())) return std::nullopt;
  // The machine may have grown.
  return formulas_.empty() ? quickValueOf(formula, id, arguments) : machine_->evaluate(compiled, arguments);
}

void MachineEngine::addTo(Diagnostics& diagnostics) const {
  diagnostics.sawOrphan = diagnostics.sawOrphan || earlier_.sawOrphan || machine_->coder().sawOrphan();
  for (size_t index = 0; index < diagnostics.ran.size(); ++index)
    diagnostics.ran[index] |= earlier_.ran[index];
  machine_->noteStatementsRun(diagnostics.ran);
  general_->addTo(diagnostics);
  const bool isNotable =
      slowStates_ >= kFewestNotableSlowStates && slowStates_ >= states_ / kStatesPerNotableSlowOne;
  if (obstacle_ && isNotable && !diagnostics.slowPath)
    diagnostics.slowPath = {obstacle_->at, obstacle_->what()};
}

}  // namespace pidmc
