#pragma once

#include "formats/promela/tokens.hpp"
#include "formats/read.hpp"

namespace pidmc::promela {

/// The tokens of the model, `sources[0]`, and then those of each source from `firstFormula` on, each ended by
/// an End. The sources between are what the model may include. Adds to `warnings` where a `-D` has no effect.
std::vector<Token> preprocess(const std::vector<Source>& sources, size_t firstFormula,
                              const ReadOptions& options, std::vector<Mistake>& warnings);

}  // namespace pidmc::promela
