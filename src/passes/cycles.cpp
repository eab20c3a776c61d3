#include "passes/cycles.hpp"

#include <algorithm>
#include <set>

namespace pidmc {

std::vector<uint32_t> inFlowOrder(const Successions& graph, const std::vector<uint32_t>& roots) {
  std::vector<uint32_t> order;
  std::set<uint32_t> seen;
  std::vector<std::pair<uint32_t, size_t>> path;
  const auto enter = [&](uint32_t node) {
    if (graph.contains(node) && seen.insert(node).second) path.emplace_back(node, 0);
  };
  const auto searchFrom = [&](uint32_t root) {
    for (enter(root); !path.empty();) {
      const auto [node, done] = path.back();
      if (done < graph.at(node).size()) {
        ++path.back().second;
        enter(graph.at(node)[done]);
      } else {
        order.push_back(node);
        path.pop_back();
      }
    }
  };
  std::ranges::for_each(roots, searchFrom);
  for (const auto& [node, targets] : graph) searchFrom(node);
  std::ranges::reverse(order);
  return order;
}

std::vector<uint32_t> withoutCycles(const Successions& graph) {
  std::vector<uint32_t> kept;
  std::set<uint32_t> earlier;
  for (const uint32_t node : inFlowOrder(graph)) {
    earlier.insert(node);
    if (std::ranges::any_of(graph.at(node), [&](uint32_t target) { return earlier.contains(target); })) {
      earlier.erase(node);
    } else {
      kept.push_back(node);
    }
  }
  return kept;
}

}  // namespace pidmc
