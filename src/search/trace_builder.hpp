#pragma once

#include "search/active_run.hpp"

namespace pidmc {

/// Builds and commits a shortest trace for each witness that has none yet. States have no parent pointers,
/// which would treble the store; instead each layer is expanded again, last first, until it yields a
/// predecessor. Returns false if it was interrupted. Collective.
bool buildTraces(ActiveRun& run);

}  // namespace pidmc
