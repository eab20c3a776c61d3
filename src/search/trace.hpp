#pragma once

#include "firing/interpreter.hpp"
#include "pid/state_coder.hpp"
#include "search/record.hpp"
#include "storage/store_directory.hpp"

namespace pidmc {

/// A transition and the values of its variables; those of loop variables are 0. In a program, each value is
/// flattened, and the choices of the way follow.
struct Firing {
  uint32_t transition = 0;
  std::vector<Value> binding;

  bool operator==(const Firing&) const = default;
};

/// A variable of a binding, or a choice, under a name that no other of its step has.
struct NamedValue {
  std::string name;
  const Domain* type;
  Value value;
  bool anonymous;  ///< the model calls it `_`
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
  /// In a program, the state before the last step.
  const State& before() const { return before_; }
  /// The last step has failed an assertion, so no other can follow.
  bool hasFailed() const { return step_.failedAssertion.has_value(); }

  /// Of the last firing, or of the one that is being visited. Past this many choices, those that were forced
  /// are named only `inFull`.
  static constexpr size_t kChoicesAlwaysNamed = 100;
  std::vector<NamedValue> namedBinding(bool inFull = false) const;
  const std::vector<Note>& notes() const { return notes_; }
  Value valueOf(uint32_t variable) const { return values_[variable]; }
  /// During a visit: a state that has the pids which that firing creates.
  const State& stateWithNewPids();

 private:
  void readBinding(uint32_t transition);

  const Net& net_;
  State state_, before_;
  Interpreter interpreter_;
  Firing firing_;
  std::vector<Value> values_;
  std::vector<Choice> choices_;
  std::vector<Note> notes_;
  std::optional<State> extended_;
  size_t cellsKept_ = 0;  ///< when the state's pool was last compacted
  Step step_;
};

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

  std::unique_ptr<Expander> decoder_;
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
