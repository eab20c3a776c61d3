#pragma once

#include "decide/cursor.hpp"

namespace pidmc::deciding {

/// Leaves out whatever lies between two visits to a state, if the states fit into memory. This moves the
/// cursor.
Moves withoutLoops(Cursor& cursor, const Moves& moves);

/// A path to a state in which the probe holds, as `moves` is, and no longer. It is a shortest one if few
/// states are nearer. This moves the cursor.
Moves shortened(Cursor& cursor, size_t probe, Moves moves);

}  // namespace pidmc::deciding
