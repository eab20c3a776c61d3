#pragma once

#include "logic/automaton.hpp"
#include "temporal/graph.hpp"
#include "temporal/paths.hpp"

namespace pidmc {

/// Looks for a fair run that `violations` accepts. A lasso whose loop has no steps ends in a deadlock.
TemporalVerdict checkLtl(const Automaton& violations, const Graph& graph, uint64_t initial, Workbench& bench);

}  // namespace pidmc
