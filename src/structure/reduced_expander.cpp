#include "structure/reduced_expander.hpp"

#include "firing/interpreter.hpp"
#include "firing/packed_expander.hpp"
#include "logic/compiled_formula.hpp"
#include "structure/stubborn.hpp"

namespace pidmc {
namespace {

using Groups = std::vector<uint32_t>;

class ReducedExpander : public Expander {
 public:
  ReducedExpander(std::unique_ptr<Expander> whole, std::shared_ptr<const ReductionPlan> plan)
      : whole_(std::move(whole)), plan_(std::move(plan)) {}

  void load(KeyView key) final {
    key_ = key;
    chosen_.reset();
    whole_->load(key);
  }

  uint64_t expand(Edges edges, SuccessorSink& sink, uint64_t* firings) final {
    const Groups* groups = chosen();
    if (groups == nullptr) return whole_->expand(edges, sink, firings);
    uint64_t total = 0;
    for (const uint32_t group : *groups) total += expandChosen(group, edges, sink, firings);
    return total;
  }

  uint64_t expandGroup(uint32_t group, Edges edges, SuccessorSink& sink, uint64_t* firings) final {
    const Groups* groups = chosen();
    if (groups == nullptr) return whole_->expandGroup(group, edges, sink, firings);
    return std::ranges::count(*groups, group) != 0 ? expandChosen(group, edges, sink, firings) : 0;
  }

  TransitionGroups groups() const final { return whole_->groups(); }
  const State& state() final { return whole_->state(); }
  Value count(uint32_t place) final { return whole_->count(place); }
  bool enabled(uint32_t transition) final { return whole_->enabled(transition); }
  bool deadlocked() final { return whole_->deadlocked(); }
  bool failsAssertion() final { return whole_->failsAssertion(); }
  TokenCounts tokenCounts() final { return whole_->tokenCounts(); }
  std::optional<Value> quickValueOf(const Expr& formula, uint64_t id) final {
    return whole_->quickValueOf(formula, id);
  }
  const uint64_t* enabledSet() final { return whole_->enabledSet(); }
  const Value* smallCounts() final { return whole_->smallCounts(); }
  KeyView encode(const State& state) final { return whole_->encode(state); }
  bool sawOrphan() const final { return whole_->sawOrphan(); }
  std::optional<SlowPath> slowPath() const final { return whole_->slowPath(); }
  void noteStatementsRun(std::vector<uint8_t>& ran) const final { whole_->noteStatementsRun(ran); }

 protected:
  /// The groups to fire in the loaded state, or null for all.
  virtual const Groups* choose() = 0;
  virtual uint64_t expandChosen(uint32_t group, Edges edges, SuccessorSink& sink, uint64_t* firings) {
    return whole_->expandGroup(group, edges, sink, firings);
  }

  std::unique_ptr<Expander> whole_;
  const std::shared_ptr<const ReductionPlan> plan_;
  KeyView key_;

 private:
  const Groups* chosen() {
    if (!chosen_) chosen_ = choose();
    return *chosen_;
  }

  std::optional<const Groups*> chosen_;
};

class StubbornBindings final : public ReducedExpander {
 public:
  StubbornBindings(std::unique_ptr<Expander> whole, const StateSpace& space,
                   std::shared_ptr<const ReductionPlan> plan)
      : ReducedExpander(std::move(whole), std::move(plan)),
        packed_(dynamic_cast<PackedExpander&>(*whole_)),
        sets_(*space.unfolding(), *plan_->dependencies) {}

 private:
  const Groups* choose() override {
    const SlotCounts& marking = packed_.marking();
    if (packed_.tokenCounts().mostOfOneValue > kMostTokens) return nullptr;
    packed_.listEnabledBindings(enabled_);
    const Groups& chosen = plan_->method == ReductionPlan::Method::TowardsGoals
                               ? sets_.towards(plan_->goals, marking, enabled_)
                               : sets_.persistent(marking, enabled_, plan_->barred);
    return chosen.size() == enabled_.size() ? nullptr : &chosen;
  }

  PackedExpander& packed_;
  StubbornSets sets_;
  Groups enabled_;
};

/// A transition stands for all its bindings, of which some are disabled, so every member brings in whatever
/// could change those. Only one that lacks all tokens of a place can do with that place's writers.
class StubbornTransitions final : public ReducedExpander {
 public:
  StubbornTransitions(std::unique_ptr<Expander> whole, const Net& net,
                      std::shared_ptr<const ReductionPlan> plan)
      : ReducedExpander(std::move(whole), std::move(plan)), net_(net), closure_(*plan_->dependencies) {}

 private:
  const Groups* choose() override {
    isEnabled_.resize(net_.transitions.size());
    for (uint32_t index = 0; index < isEnabled_.size(); ++index) isEnabled_[index] = whole_->enabled(index);
    auto fewest = static_cast<size_t>(std::count(isEnabled_.begin(), isEnabled_.end(), true));
    best_.clear();
    for (uint32_t seed = 0; seed < isEnabled_.size() && fewest > 1; ++seed) {
      if (!isEnabled_[seed] || !closeFrom(seed, fewest)) continue;
      fewest = found_.size();
      best_.swap(found_);
    }
    return best_.empty() ? nullptr : &best_;
  }

  std::optional<uint32_t> emptyInput(const Transition& transition) {
    for (const auto* arcs : {&transition.takes, &transition.reads}) {
      for (const Arc& arc : *arcs) {
        if (arc.binds() && whole_->count(arc.place) == 0) return arc.place;
      }
    }
    return std::nullopt;
  }

  bool closeFrom(uint32_t seed, size_t most) {
    closure_.clear();
    closure_.add(seed);
    found_.clear();
    while (const std::optional<uint32_t> member = closure_.next()) {
      if (isEnabled_[*member]) {
        found_.push_back(*member);
        if (plan_->barred[*member] || found_.size() == most) return false;
        closure_.addVictimsOf(*member);
      }
      const std::optional<uint32_t> place = emptyInput(net_.transitions[*member]);
      place ? closure_.addAll(*place, Dependencies::kRaises) : closure_.addThreatsTo(*member);
    }
    return true;
  }

  const Net& net_;
  Closure closure_;
  std::vector<bool> isEnabled_;
  Groups found_, best_;
};

/// Takes the first private steps that are possible, and no others.
class PrivateStepsFirst final : public ReducedExpander {
 public:
  PrivateStepsFirst(std::unique_ptr<Expander> whole, const Net& net,
                    std::shared_ptr<const ReductionPlan> plan, const Interrupt& interrupt)
      : ReducedExpander(std::move(whole), std::move(plan)), evaluator_(*whole_), state_(net) {
    for (const PrivateSteps& steps : plan_->privateSteps) {
      tests_.emplace_back(net, steps.when, steps.variables);
      if (steps.ofInstance && !interpreter_) interpreter_.emplace(net, interrupt);
    }
  }

 private:
  const Groups* choose() override {
    successors_.clear();
    for (size_t index = 0; index < tests_.size(); ++index) {
      const PrivateSteps& steps = plan_->privateSteps[index];
      if (!steps.when.isConstant(1) && tests_[index].valueIn(evaluator_) == 0) continue;
      const auto isEnabled = [&](uint32_t transition) { return whole_->enabled(transition); };
      if (steps.ofInstance ? findSuccessors(steps) : std::ranges::any_of(steps.transitions, isEnabled))
        return &steps.transitions;
    }
    return nullptr;
  }

  /// Only the interpreter tells the bindings of a transition apart.
  bool findSuccessors(const PrivateSteps& steps) {
    state_ = whole_->state();
    interpreter_->setState(state_);
    std::optional<Value> chosen;
    std::vector<Value> variables(steps.variables);
    std::vector<State> states;
    interpreter_->forEachBinding(steps.transitions[0], [&] {
      variables[0] = interpreter_->binding()[0];
      if (!chosen && evaluator_.value(*steps.ofInstance, variables.data()) != 0) chosen = variables[0];
      if (chosen == variables[0]) states.push_back(*interpreter_->fire().after);
      return chosen.value_or(variables[0]) == variables[0];
    });
    for (const State& successor : states) {
      const KeyView key = whole_->encode(successor);
      successors_.emplace_back(key.begin(), key.end());
    }
    whole_->load(key_);
    return chosen.has_value();
  }

  uint64_t expandChosen(uint32_t group, Edges edges, SuccessorSink& sink, uint64_t* firings) override {
    if (successors_.empty()) return whole_->expandGroup(group, edges, sink, firings);
    for (const std::vector<uint64_t>& key : successors_) {
      if (edges != Edges::None) sink.add(key, group);
    }
    firings[group] += successors_.size();
    return successors_.size();
  }

  StateEvaluator evaluator_;
  std::vector<CompiledFormula> tests_;
  std::optional<Interpreter> interpreter_;
  State state_;
  std::vector<std::vector<uint64_t>> successors_;
};

}  // namespace

std::unique_ptr<Expander> reduced(std::unique_ptr<Expander> whole, const StateSpace& space,
                                  std::shared_ptr<const ReductionPlan> plan, const Interrupt& interrupt) {
  switch (plan->method) {
    case ReductionPlan::Method::None: return whole;
    case ReductionPlan::Method::Transitions:
      return std::make_unique<StubbornTransitions>(std::move(whole), space.net(), std::move(plan));
    case ReductionPlan::Method::PrivateSteps:
      return std::make_unique<PrivateStepsFirst>(std::move(whole), space.net(), std::move(plan), interrupt);
    default: return std::make_unique<StubbornBindings>(std::move(whole), space, std::move(plan));
  }
}

}  // namespace pidmc
