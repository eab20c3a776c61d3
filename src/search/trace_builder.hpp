#pragma once

#include "search/active_run.hpp"

namespace pidmc {

/// Builds and commits a shortest trace for each witness that has none yet. Returns false if it was
/// interrupted. Collective.
bool buildTraces(ActiveRun& run);

}  // namespace pidmc
