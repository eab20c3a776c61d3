#pragma once

#include <optional>

#include "firing/binding_plan.hpp"

namespace pidmc {

/// A transition is *local* if its guards put its pids in one line, each the parent of the one before, and it
/// looks at no other pid's tokens. Returns the variables of that line, or nothing if it is not local.
std::optional<std::vector<uint32_t>> lineOf(const Net& net, const BindingPlan& plan);

}  // namespace pidmc
