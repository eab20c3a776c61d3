#pragma once

#include "checkers/checker.hpp"
#include "firing/state_space.hpp"
#include "structure/closure.hpp"
#include "structure/condition.hpp"

namespace pidmc {

/// What a partial-order reduction of this net keeps, out of what `whole` does.
Preserved preservedByPartialOrder(const Net& net, Preserved whole);

/// How to leave out interleavings without changing the answer to some properties. The choice in a state
/// depends on that state alone, so threads, ranks and resumed runs agree on it. Threads may share a plan.
struct ReductionPlan {
  enum class Method : uint8_t {
    None,
    TowardsGoals,  ///< stubborn sets of bindings, for state properties
    Bindings,      ///< persistent ones
    Transitions,   ///< the same of whole transitions, where there is no unfolding
    PrivateSteps,
  };

  /// Properties that are `undecidable` do not count.
  ReductionPlan(const StateSpace& space, const std::vector<Property>& properties);

  Method method = Method::None;
  std::string obstacle;  ///< why it is None
  std::optional<Dependencies> dependencies;
  std::vector<Condition> goals;
  /// The groups that are only fired with all others: those that a property sees, and one on every cycle.
  std::vector<bool> barred;
  std::vector<PrivateSteps> privateSteps;
};

}  // namespace pidmc
