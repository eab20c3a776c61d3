#include "structure/edge_choosers.hpp"

#include "firing/interpreter.hpp"
#include "firing/packed_engine.hpp"
#include "logic/compiled_formula.hpp"
#include "structure/stubborn.hpp"

namespace pidmc {
namespace {

using Groups = std::vector<uint32_t>;

using Selections = std::vector<Selection>;
using Plan = std::shared_ptr<const ReductionPlan>;

const Selections* select(const Groups& groups, Selections& selections) {
  selections.clear();
  for (const uint32_t group : groups) selections.push_back({group});
  return &selections;
}

class StubbornBindings final : public EdgeChooser {
 public:
  StubbornBindings(PackedEngine& packed, const StateSpace& space, Plan plan)
      : plan_(std::move(plan)), packed_(packed), sets_(*space.unfolding(), *plan_->dependencies) {}

 private:
  const Selections* choose() override {
    const SlotCounts& marking = packed_.marking();
    if (packed_.tokenCounts().mostOfOneValue > kMostTokens) return nullptr;
    packed_.listEnabledBindings(enabled_);
    const Groups& chosen = plan_->method == ReductionPlan::Method::TowardsGoals
                               ? sets_.towards(plan_->goals, marking, enabled_)
                               : sets_.persistent(marking, enabled_, plan_->barred);
    return chosen.size() == enabled_.size() ? nullptr : select(chosen, chosen_);
  }

  const Plan plan_;
  Selections chosen_;

  PackedEngine& packed_;
  StubbornSets sets_;
  Groups enabled_;
};

/// A transition stands for all its bindings, of which some are disabled, so every member brings in whatever
/// could change those. Only one that lacks all tokens of a place can do with that place's writers.
class StubbornTransitions final : public EdgeChooser {
 public:
  StubbornTransitions(Queries& state, const Net& net, Plan plan)
      : plan_(std::move(plan)), state_(state), net_(net), closure_(*plan_->dependencies) {}

 private:
  const Selections* choose() override {
    isEnabled_.resize(net_.transitions.size());
    for (uint32_t index = 0; index < isEnabled_.size(); ++index) isEnabled_[index] = state_.enabled(index);
    auto fewest = static_cast<size_t>(std::count(isEnabled_.begin(), isEnabled_.end(), true));
    best_.clear();
    for (uint32_t seed = 0; seed < isEnabled_.size() && fewest > 1; ++seed) {
      if (!isEnabled_[seed] || !closeFrom(seed, fewest)) continue;
      fewest = found_.size();
      best_.swap(found_);
    }
    return best_.empty() ? nullptr : select(best_, chosen_);
  }

  std::optional<uint32_t> emptyInput(const Transition& transition) {
    for (const auto* arcs : {&transition.takes, &transition.reads}) {
      for (const Arc& arc : *arcs) {
        if (arc.binds() && state_.count(arc.place) == 0) return arc.place;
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
      if (place) {
        closure_.addAll(*place, Dependencies::kRaises);
      } else {
        closure_.addThreatsTo(*member);
      }
    }
    return true;
  }

  const Plan plan_;
  Selections chosen_;
  Queries& state_;
  const Net& net_;
  Closure closure_;
  std::vector<bool> isEnabled_;
  Groups found_, best_;
};

/// Takes the first private steps that are possible, and no others.
class PrivateStepsFirst final : public EdgeChooser {
 public:
  PrivateStepsFirst(Engine& engine, const Net& net, Plan plan)
      : plan_(std::move(plan)), net_(net), engine_(engine), evaluator_(engine) {
    for (const PrivateSteps& steps : plan_->privateSteps) {
      tests_.emplace_back(net, steps.when, steps.variables);
      instanceTests_.emplace_back(net, steps.ofInstance ? *steps.ofInstance : steps.when, steps.variables);
    }
  }

 private:
  const Selections* choose() override {
    for (size_t index = 0; index < tests_.size(); ++index) {
      const PrivateSteps& steps = plan_->privateSteps[index];
      if (tests_[index].valueIn(evaluator_) == 0) continue;
      const auto isEnabled = [&](uint32_t transition) { return engine_.enabled(transition); };
      if (!steps.ofInstance && std::ranges::any_of(steps.transitions, isEnabled))
        return select(steps.transitions, chosen_);
      if (steps.ofInstance && chooseInstance(steps.transitions[0], instanceTests_[index])) return &chosen_;
    }
    return nullptr;
  }

  bool chooseInstance(uint32_t transition, const CompiledFormula& test) {
    instances_.clear();
    engine_.forEachEdge(
        {transition}, [](const Edge& /*edge*/) { return false; },
        [&](const Edge& edge) { instances_.push_back(edge.valueOf(0)); });
    for (const Value instance : instances_) {
      const Argument argument{0, &net_.transitions[transition].variables[0].domain, instance};
      if (test.valueIn(evaluator_, {&argument, 1}) == 0) continue;
      chosen_.assign(1, {transition, instance});
      return true;
    }
    return false;
  }

  const Plan plan_;
  const Net& net_;
  Engine& engine_;
  StateEvaluator evaluator_;
  std::vector<CompiledFormula> tests_, instanceTests_;
  std::vector<Value> instances_;
  Selections chosen_;
};

}  // namespace

Expander reduced(const StateSpace& space, std::shared_ptr<const ReductionPlan> plan,
                 const Interrupt& interrupt) {
  using Method = ReductionPlan::Method;
  if (plan->method == Method::TowardsGoals || plan->method == Method::Bindings) {
    std::unique_ptr<PackedEngine> packed = space.packedEngine();
    auto chooser = std::make_unique<StubbornBindings>(*packed, space, std::move(plan));
    return Expander(std::move(packed), std::move(chooser));
  }
  std::unique_ptr<Engine> engine = space.engine(interrupt);
  std::unique_ptr<EdgeChooser> chooser;
  if (plan->method == Method::Transitions)
    chooser = std::make_unique<StubbornTransitions>(*engine, space.net(), plan);
  if (plan->method == Method::PrivateSteps)
    chooser = std::make_unique<PrivateStepsFirst>(*engine, space.net(), plan);
  return Expander(std::move(engine), std::move(chooser));
}

}  // namespace pidmc
