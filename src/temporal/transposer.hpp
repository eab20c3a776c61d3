#pragma once

#include "model/function_ref.hpp"
#include "temporal/graph.hpp"

namespace pidmc {

/// Turns the graph's edges round, from the first state that has no list of predecessors yet.
void addPredecessors(Graph& graph, ActiveRun& run, size_t memory, FunctionRef<void()> atRest);

}  // namespace pidmc
