#pragma once

#include "temporal/worklist.hpp"

// Algorithms on any graph with size(), anySuccessor() and anyPredecessor(). Several threads may call those,
// and the functions that the fixed points are given.
namespace pidmc {

enum class Direction : uint8_t { Forwards, Backwards };

/// `seeds`, and the nodes that can be reached from them (or can reach them) through nodes that `allowed`
/// accepts.
template <Direction Heading, class Graph, class Allowed>
NodeSet closure(const Graph& graph, Workbench& bench, NodeSet seeds, const Allowed& allowed) {
  Worklist work(bench, seeds.copy(), Heading == Direction::Forwards);
  work.drain([&](uint64_t node, auto how) {
    const auto reach = [&](uint64_t next) {
      if (!seeds.has(next) && allowed(next)) {
        seeds.add(next, how);
        work.push(next, how);
      }
      return false;
    };
    if constexpr (Heading == Direction::Forwards) {
      graph.anySuccessor(node, reach);
    } else {
      graph.anyPredecessor(node, reach);
    }
  });
  return seeds;
}

/// Calls `shrinks(node, how)` on the `unsettled` nodes, and again on the predecessors in `set` of each for
/// which it returned true, until there are none. It may take that node out of the set.
template <class Graph, class Shrinks>
void settleBackwards(const Graph& graph, Workbench& bench, const NodeSet& set, NodeSet unsettled,
                     const Shrinks& shrinks) {
  Worklist work(bench, std::move(unsettled), false);
  work.drain([&](uint64_t node, auto how) {
    if (!shrinks(node, how)) return;
    graph.anyPredecessor(node, [&](uint64_t before) {
      if (set.has(before)) work.push(before, how);
      return false;
    });
  });
}

/// The nodes of `set` from which a path stays in `set` for ever, or until a node that `mayEnd` accepts.
template <class Graph, class MayEnd>
NodeSet withoutDeadEnds(const Graph& graph, Workbench& bench, NodeSet set, const MayEnd& mayEnd) {
  settleBackwards(graph, bench, set, set.copy(), [&](uint64_t node, auto how) {
    if (mayEnd(node) || graph.anySuccessor(node, [&](uint64_t next) { return set.has(next); })) return false;
    set.remove(node, how);
    return true;
  });
  return set;
}

/// Takes most dead ends out of `set` without asking for a predecessor, in no order that suits a disk.
///
/// From each node it follows the first successor in the set, and removes a node that has none. A path that
/// runs into a cycle goes round it, so its last node is soon the one in its middle; then all of it stays.
/// Threads share only what is certain, so they need not keep apart.
template <class Graph>
void trimDepthFirst(const Graph& graph, Workbench& bench, NodeSet& set) {
  // They bound a thread's memory, and the time until it hears a stop.
  constexpr size_t kLongestPath = 1 << 12, kMostSteps = 1 << 16;
  NodeSet staying(bench.pool, graph.size());
  Worklist(bench, set.copy(), false).drain([&](uint64_t start, auto how) {
    thread_local std::vector<uint64_t> path;
    path.assign(set.has(start) && !staying.has(start) ? 1 : 0, start);
    for (size_t steps = 0; !path.empty() && steps < kMostSteps; ++steps) {
      uint64_t found = 0;
      if (!graph.anySuccessor(path.back(), [&](uint64_t next) { return set.has(found = next); })) {
        set.remove(path.back(), how);
        path.pop_back();
      } else if (staying.has(found) || found == path[path.size() / 2] || path.size() == kLongestPath) {
        for (; !path.empty(); path.pop_back()) staying.add(path.back(), how);
      } else {
        path.push_back(found);
      }
    }
  });
}

/// A stack of any depth.
class PagedStack {
 public:
  explicit PagedStack(storage::PagePool& pool) : items_(pool) {}

  uint64_t size() const { return size_; }
  uint64_t operator[](uint64_t index) const { return items_[index]; }
  uint64_t top() const { return items_[size_ - 1]; }
  uint64_t pop() { return items_[--size_]; }
  void push(uint64_t item) {
    if (size_ == items_.size()) items_.grow(size_ + 1);
    items_.modify(size_++) = item;
  }

 private:
  storage::PagedArray<uint64_t> items_;
  uint64_t size_ = 0;
};

/// For each node of `set`, a number that it shares with just its strongly connected component within `set`.
/// This is the path-based depth-first algorithm: linear, but in no order that suits a disk.
template <class Graph>
storage::PagedArray<uint64_t> components(const Graph& graph, Workbench& bench, const NodeSet& set) {
  constexpr uint64_t kFinished = uint64_t{1} << 63;
  storage::PagedArray<uint64_t> numbers(bench.pool, graph.size());
  PagedStack todo(bench.pool), open(bench.pool), roots(bench.pool);
  uint64_t visited = 0;
  set.forEach([&](uint64_t start) {
    for (todo.push(start); todo.size() != 0; bench.pace()) {
      const bool leaving = (todo.top() & kFinished) != 0;
      const uint64_t node = todo.pop() & ~kFinished;
      const uint64_t number = numbers[node];
      if (number == 0) {
        numbers.modify(node) = ++visited;
        open.push(node);
        roots.push(visited);
        todo.push(node | kFinished);
        graph.anySuccessor(node, [&](uint64_t next) {
          if (set.has(next)) todo.push(next);
          return false;
        });
      } else if (!leaving) {
        while (number < kFinished && roots.top() > number) roots.pop();
      } else if (roots.top() == number) {
        roots.pop();
        for (uint64_t member = kFinished; member != node;) {
          member = open.pop();
          numbers.modify(member) = number | kFinished;
        }
      }
    }
  });
  return numbers;
}

}  // namespace pidmc
