#pragma once

#include "formats/input/reporter.hpp"

namespace pidmc::lola {

/// Fills `net` from a place/transition net in LoLA's format.
void read(Net& net, const input::Reporter& reporter);

}  // namespace pidmc::lola
