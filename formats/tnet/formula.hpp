#pragma once

#include "formats/tnet/symbols.hpp"

namespace pidmc::tnet {

/// Reads the formula of a property whose kind is set, up to a `;` or the end of the text.
///
/// It is first read in the language's own spelling. Only if that fails is it read again with the *foreign*
/// spellings of other tools, so none of those can change what a formula means.
void readFormulaInto(Property& property, Lexer& lexer, Net& net, const Symbols& symbols);

/// Reads one of LoLA's formula files, the last of the net's sources. Each formula decides its own kind.
std::vector<Property> readLolaFormulas(Net& net);

}  // namespace pidmc::tnet
