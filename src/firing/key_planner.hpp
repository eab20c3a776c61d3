#pragma once

#include <variant>

#include "machine/key_plan.hpp"
#include "pid/reduction.hpp"

namespace pidmc {

struct PlannedKeys {
  machine::KeyPlan plan;
  uint64_t codeBytes;  ///< of a machine that runs by it
};

/// Chooses the machine's keys from what a few seeded random walks see, or says why it cannot run the model.
std::variant<PlannedKeys, machine::Obstacle> planKeys(const Net& net, Reduction reduction, Relations kept);

/// Throws KeyError unless the machine can run the model by this plan. Returns the bytes that its code takes.
uint64_t requireFit(const Net& net, const machine::KeyPlan& plan, Reduction reduction, Relations kept);

/// What would send a state to the interpreter whenever a step gets there.
std::vector<machine::Obstacle> obstaclesIn(const Net& net, const machine::KeyPlan& plan, Reduction reduction,
                                           Relations kept);

}  // namespace pidmc
