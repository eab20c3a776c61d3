#include "search/trace.hpp"

namespace pidmc {
namespace {

/// Offsets are added to a seed, so the slot goes above their bits.
uint64_t traceSeed(const RunRecord& record, size_t slot) { return ~record.id + (uint64_t{slot} << 40); }

}  // namespace

ConcreteRun::ConcreteRun(const Net& net, const Interrupt& interrupt)
    : net_(net), state_(State::initial(net)), interpreter_(net, interrupt) {
  interpreter_.setState(state_);
}

void ConcreteRun::readBinding(uint32_t transition) {
  firing_.transition = transition;
  firing_.binding.assign(interpreter_.binding().begin(), interpreter_.binding().end());
  for (size_t variable = 0; variable < firing_.binding.size(); ++variable) {
    if (net_.transitions[transition].variables[variable].loop) firing_.binding[variable] = 0;
  }
}

void ConcreteRun::forEachEnabled(FunctionRef<bool(const Firing&)> visit) {
  for (uint32_t transition = 0; transition < net_.transitions.size(); ++transition) {
    const bool goOn = interpreter_.forEachBinding(transition, [&] {
      readBinding(transition);
      return visit(firing_);
    });
    if (!goOn) return;
  }
}

bool ConcreteRun::fireFirst(std::optional<uint32_t> transition, Wanted wanted) {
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
      return false;
    });
    if (none) continue;
    state_.apply(step_);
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
    : decoder_(space.expander(interrupt)),
      scheme_(space.net(), Reduction::Auto, space.format().relations),
      encoder_(scheme_, interrupt),
      run_(space.net(), interrupt),
      steps_(pool, directory.tracePath(slot), traceSeed(record, slot), {}) {}

void TraceWriter::stepTo(KeyView key, std::optional<uint32_t> transition) {
  decoder_->load(key);
  const KeyView target = encoder_.keyOf(decoder_->state());
  target_.assign(target.begin(), target.end());
  encoder_.load(run_.state());
  const bool found = run_.fireFirst(transition, [&](const Firing& /*firing*/, const auto& effect) {
    const KeyView reached = encoder_.keyAfter(effect());
    return std::equal(reached.begin(), reached.end(), target_.begin(), target_.end());
  });
  if (!found) throw std::logic_error("a stored path has no concrete run");
  steps_.append(run_.lastFiring().transition);
  steps_.append(run_.lastFiring().binding.data(), run_.lastFiring().binding.size());
  ++trace_.length;
}

SavedTrace TraceWriter::save() {
  trace_.steps = steps_.save();
  return trace_;
}

void replaySavedTrace(const storage::StoreDirectory& directory, const RunRecord& record, size_t slot,
                      ConcreteRun& run, FunctionRef<void()> afterStep) {
  const std::string path = directory.tracePath(slot);
  storage::PagePool pool(0, {});
  const storage::PagedArray<Value> steps(pool, path, traceSeed(record, slot),
                                         savedTrace(record, slot)->steps);
  Firing firing;
  for (uint64_t at = 0; at < steps.size(); at += firing.binding.size()) {
    firing.transition = static_cast<uint32_t>(steps[at++]);
    firing.binding.resize(run.net().transitions.at(firing.transition).variables.size());
    steps.copy(at, firing.binding.size(), firing.binding.data());
    if (!run.fire(firing)) throw storage::DamagedFile(path, "a step of the trace is not enabled");
    afterStep();
  }
}

}  // namespace pidmc
