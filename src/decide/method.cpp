#include "decide/method.hpp"

namespace pidmc::deciding {

std::vector<Probe> Attempt::probes() const {
  std::vector<Probe> all;
  all.reserve(goals.size());
  for (const Goal* goal : goals) all.push_back(goal->probe());
  return all;
}

/// Most goals are reachable and fall to a walk, and most of the rest to a solver, so those come first.
std::span<const Method> allMethods() {
  using Takes = Method::Takes;
  static constexpr Method kMethods[] = {
      {"invariants", Takes::Goals, 2, boundByInvariants},
      {"walk", Takes::GoalsAnyhow, 2, walk},
      {"guided-walk", Takes::GoalsAnyhow, 3, guidedWalk},
      {"lasso", Takes::LtlQuestion, 10, lassoSearch},
      {"local-ctl", Takes::CtlQuestion, 10, localCtl},
      {"invariants", Takes::Goals, 2, solveWithInvariants},
      {"state-equation", Takes::Goals, 6, stateEquation, "traps"},
      {"traps", Takes::Goals, 6, traps},
      {"stubborn", Takes::OneGoal, 3, stubbornSearch},
      {"best-first", Takes::OneGoal, 1, bestFirst},
  };
  return kMethods;
}

std::vector<std::string> methodNames() {
  std::vector<std::string> names;
  for (const Method& method : allMethods()) {
    if (std::ranges::count(names, method.name) == 0) names.emplace_back(method.name);
  }
  names.emplace_back(Job::kSearch);
  return names;
}

}  // namespace pidmc::deciding
