#pragma once

#include "firing/concrete_run.hpp"
#include "firing/interpreter.hpp"
#include "pid/state_coder.hpp"
#include "search/record.hpp"
#include "storage/store_directory.hpp"

namespace pidmc {

/// Turns a path through stored keys into a real run, and saves it. The run need not pass through the stored
/// keys, only through states that are equivalent to theirs.
class TraceWriter {
 public:
  /// `slot` is a property's index, or the number of properties for a model error.
  TraceWriter(const StateSpace& space, const storage::StoreDirectory& directory, const RunRecord& record,
              size_t slot, storage::PagePool& pool, const Interrupt& interrupt);
  /// One that only takes firings.
  TraceWriter(const Net& net, const storage::StoreDirectory& directory, const RunRecord& record, size_t slot,
              storage::PagePool& pool, const Interrupt& interrupt);

  void fire(const Firing& firing);
  void stepTo(KeyView key, std::optional<uint32_t> transition = {});
  /// Adds the first step of `transition` whose successor `wanted` accepts.
  void stepWhere(uint32_t transition, FunctionRef<bool(const State&)> wanted);
  /// Adds a step that fails an assertion.
  void failAssertion();
  void startLoop() { trace_.loopStart = trace_.length; }
  SavedTrace save();
  const ConcreteRun& run() const { return run_; }

  std::function<void()> afterStep;

 private:
  void noteStep();

  std::unique_ptr<Engine> decoder_;
  std::optional<StateCoder> encoder_;
  ConcreteRun run_;
  storage::PagedArray<Value> steps_;
  SavedTrace trace_;
  std::vector<uint64_t> target_;
};

/// The trace of a property, or of the model error for the slot after the last property.
inline const std::optional<SavedTrace>& savedTrace(const RunRecord& record, size_t slot) {
  return slot < record.properties.size() ? record.properties[slot].trace : record.errorTrace;
}

/// Replays the trace that was written for `slot` on `run`, which must be fresh, calling `afterStep` after
/// each step. Throws storage::DamagedFile if a step is not enabled.
void replayTrace(const storage::StoreDirectory& directory, const RunRecord& record, size_t slot,
                 const SavedTrace& trace, ConcreteRun& run, FunctionRef<void()> afterStep);

/// Throws storage::DamagedFile if a page of its file fails its checksum.
void readSavedTrace(const storage::StoreDirectory& directory, const RunRecord& record, size_t slot);

inline void replaySavedTrace(const storage::StoreDirectory& directory, const RunRecord& record, size_t slot,
                             ConcreteRun& run, FunctionRef<void()> afterStep) {
  replayTrace(directory, record, slot, *savedTrace(record, slot), run, afterStep);
}

}  // namespace pidmc
