#pragma once

#include "model/state.hpp"

namespace pidmc {

/// By pid, whether it can be reached from a live thread, a variable, a token or a reachable entry of a
/// `[pid]` array. Being the index of an entry does not make a pid reachable.
std::vector<bool> reachablePids(const State& state);

/// Drops the entries of the pids that cannot be reached.
void collectGarbage(State& state);

/// The reachable pids that are not live. Locals play no part, since which of them a state keeps depends on
/// what is asked.
std::vector<Value> heapOf(const State& state);

}  // namespace pidmc
