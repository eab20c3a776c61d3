#pragma once

#include "firing/interpreter.hpp"
#include "pid/encoder.hpp"
#include "search/record.hpp"
#include "storage/store_directory.hpp"

namespace pidmc {

/// A transition and the values of its variables; those of loop variables are 0.
struct Firing {
  uint32_t transition = 0;
  std::vector<Value> binding;

  bool operator==(const Firing&) const = default;
};

/// A run of the unreduced net, from pid `1` on.
class ConcreteRun {
 public:
  explicit ConcreteRun(const Net& net, const Interrupt& interrupt = Interrupt::never());
  ConcreteRun(const ConcreteRun&) = delete;

  const Net& net() const { return net_; }
  const State& state() const { return state_; }

  /// Calls `visit` for each enabled binding, until it returns false. Throws ModelError.
  void forEachEnabled(FunctionRef<bool(const Firing&)> visit);

  /// Fires the first enabled binding, of `transition` if one is given, that `wanted` accepts. It is shown the
  /// binding, and may ask for its effect. Returns whether there was one. Throws ModelError.
  using Wanted = FunctionRef<bool(const Firing&, FunctionRef<const Step&()>)>;
  bool fireFirst(std::optional<uint32_t> transition, Wanted wanted);

  /// Returns false, and changes nothing, if the binding is not enabled.
  bool fire(const Firing& firing);

  const Firing& lastFiring() const { return firing_; }
  const Step& lastStep() const { return step_; }

 private:
  void readBinding(uint32_t transition);

  const Net& net_;
  State state_;
  Interpreter interpreter_;
  Firing firing_;
  Step step_;
};

/// Turns a path through stored keys into a real run, and saves it. The run need not pass through the stored
/// keys, only through states that are equivalent to theirs.
class TraceWriter {
 public:
  /// `slot` is a property's index, or the number of properties for a model error.
  TraceWriter(const StateSpace& space, const storage::StoreDirectory& directory, const RunRecord& record,
              size_t slot, storage::PagePool& pool, const Interrupt& interrupt);

  void stepTo(KeyView key, std::optional<uint32_t> transition = {});
  void startLoop() { trace_.loopStart = trace_.length; }
  SavedTrace save();

 private:
  std::unique_ptr<Expander> decoder_;
  KeyScheme scheme_;
  KeyEncoder encoder_;
  ConcreteRun run_;
  storage::PagedArray<Value> steps_;
  SavedTrace trace_;
  std::vector<uint64_t> target_;
};

/// Replays a saved trace on `run`, which must be fresh, calling `afterStep` after each step. Throws
/// storage::DamagedFile if a step is not enabled.
void replaySavedTrace(const storage::StoreDirectory& directory, const RunRecord& record, size_t slot,
                      ConcreteRun& run, FunctionRef<void()> afterStep);

/// The trace of a property, or of the model error for the slot after the last property.
inline const std::optional<SavedTrace>& savedTrace(const RunRecord& record, size_t slot) {
  return slot < record.properties.size() ? record.properties[slot].trace : record.errorTrace;
}

}  // namespace pidmc
