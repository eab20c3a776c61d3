#pragma once

#include "search/active_run.hpp"

namespace pidmc {

/// Gives each temporal property that no run could decide its reason, and the net a warning of it.
void markUndecidable(Net& net);

bool awaitsTemporalVerdicts(const Net& net, const RunRecord& record);

/// Decides the temporal properties of a complete run that have no verdict yet, and commits. It works in one
/// process, which must see all shares.
Pause decideTemporalProperties(ActiveRun& run);

}  // namespace pidmc
