#pragma once

#include <optional>

#include "firing/binding_plan.hpp"
#include "machine/move_memory.hpp"

namespace pidmc {

/// A transition is *local* if its guards put its pids in one short line, each the parent of the one before,
/// and it looks at no other pid's tokens. Returns the variables of those lines, if all transitions are local.
std::optional<machine::Lines> linesOf(const Net& net);

}  // namespace pidmc
