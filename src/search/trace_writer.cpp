#include "search/trace_writer.hpp"

namespace pidmc {
namespace {

/// Offsets are added to a seed, so the slot goes above their bits.
uint64_t traceSeed(const RunRecord& record, size_t slot) { return ~record.id + (uint64_t{slot} << 40); }

}  // namespace

TraceWriter::TraceWriter(const StateSpace& space, const storage::StoreDirectory& directory,
                         const RunRecord& record, size_t slot, storage::PagePool& pool,
                         const Interrupt& interrupt)
    : TraceWriter(space.net(), directory, record, slot, pool, interrupt) {
  decoder_ = space.engine(interrupt);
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
