#pragma once

#include "decide/cursor.hpp"
#include "decide/view.hpp"

namespace pidmc::deciding {

/// Its probes are the targets, which must be exact, and its moves the transitions of the arena's net.
std::unique_ptr<Cursor> counterCursor(Arena arena);

}  // namespace pidmc::deciding
