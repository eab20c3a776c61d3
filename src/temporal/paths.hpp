#pragma once

#include <optional>

#include "temporal/fixed_points.hpp"

namespace pidmc {

/// A path through a graph, which may end in a loop.
struct GraphPath {
  static constexpr uint64_t kAnyTransition = ~uint64_t{0};

  GraphPath(storage::PagePool& pool, uint64_t start) : nodes(pool), transitions(pool) { nodes.append(start); }

  uint64_t steps() const { return transitions.size(); }
  uint64_t last() const { return nodes[nodes.size() - 1]; }
  void step(uint64_t node, uint64_t transition = kAnyTransition) {
    nodes.append(node);
    transitions.append(transition);
  }

  /// Goes on with all the steps of `rest`, which starts where this ends.
  void append(const GraphPath& rest) {
    if (rest.loopStart) loopStart = steps() + *rest.loopStart;
    for (uint64_t index = 0; index < rest.steps(); ++index)
      step(rest.nodes[index + 1], rest.transitions[index]);
  }

  storage::PagedArray<uint64_t> nodes, transitions;
  std::optional<uint64_t> loopStart;
};

/// Extends `path` by a shortest path, through nodes that `allowed` accepts, to one that `isGoal` accepts. If
/// there is none, it returns false and leads to the farthest node instead.
template <class Graph, class Allowed, class IsGoal>
bool extend(const Graph& graph, Workbench& bench, GraphPath& path, const Allowed& allowed,
            const IsGoal& isGoal) {
  NodeSet seen(bench.pool, graph.size());
  PagedStack queue(bench.pool), parents(bench.pool), reversed(bench.pool);
  seen.add(path.last());
  queue.push(path.last());
  parents.push(0);
  bool found = isGoal(path.last());
  for (uint64_t next = 0; !found && next < queue.size(); ++next, bench.pace()) {
    found = graph.anySuccessor(queue[next], [&](uint64_t node) {
      if (seen.has(node) || !allowed(node)) return false;
      seen.add(node);
      queue.push(node);
      parents.push(next);
      return static_cast<bool>(isGoal(node));
    });
  }
  for (uint64_t entry = queue.size() - 1; entry != 0; entry = parents[entry]) reversed.push(queue[entry]);
  while (reversed.size() != 0) path.step(reversed.pop());
  return found;
}

/// Ends `path` with a loop. `takeRequiredSteps(loop)` must add at least one step, and keep to `allowed`; a
/// loop through such steps must be reachable from every allowed node. `mayLeadIn` limits the way to the loop.
template <class Graph, class MayLeadIn, class Allowed, class TakeSteps>
void closeLoop(const Graph& graph, Workbench& bench, GraphPath& path, uint64_t start,
               const MayLeadIn& mayLeadIn, const Allowed& allowed, const TakeSteps& takeRequiredSteps) {
  for (;;) {
    GraphPath loop(bench.pool, start);
    takeRequiredSteps(loop);
    const auto isStart = [&](uint64_t node) { return node == start; };
    if (!extend(graph, bench, loop, allowed, isStart)) {
      start = loop.last();  // It lies in a later component, so this ends.
      continue;
    }
    extend(graph, bench, path, mayLeadIn, isStart);
    path.loopStart = path.steps();
    path.append(loop);
    return;
  }
}

/// A temporal property's truth, and a path through the graph's states where one explains it.
struct TemporalVerdict {
  bool holds = false;
  std::optional<GraphPath> path;
};

}  // namespace pidmc
