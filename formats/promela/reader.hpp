#pragma once

#include "formats/read.hpp"

namespace pidmc::promela {

/// Reads the net's one source, and adds the includes and the formulas of `options` to the sources.
void read(Net& net, const ReadOptions& options);

}  // namespace pidmc::promela
