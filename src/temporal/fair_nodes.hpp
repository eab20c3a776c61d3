#pragma once

#include "temporal/fixed_points.hpp"

namespace pidmc {

/// Elimination takes a round for each component in a chain of them; past this many, components are numbered.
constexpr int kRoundsBeforeComponents = 6;

/// One round of "one way catch them young": drops the nodes that lead nowhere, and those that cannot meet
/// some condition without leaving the set. Rounds until nothing changes leave the nodes from which a run can
/// meet every condition again and again. Each fixed point is computed through `keep(step, compute)`, where
/// `step` names it within the round.
template <class Graph, class Keep>
NodeSet eliminate(const Graph& graph, Workbench& bench, NodeSet set, const Keep& keep) {
  set = keep("without dead ends", [&] {
    return withoutDeadEnds(graph, bench, std::move(set), [](uint64_t /*node*/) { return false; });
  });
  for (size_t condition = 0; condition < graph.conditions(); ++condition) {
    set = keep("meeting condition " + std::to_string(condition), [&] {
      NodeSet seeds = bench.select(
          graph.size(), &set, [&](uint64_t node, auto /*how*/) { return graph.meets(condition, node, set); });
      if (seeds.count() == set.count()) return seeds;
      return closure<Direction::Backwards>(graph, bench, std::move(seeds),
                                           [&](uint64_t node) { return set.has(node); });
    });
  }
  return set;
}

}  // namespace pidmc
