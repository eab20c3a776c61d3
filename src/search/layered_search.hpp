#pragma once

#include "search/active_run.hpp"
#include "search/limits.hpp"

namespace pidmc {

/// Searches breadth first from the run's last checkpoint, and commits before it returns. With `indexAtEnd`,
/// it then brings RocksDB up to date, unless that is interrupted. Collective.
Pause search(ActiveRun& run, const SearchLimits& limits, bool indexAtEnd);

}  // namespace pidmc
