#pragma once

#include "formats/read.hpp"

namespace pidmc::promela {

/// Reads the net's one source, and adds the included files and the formulas of `options` to its sources.
void read(Net& net, const ReadOptions& options);

/// The files that a model includes, whatever its conditions say, as far as they can be read.
std::vector<Source> loadIncludes(const Source& model);

}  // namespace pidmc::promela
