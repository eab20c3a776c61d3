#pragma once

#include "model/source.hpp"

namespace pidmc {

/// For a text that a reader has refused: if it is in a known format that pidmc does not read, throws an
/// InputError that names the format and says how to convert it. A text that `startsAsKnown`, that is as a
/// format that is read, is taken only for one that may start so too.
void refuseOtherFormat(const Source& source, bool startsAsKnown);

}  // namespace pidmc
