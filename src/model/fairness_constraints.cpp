#include "model/fairness_constraints.hpp"

#include <algorithm>

namespace pidmc {

FairnessConstraints::FairnessConstraints(const Net& net) : paidBy(net.transitions.size()) {
  const auto letPay = [&](uint32_t transition, uint32_t variable) {
    all.back().transitions.push_back(transition);
    paidBy[transition].push_back({static_cast<uint32_t>(all.size() - 1), variable});
  };
  for (uint32_t index = 0; index < net.transitions.size(); ++index) {
    const Transition& transition = net.transitions[index];
    if (!transition.fair && !transition.stronglyFair) continue;
    all.push_back({.strong = transition.stronglyFair.has_value(),
                   .at = transition.stronglyFair.value_or(transition.at)});
    letPay(index, kNoIndex);
  }
  firstDeclared = static_cast<uint32_t>(all.size());
  hasCredits =
      !net.fairness.empty() && std::ranges::any_of(net.transitions, [](const Transition& transition) {
        return std::ranges::count(transition.body, Instruction::Kind::Credit, &Instruction::kind) != 0;
      });
  for (const Fairness& fairness : net.fairness) {
    all.push_back({fairness.strong, Domain::pid(), {}, fairness.process, fairness.at});
    for (size_t index = 0; index < fairness.transitions.size(); ++index) {
      const uint32_t variable = fairness.variables[index];
      letPay(fairness.transitions[index], variable);
      std::optional<Domain>& type = all.back().type;
      if (variable == kNoIndex) {
        type.reset();
        continue;
      }
      const Domain& own = net.transitions[fairness.transitions[index]].variables[variable].domain;
      type = index == 0 ? own : commonType(*type, own).value();
    }
    for (const ControlPoint& point : net.points) {
      if (point.process != fairness.process) continue;
      for (const uint32_t step : point.transitions) letPay(step, 0);
    }
  }
}

bool FairnessConstraints::askForBindings() const {
  return hasCredits || std::ranges::any_of(all, [](const FairnessConstraint& constraint) {
           return constraint.type.has_value();
         });
}

bool FairnessConstraints::goBeyondWeakTransitions() const {
  return all.size() > firstDeclared || std::ranges::any_of(all, &FairnessConstraint::strong);
}

std::string subjectOf(const Net& net, const FairnessConstraint& constraint) {
  if (constraint.process != kNoIndex) return "process '" + net.processes[constraint.process].name + "'";
  std::string names;
  for (const uint32_t transition : constraint.transitions)
    names += (names.empty() ? "'" : " or '") + net.transitions[transition].name + "'";
  return names;
}

}  // namespace pidmc
