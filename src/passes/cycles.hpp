#pragma once

#include <cstdint>
#include <map>
#include <vector>

namespace pidmc {

/// A graph. Edges to nodes that are no keys do not count.
using Successions = std::map<uint32_t, std::vector<uint32_t>>;

/// The nodes in such an order that few edges lead backwards, and none unless it closes a cycle. The search
/// starts from the `roots`.
std::vector<uint32_t> inFlowOrder(const Successions& graph, const std::vector<uint32_t>& roots = {});

/// Most of the nodes, among which there is no cycle.
std::vector<uint32_t> withoutCycles(const Successions& graph);

}  // namespace pidmc
