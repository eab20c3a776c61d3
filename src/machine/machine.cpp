#include "machine/machine.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "machine/cell_states.hpp"
#include "machine/transition_compiler.hpp"
#include "model/priorities.hpp"

namespace pidmc::machine {

Machine::Machine(const Net& net, const KeyPlan& plan, Reduction reduction, Relations kept, Room room,
                 const Interrupt& interrupt)
    : map_(net, plan, reduction, kept, room),
      coder_(map_, interrupt),
      assembler_(code_, map_.end),
      edges_{assembler_.lasting(1), assembler_.lasting(1), assembler_.lasting(net.transitions.size())},
      ran_(assembler_.lasting(net.statements.size())),
      expressions_(map_, assembler_, edges_),
      runtime_(map_, coder_, interrupt) {
  compileUnits();
  link();
}

void Machine::link() {
  runtime_.prepare(code_);
  native_.translate(code_, map_.end);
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

void Machine::read(State& state) const { readCells(map_, runtime_.frame.cells, state); }

std::optional<Obstacle> Machine::encode(const State& state, std::vector<uint64_t>& key) {
  Value* const cells = runtime_.frame.cells;
  coder_.clear(cells);
  if (auto obstacle = writeCells(map_, state, cells)) return obstacle;
  std::vector<uint64_t>& words = runtime_.successors.words;
  words.resize(std::max(words.size(), CellCoder::kLongestKey));
  key.assign(words.data(), words.data() + coder_.encode(cells, words.data()));
  return key.empty() ? std::optional(coder_.obstacle()) : std::nullopt;
}

inline Address Machine::run(uint32_t start) {
  const Address result = native_.isReady() ? native_.run(runtime_, start) : runtime_.run(code_, start);
  if (result == kDone && runtime_.trouble == kDone) [[likely]]
    return kDone;
  runtime_.reset();
  if (runtime_.thrown) std::rethrow_exception(std::exchange(runtime_.thrown, nullptr));
  const Result trouble = std::exchange(runtime_.trouble, kDone);
  return trouble != kDone ? trouble : result;
}

Address Machine::expand(bool makesKeys, bool skipsTwins) {
  Successors& found = runtime_.successors;
  for (const uint32_t transition : found.fired) found.firings[transition] = 0;
  found.fired.clear();
  found.used = 0;
  found.failsAssertion = false;
  runtime_.makesKeys = makesKeys;
  runtime_.frame.cells[CellMap::kSkipsTwins] = skipsTwins && coder_.hasTwins();
  return order_.empty() ? run(units_[0].start) : expandByPriority();
}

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

Machine::Formula Machine::compile(const Expr& formula) {
  const uint32_t start = assembler_.beginUnit();
  const Assembler::Mark mark = assembler_.mark();
  try {
    expressions_.variables.clear();
    expressions_.asksAboutEdges = false;
    expressions_.resetRounds();
    const Address result = expressions_.scalar(formula, Domain{}).cell;
    assembler_.endUnit();
    link();
    return {start, result, expressions_.asksAboutEdges, uses(formula, Op::Enabled)};
  } catch (const Obstacle&) {
    assembler_.takeBack(mark);
    return {};
  }
}

std::optional<Value> Machine::evaluate(const Formula& formula) {
  Value* const cells = runtime_.frame.cells;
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
