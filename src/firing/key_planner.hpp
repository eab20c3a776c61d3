#pragma once

#include <variant>

#include "machine/key_plan.hpp"
#include "pid/reduction.hpp"

namespace pidmc {

/// Chooses the machine's keys from what a few seeded random walks see, or says why it cannot run the model.
std::variant<machine::KeyPlan, machine::Obstacle> planKeys(const Net& net, Reduction reduction,
                                                           Relations kept);

}  // namespace pidmc
