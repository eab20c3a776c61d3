#pragma once

#include "formats/input/reporter.hpp"
#include "formats/read.hpp"

namespace pidmc::pnml {

/// Fills `net` from a P/T or symmetric net in PNML.
void read(Net& net, input::Reporter& reporter, const ReadOptions& options);

}  // namespace pidmc::pnml
