#pragma once

#include <array>
#include <string_view>

#include "model/net.hpp"

namespace pidmc {

/// The questions that need no property file: the Model Checking Contest's, by its names, and soundness.
constexpr std::array<std::string_view, 6> kExaminations = {
    "ReachabilityDeadlock", "OneSafe", "QuasiLiveness", "StableMarking", "Liveness", "Soundness"};

/// Colours are summed over a place, and a transition counts as enabled if any binding is.
std::vector<Property> examination(const Net& net, std::string_view name);

Property everyTransitionFires(const Net& net, std::string name);
/// AG EF `goal`
Expr alwaysPossible(Expr goal);

/// What a model without a property of its own is checked for: `deadlock_free`, or with processes
/// `never_stuck`.
Property defaultProperty(const Net& net);
Property assertions();

/// Adds `never_stuck` beside the properties of a model with processes.
void watchForStuckThreads(Net& net);

}  // namespace pidmc
