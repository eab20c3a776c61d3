#pragma once

#include "temporal/graph.hpp"
#include "temporal/paths.hpp"

namespace pidmc {

TemporalVerdict checkCtl(const Expr& formula, const Graph& graph, uint64_t initial, const Atoms& atoms,
                         Workbench& bench);

}  // namespace pidmc
