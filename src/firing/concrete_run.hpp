#pragma once

#include "firing/interpreter.hpp"

namespace pidmc {

/// A transition and the values of its variables; those of loop variables are 0. In a program, each value is
/// flattened, and the choices of the path follow.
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

}  // namespace pidmc
