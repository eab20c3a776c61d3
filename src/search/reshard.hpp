#pragma once

#include "search/active_run.hpp"

namespace pidmc {

/// Deals the stored states to as many shares as the cluster has ranks, and commits. The old shares stay whole
/// until then, and all must be visible. Collective.
Pause reshard(ActiveRun& run);

}  // namespace pidmc
