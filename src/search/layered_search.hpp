#pragma once

#include "search/active_run.hpp"

namespace pidmc {

struct SearchLimits {
  std::optional<uint64_t> maxStates, maxDepth;
};

/// Searches breadth first from the run's last checkpoint, and commits before it returns. With `indexAtEnd`,
/// it then brings RocksDB up to date, unless that is interrupted. Collective.
Pause search(ActiveRun& run, const SearchLimits& limits, bool indexAtEnd);

}  // namespace pidmc
