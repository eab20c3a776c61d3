#pragma once

#include "logic/automaton.hpp"
#include "temporal/fixed_points.hpp"
#include "temporal/graph.hpp"

namespace pidmc {

/// Decides the LTL property in `slot`. Its verdict and trace, or why it has none, go into the run's record;
/// so does a model error in its formula.
void checkLtl(ActiveRun& run, size_t slot, const Automaton& violations, const StoredStates& states,
              const Graph& graph, Workbench& bench);

}  // namespace pidmc
