#pragma once

#include "search/tally.hpp"

namespace pidmc {

/// Says what has been growing with the depth, such as "the live threads (4, 8, 16) at depths 8, 16 and 32".
/// Empty if nothing has.
std::string describeGrowth(const Net& net, const Findings& findings);

}  // namespace pidmc
