#pragma once

#include <set>

#include "formats/promela/outline.hpp"

namespace pidmc::promela {

/// Those of the `hidden` variables that no step reads before it has written them, and that so need no place
/// in the state. `starts` are, by proctype, the points at which a step can begin.
std::set<uint32_t> scratchAmong(const std::vector<uint32_t>& hidden, const Program& program,
                                const std::vector<Outline>& outlines,
                                const std::vector<std::vector<uint32_t>>& starts);

}  // namespace pidmc::promela
