#include "search/trace.hpp"

#include <map>

namespace pidmc {
namespace {

/// Offsets are added to a seed, so the slot goes above their bits.
uint64_t traceSeed(const RunRecord& record, size_t slot) { return ~record.id + (uint64_t{slot} << 40); }

}  // namespace

ConcreteRun::ConcreteRun(const Net& net, const Interrupt& interrupt)
    : net_(net), state_(State::initial(net)), before_(net), interpreter_(net, interrupt) {
  interpreter_.keepNotes();
  interpreter_.setState(state_);
}

void ConcreteRun::readBinding(uint32_t transition) {
  firing_.transition = transition;
  const std::vector<Variable>& variables = net_.transitions[transition].variables;
  values_.assign(interpreter_.binding().begin(), interpreter_.binding().end());
  choices_.assign(interpreter_.choices().begin(), interpreter_.choices().end());
  notes_.assign(interpreter_.notes().begin(), interpreter_.notes().end());
  firing_.binding.clear();
  for (size_t index = 0; index < variables.size(); ++index) {
    variables[index].loop ? firing_.binding.push_back(0)
                          : state_.pool->flatten(variables[index].domain, values_[index], firing_.binding);
  }
  for (const Choice& choice : choices_) state_.pool->flatten(*choice.type, choice.value, firing_.binding);
}

std::vector<NamedValue> ConcreteRun::namedBinding(bool inFull) const {
  const Transition& transition = net_.transitions[firing_.transition];
  const std::vector<std::string> names = bindingNames(transition);
  std::vector<NamedValue> named;
  std::map<std::string, size_t> uses;
  for (size_t index = 0; index < names.size(); ++index) {
    const Variable& variable = transition.variables[index];
    if (names[index].empty()) continue;
    named.push_back({names[index], &variable.domain, values_[index], variable.name == "_"});
    ++uses[names[index]];
  }
  for (const Choice& choice : choices_) {
    const size_t use = ++uses[*choice.name];
    if (choice.isForced && !inFull && named.size() >= kChoicesAlwaysNamed) continue;
    named.push_back({use == 1 ? *choice.name : *choice.name + "#" + std::to_string(use), choice.type,
                     choice.value, false});
  }
  return named;
}

const State& ConcreteRun::stateWithNewPids() {
  if (const State* onWay = interpreter_.stateOnWay()) return *onWay;
  const std::vector<Spawn>& spawns = net_.transitions[firing_.transition].spawns;
  if (spawns.empty()) return state_;
  extended_ = state_;
  for (const Spawn& spawn : spawns) extended_->addChild(static_cast<uint32_t>(values_[spawn.parent]), true);
  return *extended_;
}

void ConcreteRun::forEachEnabled(FunctionRef<bool(const Firing&)> visit) {
  if (hasFailed()) return;
  for (uint32_t transition = 0; transition < net_.transitions.size(); ++transition) {
    const bool goOn = interpreter_.forEachBinding(transition, [&] {
      readBinding(transition);
      return visit(firing_);
    });
    if (!goOn) return;
  }
}

bool ConcreteRun::fireFirst(std::optional<uint32_t> transition, Wanted wanted) {
  if (hasFailed()) return false;
  // Values that a long run has left behind would fill the pool.
  constexpr size_t kSlackCells = size_t{1} << 16;
  if (state_.pool->cells() > 2 * cellsKept_ + kSlackCells) {
    state_.compact();
    cellsKept_ = state_.pool->cells();
    interpreter_.setState(state_);
  }
  const size_t end = transition ? *transition + 1 : net_.transitions.size();
  for (uint32_t candidate = transition.value_or(0); candidate < end; ++candidate) {
    const bool none = interpreter_.forEachBinding(candidate, [&] {
      readBinding(candidate);
      const Step* step = nullptr;
      const auto effect = [&]() -> const Step& {
        return *(step = step != nullptr ? step : &interpreter_.fire());
      };
      if (!wanted(firing_, effect)) return true;
      step_ = effect();
      if (hasFailed()) extended_ = *interpreter_.stateOnWay();
      return false;
    });
    if (none) continue;
    if (net_.isProgram) before_ = state_;
    state_.apply(step_);
    // The pids that a failed step has made may be among its choices.
    while (hasFailed() && state_.pids.size() < extended_->pids.size())
      state_.pids.push_back(
          {extended_->pids[state_.pids.size()].parent, false, extended_->pids[state_.pids.size()].number});
    interpreter_.setState(state_);
    return true;
  }
  return false;
}

bool ConcreteRun::fire(const Firing& firing) {
  return fireFirst(firing.transition,
                   [&](const Firing& enabled, const auto& /*effect*/) { return enabled == firing; });
}

TraceWriter::TraceWriter(const StateSpace& space, const storage::StoreDirectory& directory,
                         const RunRecord& record, size_t slot, storage::PagePool& pool,
                         const Interrupt& interrupt)
    : TraceWriter(space.net(), directory, record, slot, pool, interrupt) {
  decoder_ = space.wholeExpander(interrupt);
  encoder_.emplace(space.net(), Reduction::Auto, space.format().relations, interrupt);
}

TraceWriter::TraceWriter(const Net& net, const storage::StoreDirectory& directory, const RunRecord& record,
                         size_t slot, storage::PagePool& pool, const Interrupt& interrupt)
    : run_(net, interrupt), steps_(pool, directory.tracePath(slot), traceSeed(record, slot), {}) {}

void TraceWriter::fire(const Firing& firing) {
  if (!run_.fire(firing)) throw std::logic_error("a path that was found has no concrete run");
  noteStep();
}

void TraceWriter::stepTo(KeyView key, std::optional<uint32_t> transition) {
  decoder_->load(key);
  const KeyView target = encoder_->keyOf(decoder_->state());
  target_.assign(target.begin(), target.end());
  encoder_->load(run_.state());
  const bool found = run_.fireFirst(transition, [&](const Firing& /*firing*/, const auto& effect) {
    if (effect().failedAssertion) return false;
    const KeyView reached = encoder_->keyAfter(effect());
    return std::equal(reached.begin(), reached.end(), target_.begin(), target_.end());
  });
  if (!found) throw std::logic_error("a stored path has no concrete run");
  noteStep();
}

void TraceWriter::stepWhere(uint32_t transition, FunctionRef<bool(const State&)> wanted) {
  State scratch(run_.net());
  const bool found = run_.fireFirst(transition, [&](const Firing& /*firing*/, const auto& effect) {
    return !effect().failedAssertion && wanted(successorOf(run_.state(), effect(), scratch));
  });
  if (!found) throw std::logic_error("a stored path has no concrete run");
  noteStep();
}

void TraceWriter::failAssertion() {
  try {
    if (run_.fireFirst({}, [](const Firing& /*firing*/, const auto& effect) {
          return effect().failedAssertion.has_value();
        }))
      noteStep();
  } catch (const ModelError&) {
    return;  // The state has a model error too, which is reported by itself.
  }
}

void TraceWriter::noteStep() {
  steps_.append(run_.lastFiring().transition);
  if (run_.net().isProgram) steps_.append(static_cast<Value>(run_.lastFiring().binding.size()));
  steps_.append(run_.lastFiring().binding.data(), run_.lastFiring().binding.size());
  ++trace_.length;
  if (afterStep) afterStep();
}

SavedTrace TraceWriter::save() {
  trace_.steps = steps_.save();
  return trace_;
}

void readSavedTrace(const storage::StoreDirectory& directory, const RunRecord& record, size_t slot) {
  storage::PagePool pool(0, {});
  const storage::PagedArray<Value> steps(pool, directory.tracePath(slot), traceSeed(record, slot),
                                         savedTrace(record, slot)->steps);
  steps.readEveryPage([] {});
}

void replayTrace(const storage::StoreDirectory& directory, const RunRecord& record, size_t slot,
                 const SavedTrace& trace, ConcreteRun& run, FunctionRef<void()> afterStep) {
  const std::string path = directory.tracePath(slot);
  storage::PagePool pool(0, {});
  const storage::PagedArray<Value> steps(pool, path, traceSeed(record, slot), trace.steps);
  Firing firing;
  for (uint64_t at = 0; at < steps.size(); at += firing.binding.size()) {
    firing.transition = static_cast<uint32_t>(steps[at++]);
    const size_t variables = run.net().transitions.at(firing.transition).variables.size();
    firing.binding.resize(run.net().isProgram ? static_cast<size_t>(steps[at++]) : variables);
    steps.copy(at, firing.binding.size(), firing.binding.data());
    if (!run.fire(firing))
      throw storage::DamagedFile(path, "a step of the trace is not enabled",
                                 storage::DamagedFile::kBeyondRepair);
    afterStep();
  }
}

}  // namespace pidmc
