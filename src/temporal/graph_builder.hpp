#pragma once

#include "model/function_ref.hpp"
#include "temporal/graph.hpp"

namespace pidmc {

/// Adds what the graph lacks, using `memory` beside the graph's own pool. `atRest` is called often, at
/// moments when the graph could be saved.
void completeGraph(Graph& graph, ActiveRun& run, const StoredStates& states, const Atoms& atoms,
                   size_t memory, FunctionRef<void()> atRest);

}  // namespace pidmc
