#pragma once

#include "search/active_run.hpp"

namespace pidmc {

/// Throws InputError for a temporal property that could not be decided, before any time is spent on the run.
void requireDecidable(const Net& net);

/// Decides the temporal properties of a complete run that have no verdict yet, and commits. It works in one
/// process, which must see all shares. Returns false if it was stopped.
bool decideTemporalProperties(ActiveRun& run);

}  // namespace pidmc
