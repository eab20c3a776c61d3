#pragma once

#include "formats/read.hpp"

// An *expansion* is what the C preprocessor has made of a model, so that a store needs neither its files nor
// the same preprocessor again. A line `# 7 2` says that the next is line 7 of source 2, and `#define` and
// `#undef` stay for the sake of later formulas. All of this throws InputError.
namespace pidmc::promela {

/// Reads what the model includes from its folder.
Preprocessed preprocess(const Source& model, const Defines& defines);

/// For the first of the sources, which may include the others alone. `misread` is set to an `#include` for
/// which another file is among them than the system would find.
std::string expansionAmong(const std::vector<Source>& sources, const Defines& defines,
                           std::optional<Position>& misread);

/// With the macros that the model has left defined. The formula is its source 0.
std::string expansionOfFormula(const Source& formula, std::string_view modelExpansion);

}  // namespace pidmc::promela
