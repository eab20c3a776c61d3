#pragma once

#include "model/net.hpp"

namespace pidmc {

/// Sets `checksOrder` on the unordered loops whose rounds it cannot prove to commute. Throws InputError for
/// one of those that makes pids, which a run cannot check.
void proveLoopOrders(Net& net);

}  // namespace pidmc
