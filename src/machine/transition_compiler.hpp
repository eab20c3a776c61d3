#pragma once

#include "machine/expressions.hpp"

namespace pidmc::machine {

/// Compiles a transition of a net into nested loops over its bindings. Returns whether looking for one might
/// meet a model error. `ran` is a flag for each statement. Throws Obstacle.
///
/// With `isProbe`, the code only finds out whether the transition is enabled.
bool compileTransition(uint32_t index, Expressions& expressions, Address ran, bool isProbe);

/// Compiles a loop over the threads of processes, in which each takes the steps of its control point.
void compileProcesses(Expressions& expressions, Address ran);

}  // namespace pidmc::machine
