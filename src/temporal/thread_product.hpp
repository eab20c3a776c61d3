#pragma once

#include "logic/automaton.hpp"
#include "temporal/noted_graph.hpp"
#include "temporal/paths.hpp"

namespace pidmc {

/// The graph times the followed tuples times the automaton. It is never stored: a node is those three numbers
/// in one. An edge renames the tuple as it does the state.
///
/// A run starts at root(). It *waits*, with no tuple, for as long as it likes, and may take up a tuple in the
/// step that makes all of its threads live.
class ThreadProduct {
 public:
  using View = NotedGraph::View;

  /// `section` is null for a property that follows nothing. No state has more than `mostPids`.
  ThreadProduct(const NotedGraph& graph, const NoteLayout::Section* section, const Automaton& automaton,
                uint64_t initial, uint32_t mostPids);

  uint64_t size() const { return root() + 1; }
  uint64_t root() const { return graph_.graph.size() * slots_ << shift_; }
  uint64_t stateOf(uint64_t node) const { return (node >> shift_) / slots_; }
  uint32_t phaseOf(uint64_t node) const {
    return static_cast<uint32_t>(node & ((uint64_t{1} << shift_) - 1));
  }
  bool waits(uint64_t node) const { return node == root() || slotOf(node) == tupleCount_; }
  Tuples::Digits tupleOf(uint64_t node) const {
    return section_ != nullptr ? section_->tuples.at(slotOf(node), mostPids_) : Tuples::Digits{};
  }
  const NotedGraph& graph() const { return graph_; }

  size_t conditions() const { return automaton_.sets; }
  bool meets(size_t condition, uint64_t node, const NodeSet& set) const {
    return anyStep(node, uint64_t{1} << condition,
                   [&](uint64_t next, uint64_t /*edge*/) { return set.has(next); });
  }

  template <class Visit>
  bool anySuccessor(uint64_t node, const Visit& visit) const {
    return anyStep(node, 0, [&](uint64_t next, uint64_t /*edge*/) { return visit(next); });
  }

  /// Calls `visit(next, edge)` for the steps that are in all of the acceptance sets `sets`.
  template <class Visit>
  bool anyStep(uint64_t node, uint64_t sets, const Visit& visit) const {
    if (waits(node)) return anyStepWhileWaiting(node, visit);
    const View view = graph_.view(stateOf(node));
    const Tuples::Digits tuple = tupleOf(node);
    uint32_t done = automaton_.states;
    for (const Automaton::Edge* move : leaving_[phaseOf(node)]) {
      if (move->to == done || (move->sets & sets) != sets || !permits(*move, view, tuple)) continue;
      done = move->to;
      const bool stops = NotedGraph::anyEdge(view, [&](uint64_t edge) {
        const uint64_t next = nodeOf(graph_.target(view, edge), renamed(tuple, view, edge), move->to);
        return joined(node, next) && visit(next, edge);
      });
      if (stops) return true;
    }
    return false;
  }

  /// Only those that do not wait, of a node that does not.
  bool anyPredecessor(uint64_t node, FunctionRef<bool(uint64_t)> visit) const;

  /// If set, only edges inside one component exist.
  std::optional<storage::PagedArray<uint64_t>> components;

 private:
  using Step = FunctionRef<bool(uint64_t, uint64_t)>;

  uint64_t slotOf(uint64_t node) const { return (node >> shift_) % slots_; }
  uint64_t nodeOf(uint64_t state, const Tuples::Digits& tuple, uint32_t phase) const {
    return (state * slots_ + (section_ != nullptr ? section_->tuples.indexOf(tuple, mostPids_) : 0))
               << shift_ |
           phase;
  }
  Tuples::Digits renamed(const Tuples::Digits& tuple, const View& source, uint64_t edge) const {
    return section_ != nullptr ? section_->tuples.renamed(tuple, graph_.renaming(source, edge)) : tuple;
  }
  bool joined(uint64_t from, uint64_t to) const {
    return !components || (*components)[from] == (*components)[to];
  }

  bool permits(const Automaton::Edge& move, const View& view, const Tuples::Digits& tuple) const;
  bool anyStepWhileWaiting(uint64_t node, Step visit) const;
  bool anyArrival(uint64_t state, const View* source, uint64_t edge, Step visit) const;
  bool anyTupleBefore(const View& source, uint64_t edge, const Tuples::Digits& after, Tuples::Digits& before,
                      size_t position, FunctionRef<bool()> visit) const;

  const NotedGraph& graph_;
  const NoteLayout::Section* section_;
  const Automaton& automaton_;
  const uint64_t initial_;
  const uint32_t mostPids_;
  const bool followsThreads_;
  const uint64_t tupleCount_, slots_;  ///< the slot after the tuples is for waiting
  const unsigned shift_;
  EdgeLists leaving_, entering_;
};

}  // namespace pidmc
