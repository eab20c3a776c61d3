#pragma once

#include "decide/cursor.hpp"
#include "decide/goal.hpp"

namespace pidmc::deciding {

/// For any model. The probes' formulas must outlive it.
std::unique_ptr<Cursor> keyCursor(const StateSpace& space, Expander expander, std::vector<Probe> probes);

}  // namespace pidmc::deciding
