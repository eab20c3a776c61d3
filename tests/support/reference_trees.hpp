#pragma once

#include "support/reference.hpp"

namespace pidmc::reference {

/// The paper's expanded or stripped pid-tree, built from its definition with pids as tuples, and written down
/// as just the facts by which two such trees are equivalent.
std::vector<int64_t> paperTreeOf(const Net& net, const Marking& marking, bool expanded);

/// Whether every active pid but 1 has an active parent.
bool isClean(const Net& net, const Marking& marking);

}  // namespace pidmc::reference
