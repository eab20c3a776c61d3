#pragma once

#include <memory>

#include "firing/binding_plan.hpp"
#include "firing/path_enumerator.hpp"
#include "model/function_ref.hpp"
#include "model/interrupt.hpp"
#include "model/state.hpp"

namespace pidmc {

/// The firing rule of the language, on concrete states. One per thread. Throws ModelError.
class Interpreter final : private Evaluator {
 public:
  enum class Mode : uint8_t {
    Exact,
    /// For unfolding: `absent` arcs, resets and priorities are left to the caller, and read tokens are
    /// listed.
    Optimistic,
  };

  /// Returns whether to go on.
  using Visit = FunctionRef<bool()>;

  Interpreter(const Net& net, const Interrupt& interrupt, Mode mode = Mode::Exact);

  /// The state that the calls below look at. It is changed only while an expression is evaluated.
  void setState(State& state);

  /// Calls `visit` for each path of each enabled binding, always in the same order. Returns false if `visit`
  /// did.
  bool forEachBinding(uint32_t transition, Visit visit);

  bool enabled(uint32_t transition) {
    return !forEachBinding(transition, [] { return false; });
  }

  void keepNotes() { paths_.keepsNotes = true; }

  // During a visit:
  std::span<const Value> binding() const { return step_.binding; }
  const BindingPlan& plan() const { return *plan_; }
  std::span<const Choice> choices() const {
    return onPath_ ? std::span(paths_.choices()) : std::span<const Choice>();
  }
  /// Only after keepNotes().
  std::span<const Note> notes() const {
    return onPath_ ? std::span(paths_.notes()) : std::span<const Note>();
  }
  /// A state that has the pids which the path has created, if the transition has a body.
  const State* stateOnPath() const { return onPath_ ? &working_ : nullptr; }
  bool failsAssertion() const { return onPath_ && onPath_->kind == Instruction::Kind::Assert; }
  /// What firing the binding does. Call it at most once a visit.
  const Step& fire();
  /// In optimistic mode, the read tokens, with their values in the step's cells.
  const std::vector<Step::TokenChange>& readTokens() const { return reads_; }

  /// In optimistic mode, the work done so far, for the caller to bound.
  uint64_t attempts = 0;
  uint64_t attemptLimit = ~uint64_t{0};

  uint64_t roundsOfLoops() const { return paths_.rounds; }

  /// By statement, whether it has run inside some step.
  const std::vector<uint8_t>& statementsRun() const { return ran_; }

  using Evaluator::observe;

 private:
  class NewPids;

  bool enumerate(uint32_t transition, Visit visit);
  bool enumerateThreads(const Transition& step);
  bool perform(size_t index);
  bool choose(size_t index);
  bool runBody();
  void listInputs();
  template <class World>
  void listOutputs(World& world);
  void makeSuccessor();
  const State& state() override { return *state_; }
  bool match(size_t index);
  bool repeatsEarlierRow(const BindingPlan::Action& action, const Bag& bag, size_t begin, size_t row) const;
  bool isFreeThread(uint32_t variable, size_t index) const;
  bool conditionsHold();
  void addTokens(const Arc& arc, std::vector<Step::TokenChange>& tokens);
  bool inputsPresent() const;
  bool isAbsent(const Arc& arc);
  void addResets();
  void checkGrowth() const;
  void attempt();
  Value value(const Expr& expr);

  const Net& net_;
  const Interrupt& interrupt_;
  Mode mode_;
  std::vector<BindingPlan> plans_;
  bool prioritised_;
  std::vector<uint8_t> enabledAlone_, allowed_;

  State* state_ = nullptr;
  const BindingPlan* plan_ = nullptr;
  const Visit* visit_ = nullptr;
  std::vector<Value> variables_, token_;
  Step step_;
  std::vector<Step::TokenChange> reads_;
  bool inputsListed_ = false;

  // For programs.
  State working_, successor_;
  bool workingIsState_ = false;
  std::vector<uint8_t> ran_;
  PathEnumerator paths_;
  PathEnumerator::Runner runner_;
  const Instruction* onPath_ = nullptr;  ///< its last
  size_t inputTokens_ = 0;
};

}  // namespace pidmc
