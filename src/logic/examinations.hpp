#pragma once

#include <array>
#include <string_view>

#include "model/net.hpp"

namespace pidmc {

/// The Model Checking Contest's questions that need no property file, by the contest's names.
constexpr std::array<std::string_view, 5> kExaminations = {"ReachabilityDeadlock", "OneSafe", "QuasiLiveness",
                                                           "StableMarking", "Liveness"};

/// Colours are summed over a place, and a transition counts as enabled if any binding is.
Property examination(const Net& net, std::string_view name);

Property deadlockFreedom();

}  // namespace pidmc
