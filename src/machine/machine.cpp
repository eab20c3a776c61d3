// A state is decoded into the cells once. The code then makes each step in place, hands it to the coder and
// undoes it, so the cells hold that state again whenever the code ends, even if it gives up. Without
// priorities the whole model is one unit; with them, each transition is one, and they are run in their order.
#include "machine/machine.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "machine/cell_states.hpp"
#include "machine/transition_compiler.hpp"
#include "model/priorities.hpp"

namespace pidmc::machine {

Machine::Machine(const Net& net, const KeyPlan& plan, Reduction reduction, Relations kept, Room room,
                 const Interrupt& interrupt, Labels labels)
    : map_(net, plan, reduction, kept, room),
      coder_(map_, interrupt),
      code_{map_.end},
      assembler_(code_),
      edges_{assembler_.lasting(1), assembler_.lasting(1), assembler_.lasting(net.transitions.size())},
      ran_(assembler_.lasting(net.statements.size())),
      expressions_(map_, assembler_, edges_),
      runtime_(map_, coder_, interrupt) {
  if (labels == Labels::Yes) expressions_.recorder = &recorder_.emplace(map_, coder_);
  compileUnits();
  link();
}

void Machine::link() {
  runtime_.prepare(code_);
  native_.translate(code_);
}

void Machine::compileUnits() {
  const std::vector<Transition>& all = map_.net.transitions;
  const auto transitions = static_cast<uint32_t>(std::ranges::count(all, false, &Transition::isStep));
  if (!hasPriorities(map_.net)) {
    units_.push_back({assembler_.beginUnit()});
    expressions_.resetRounds();
    for (uint32_t index = 0; index < transitions; ++index)
      compileTransition(index, expressions_, ran_, false);
    if (!map_.net.points.empty()) compileProcesses(expressions_, ran_);
    return assembler_.endUnit();
  }
  std::vector<bool> isYieldedTo(transitions);
  for (const Transition& transition : all) {
    for (const uint32_t other : transition.yieldsTo) isYieldedTo[other] = true;
  }
  for (uint32_t index = 0; index < transitions; ++index)
    units_.push_back(compileUnit(index, isYieldedTo[index]));
  if (!map_.net.points.empty()) {
    const uint32_t start = assembler_.beginUnit();
    expressions_.resetRounds();
    compileProcesses(expressions_, ran_);
    assembler_.endUnit();
    units_.push_back({start, start});
  }
  order_.resize(units_.size());
  std::iota(order_.begin(), order_.end(), 0);
  // What a unit yields to is closed, so it has fewer of those itself.
  std::ranges::stable_sort(order_, [&](uint32_t left, uint32_t right) {
    const Unit &first = units_[left], &second = units_[right];
    return first.priority != second.priority ? first.priority > second.priority
                                             : first.yieldsTo.size() < second.yieldsTo.size();
  });
  for (const Unit& unit : units_) {
    for (const uint32_t other : unit.yieldsTo) {
      if (units_[other].priority < unit.priority)
        throw Obstacle(all[other].at, "this transition outranks one whose numbered priority is higher");
    }
  }
}

/// An outranked transition has no edges, but may still outrank another, or meet a model error that has to be
/// reported. Only then does it get a probe.
Machine::Unit Machine::compileUnit(uint32_t transition, bool isYieldedTo) {
  const Transition& declared = map_.net.transitions[transition];
  Unit unit{.priority = declared.priority, .yieldsTo = declared.yieldsTo};
  const bool mayBeOutranked =
      !declared.yieldsTo.empty() || std::ranges::any_of(map_.net.transitions, [&](const Transition& other) {
        return other.priority > declared.priority;
      });
  for (const bool isProbe : {false, true}) {
    (isProbe ? unit.probe.emplace() : unit.start) = assembler_.beginUnit();
    expressions_.resetRounds();
    const bool isRisky = compileTransition(transition, expressions_, ran_, isProbe);
    assembler_.endUnit();
    if ((!isRisky && !isYieldedTo) || declared.isLastResort || !mayBeOutranked) break;
  }
  return unit;
}

std::vector<Obstacle> Machine::obstacles() const {
  std::vector<Obstacle> certain;
  std::ranges::copy_if(code_.obstacles, std::back_inserter(certain), &Obstacle::isCertain);
  return certain;
}

void Machine::read(State& state, Names& names) const {
  const std::vector<Value> byNode = readCells(map_, runtime_.frame.cells, state);
  names.reset(state);
  if (!map_.hasPids) names.pids[1] = names.pidCount++;
  for (const Value pid : std::span(byNode).subspan(map_.firstPid)) names.pids[pid] = names.pidCount++;
}

std::optional<Obstacle> Machine::encode(const State& state, std::vector<uint64_t>& key, Names* names) {
  Value* const cells = runtime_.frame.cells;
  coder_.clear(cells);
  std::vector<Value> nodes;
  if (auto obstacle = writeCells(map_, state, cells, nodes)) return obstacle;
  runtime_.successors.clear();
  uint64_t* const words = runtime_.successors.nextKey();
  std::vector<Name> renaming(cells[CellMap::kLastNode]);
  key.assign(words, words + coder_.encode(cells, words, renaming.data()));
  if (key.empty()) return coder_.obstacle();
  if (names == nullptr) return std::nullopt;
  const auto numberOf = [&](Value node, Value first) {
    return renaming[node - 1] == kGone ? kNull : renaming[node - 1] + 1 - first;
  };
  names->reset(state);
  names->pidCount = map_.hasPids ? pids() : 1;
  if (!map_.hasPids) names->pids[1] = 0;
  for (size_t pid = 1; pid < nodes.size(); ++pid) {
    if (nodes[pid] != 0) names->pids[pid] = numberOf(nodes[pid], map_.firstPid);
  }
  for (size_t type = 0; type < names->symmetric.size(); ++type) {
    for (Value& value : names->symmetric[type])
      value = numberOf(map_.firstOfSymmetric[type] + value, map_.firstOfSymmetric[type]);
  }
  return std::nullopt;
}

inline Address Machine::run(uint32_t start) {
  const Address result = native_.isReady() ? native_.run(runtime_, start) : runtime_.run(code_, start);
  if (result == kDone && runtime_.trouble == kDone) [[likely]]
    return kDone;
  runtime_.reset();
  if (runtime_.thrown) {
    runtime_.recorder = nullptr;
    std::fill(runtime_.frame.cells, runtime_.frame.cells + CellMap::kLastNode, 0);
    std::rethrow_exception(std::exchange(runtime_.thrown, nullptr));
  }
  const Result trouble = std::exchange(runtime_.trouble, kDone);
  return trouble != kDone ? trouble : result;
}

Address Machine::expand(bool makesKeys, bool skipsReplicas, Selection selection) {
  runtime_.successors.clear();
  runtime_.makesKeys = makesKeys;
  runtime_.frame.cells[CellMap::kSkipsReplicas] = skipsReplicas && coder_.hasReplicas() && !selection.thread;
  if (!selection.isAll()) return expandSelection(selection);
  return order_.empty() ? run(units_[0].start) : expandByPriority();
}

/// With priorities, only a look at all units tells whether the selected one is outranked.
Address Machine::expandSelection(Selection selection) {
  const auto unitOf = [&](uint32_t transition) { return std::min<size_t>(transition, units_.size() - 1); };
  if (!order_.empty()) {
    const bool makesKeys = std::exchange(runtime_.makesKeys, false);
    if (const Address result = expandByPriority(); result != kDone) return result;
    const bool fires = std::ranges::count(runtime_.successors.fired, unitOf(selection.group), unitOf) != 0;
    runtime_.successors.clear();
    runtime_.makesKeys = makesKeys;
    if (!fires) return kDone;
  }
  Value* const cells = runtime_.frame.cells;
  cells[CellMap::kOnlyTransition] = selection.group == kNoIndex ? -1 : Value{selection.group} + 1;
  if (selection.thread) {
    cells[CellMap::kSelectsThread] = 1;
    cells[CellMap::kOnlyThread] =
        selection.group == kNoIndex
            ? map_.firstPid + *selection.thread
            : map_.cellOfNumber(map_.net.transitions[selection.group].variables.at(0).domain,
                                *selection.thread);
  }
  const Address result = run(units_[unitOf(selection.group)].start);
  cells[CellMap::kOnlyTransition] = cells[CellMap::kSelectsThread] = 0;
  return result;
}

Address Machine::forEachEdge(Selection selection, WantsKey wantsKey, EdgeVisit visit) {
  recorder_->begin(runtime_.frame.cells, wantsKey);
  runtime_.recorder = &*recorder_;
  const Address result = expand(true, false, selection);
  runtime_.recorder = nullptr;
  if (result == kDone) recorder_->forEach(visit);
  return result;
}

/// A unit runs after all that can outrank it, so no edge has to be taken back but the count of a probe.
Address Machine::expandByPriority() {
  Successors& found = runtime_.successors;
  const bool makesKeys = runtime_.makesKeys;
  enabled_.assign(units_.size(), 0);
  std::optional<Value> highest;
  for (const uint32_t index : order_) {
    const Unit& unit = units_[index];
    const bool isOutranked =
        (highest && unit.priority < *highest) ||
        std::ranges::any_of(unit.yieldsTo, [&](uint32_t other) { return enabled_[other] != 0; });
    if (isOutranked && !unit.probe) continue;
    const size_t fired = found.fired.size();
    const bool failedBefore = found.failsAssertion;
    runtime_.makesKeys = makesKeys && !isOutranked;
    if (const Address result = run(isOutranked ? *unit.probe : unit.start); result != kDone) return result;
    enabled_[index] = found.fired.size() != fired;
    if (enabled_[index] != 0 && !highest) highest = unit.priority;
    if (!isOutranked) continue;
    for (; found.fired.size() != fired; found.fired.pop_back()) found.firings[found.fired.back()] = 0;
    found.failsAssertion = failedBefore;
  }
  return kDone;
}

Obstacle Machine::obstacleOf(Address result) const {
  if (result >= kFirstObstacle) return code_.obstacles[result - kFirstObstacle];
  if (result == kIrregularSuccessor) return coder_.obstacle();
  return {{},
          result == kModelError ? "a value that is on its way to a variable does not fit that variable's type"
          : result == kTooMuchWork ? "a state has very many edges, or a step very many rounds"
                                   : "the state is too large"};
}

Machine::Formula Machine::compile(const Expr& formula, std::span<const Argument> arguments) {
  for (const Argument& argument : arguments) {
    if (argument.type->isComposite() || (argument.type->isPid() && !map_.hasPids)) return {};
  }
  const Address first = assembler_.lasting(arguments.size());
  const uint32_t start = assembler_.beginUnit();
  const Assembler::Mark mark = assembler_.mark();
  try {
    expressions_.variables.clear();
    for (size_t index = 0; index < arguments.size(); ++index)
      expressions_.declare(arguments[index].variable, *arguments[index].type).cell =
          first + static_cast<Address>(index);
    expressions_.asksAboutEdges = false;
    expressions_.resetRounds();
    const Address result = expressions_.scalar(formula, Domain{}).cell;
    assembler_.endUnit();
    link();
    return {start, result, expressions_.asksAboutEdges, uses(formula, Op::Enabled), first};
  } catch (const Obstacle&) {
    assembler_.takeBack(mark);
    return {};
  }
}

std::optional<Value> Machine::evaluate(const Formula& formula, std::span<const Argument> arguments) {
  Value* const cells = runtime_.frame.cells;
  // A node past the last is blank, as a pid is that has gone.
  for (Address cell = formula.arguments; const Argument& argument : arguments) {
    cells[cell] = map_.cellOfNumber(*argument.type, argument.value);
    if (cells[cell++] >= map_.room.nodes && argument.type->isPid()) return std::nullopt;
  }
  if (formula.asksAboutEdges) {
    const Successors& found = runtime_.successors;
    cells[edges_.deadlock] = found.fired.empty();
    cells[edges_.failsAssertion] = found.failsAssertion;
  }
  if (formula.asksAboutTransitions) {
    for (const uint32_t transition : shownEnabled_) cells[edges_.enabled + transition] = 0;
    shownEnabled_ = runtime_.successors.fired;
    for (const uint32_t transition : shownEnabled_) cells[edges_.enabled + transition] = 1;
  }
  return run(*formula.start) == kDone ? std::optional(cells[formula.result]) : std::nullopt;
}

void Machine::noteStatementsRun(std::vector<uint8_t>& ran) const {
  for (size_t index = 0; index < ran.size(); ++index)
    ran[index] |= runtime_.frame.cells[ran_ + static_cast<Address>(index)] != 0;
}

}  // namespace pidmc::machine
