#include "structure/reduction_plan.hpp"

#include "model/dialect.hpp"
#include "model/fairness_constraints.hpp"
#include "model/priorities.hpp"
#include "passes/cycles.hpp"
#include "passes/private_steps.hpp"
#include "structure/translation.hpp"

namespace pidmc {
namespace {

bool isAboutEnds(const Expr& expr) {
  return factsOf(expr.op).family == OpFacts::Family::Edges && expr.op != Op::Enabled;
}

/// Unseen steps may be taken early, and may lead to a deadlock or a failing assertion but never away from
/// one. So a goal may ask for those, but not for their absence.
bool onlyAsksForEnds(const Expr& goal, bool wanted) {
  if (isAboutEnds(goal)) return wanted;
  if (goal.op == Op::Not) return onlyAsksForEnds(goal.operands[0], !wanted);
  if (goal.op == Op::Implies)
    return onlyAsksForEnds(goal.operands[0], !wanted) && onlyAsksForEnds(goal.operands[1], wanted);
  if (goal.op != Op::And && goal.op != Op::Or) return !contains(goal, isAboutEnds);
  return std::ranges::all_of(goal.operands, [&](const Expr& part) { return onlyAsksForEnds(part, wanted); });
}

bool survivesUnseenSteps(const Property& property) {
  if (property.temporal() || property.facts().isNumber) return !contains(property.formula, isAboutEnds);
  return onlyAsksForEnds(property.formula, property.facts().isExistential);
}

bool addGoals(const CounterNet& counters, const Property& property, std::vector<Condition>& goals) {
  if (!property.restsOn(Property::Basis::States)) return false;
  if (property.facts().isNumber) {
    const std::optional<LinearForm> form = linearFormOf(counters, property.formula, property.variables);
    if (form)
      goals.push_back({Condition::Kind::AtMost, opposite(form->sum), std::numeric_limits<Value>::min()});
    return form.has_value();
  }
  return std::ranges::all_of(checkerOf(property)->goals(), [&](const Expr& goal) {
    const Translation found = translate(counters, goal, property.variables);
    goals.push_back(found.condition);
    return found.isExact;
  });
}

/// What a transition adds to each place, if that is the same for all its bindings.
std::optional<Sum> constantEffectOf(const Transition& transition) {
  Sum effect;
  for (const auto* arcs : {&transition.takes, &transition.gives}) {
    for (const Arc& arc : *arcs) {
      if (!arc.binds() || arc.weight.value > kMostTokens) return std::nullopt;
      effect.push_back({arc.place, arcs == &transition.takes ? -arc.weight.value : arc.weight.value});
    }
  }
  return transition.resets.empty() ? std::optional(normalised(std::move(effect))) : std::nullopt;
}

/// The parts are put in the order in which tokens flow. A group whose first change in that order is a loss
/// makes the state smaller, read as a word, so such groups alone can neither close a cycle nor go on for
/// ever.
std::vector<bool> groupsOnCycles(const std::vector<std::optional<Sum>>& effects,
                                 const std::vector<uint32_t>& marked, size_t parts) {
  Successions graph;
  for (uint32_t part = 0; part < parts; ++part) graph[part];
  for (uint32_t group = 0; group < effects.size(); ++group) {
    const auto node = static_cast<uint32_t>(parts + group);
    graph[node];
    for (const auto& [part, change] : effects[group].value_or(Sum())) {
      if (change < 0) {
        graph[part].push_back(node);
      } else {
        graph[node].push_back(part);
      }
    }
  }
  std::vector<size_t> ranks(graph.size());
  size_t rank = 0;
  for (const uint32_t node : inFlowOrder(graph, marked)) ranks[node] = rank++;
  std::vector<bool> barred;
  barred.reserve(effects.size());
  for (const std::optional<Sum>& effect : effects) {
    barred.push_back(!effect || effect->empty() || std::ranges::min(*effect, {}, [&](const auto& change) {
                                                     return ranks[change.slot];
                                                   }).count > 0);
  }
  return barred;
}

std::vector<bool> groupsOnCycles(const StateSpace& space, size_t parts) {
  std::vector<std::optional<Sum>> effects;
  std::vector<uint32_t> marked;
  if (const FlatNet* flat = space.unfolding()) {
    for (const FlatNet::Transition& binding : flat->transitions)
      effects.push_back(binding.resets.empty() ? std::optional(binding.effect) : std::nullopt);
    for (uint32_t slot = 0; slot < parts; ++slot) {
      if (flat->initial[slot] != 0) marked.push_back(slot);
    }
  } else {
    std::ranges::transform(space.net().transitions, std::back_inserter(effects), constantEffectOf);
    std::ranges::transform(space.net().init.gives, std::back_inserter(marked), &Arc::place);
  }
  return groupsOnCycles(effects, marked, parts);
}

void barSeenGroups(const StateSpace& space, const TransitionGroups& groups,
                   const std::vector<const Expr*>& formulas, std::vector<bool>& barred) {
  const Net& net = space.net();
  std::vector<bool> seenPlaces(net.places.size() + 1), seenTransitions(net.transitions.size()),
      seen(groups.parts);
  for (const Expr* formula : formulas) {
    contains(*formula, [&](const Expr& part) {
      if (isAboutTokens(part.op)) seenPlaces[part.index()] = true;
      if (factsOf(part.op).reads == OpFacts::Reads::Threads) seenPlaces.back() = true;
      if (part.op == Op::Heap) seenPlaces.assign(seenPlaces.size(), true);
      if (part.op == Op::Enabled) seenTransitions[part.index()] = true;
      return false;
    });
  }
  const FlatNet* flat = space.unfolding();
  for (uint32_t part = 0; part < groups.parts; ++part)
    seen[part] = seenPlaces[flat != nullptr ? flat->slots[part].place : part];
  for (const TransitionGroups::Group& group : groups.all) {
    for (const uint32_t part : group.reads) seen[part] = seen[part] || seenTransitions[group.transition];
  }
  for (size_t group = 0; group < groups.all.size(); ++group) {
    if (std::ranges::any_of(groups.all[group].writes, [&](uint32_t part) { return seen[part]; }))
      barred[group] = true;
  }
}

}  // namespace

Preserved preservedByPartialOrder(const Net& net, Preserved whole) {
  whole.counts = false;
  whole.logics =
      Preserved::kStateFormulas | (FairnessConstraints(net).all.empty() ? Preserved::kLtlWithoutNext : 0);
  return whole;
}

ReductionPlan::ReductionPlan(const StateSpace& space, const std::vector<Property>& properties) {
  const Net& net = space.net();
  const FlatNet* flat = space.unfolding();
  std::vector<const Property*> asked;
  std::vector<const Expr*> formulas;
  for (const Property& property : properties) {
    if (!property.undecidable.empty() || property.restsOn(Property::Basis::Others)) continue;
    asked.push_back(&property);
    formulas.push_back(&property.formula);
  }
  if (!net.dialect && hasPriorities(net)) {
    obstacle = "the model has priorities";
    return;
  }
  if (flat != nullptr) {
    const CounterNet counters{&net, *flat, true};
    dependencies.emplace(*flat);
    method = Method::TowardsGoals;
    if (counters.hasSmallNumbers() && std::ranges::all_of(asked, [&](const Property* property) {
          return addGoals(counters, *property, goals);
        }))
      return;
  }
  method = Method::None;
  for (const Property* property : asked) {
    if (survivesUnseenSteps(*property) && !(net.isProgram && uses(property->formula, Op::Enabled))) continue;
    obstacle = "'" + property->name + "' asks whether steps are possible";
    return;
  }
  if (net.isProgram) {
    privateSteps = net.dialect ? net.dialect->privateSteps : privateStepsOf(net, formulas);
    if (privateSteps.empty()) obstacle = "no step is private to its process";
    method = privateSteps.empty() ? Method::None : Method::PrivateSteps;
    return;
  }
  const TransitionGroups groups =
      flat != nullptr ? TransitionGroups::byBinding(net, *flat) : TransitionGroups::byTransition(net);
  if (flat == nullptr) dependencies.emplace(groups);
  barred = groupsOnCycles(space, groups.parts);
  barSeenGroups(space, groups, formulas, barred);
  method = flat != nullptr ? Method::Bindings : Method::Transitions;
}

}  // namespace pidmc
