#pragma once

#include "formats/promela/terms.hpp"

namespace pidmc::promela {

/// For each family that has any. The families' transitions are the net's first, in their order.
std::vector<PrivateSteps> privateStepsOf(Terms& terms);

}  // namespace pidmc::promela
