#pragma once

#include "formats/input/reporter.hpp"
#include "formats/read.hpp"

namespace pidmc::tnet {

/// Fills `net` from a model in the model language. Overrides for unknown constants are left to the caller.
void read(Net& net, const input::Reporter& reporter, const ReadOptions& options);

}  // namespace pidmc::tnet
