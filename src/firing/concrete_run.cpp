#include "firing/concrete_run.hpp"

#include <map>

namespace pidmc {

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
    if (variables[index].loop) {
      firing_.binding.push_back(0);
    } else {
      state_.pool->flatten(variables[index].domain, values_[index], firing_.binding);
    }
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
  if (const State* onPath = interpreter_.stateOnPath()) return *onPath;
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
      if (hasFailed()) extended_ = *interpreter_.stateOnPath();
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

}  // namespace pidmc
