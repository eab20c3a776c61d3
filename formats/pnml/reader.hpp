#pragma once

#include <string>

#include "formats/input/reporter.hpp"

namespace pidmc::pnml {

/// Fills `net` from a P/T or symmetric net in PNML; `wanted` picks one of several.
void read(Net& net, input::Reporter& reporter, const std::string& wanted);

}  // namespace pidmc::pnml
