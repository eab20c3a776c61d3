#pragma once

#include "logic/automaton.hpp"
#include "temporal/noted_graph.hpp"
#include "temporal/paths.hpp"

namespace pidmc {

/// The graph times the followed tuples times the automaton. It is never stored: a node is those three numbers
/// in one. An edge renames the tuple as it does the state, and a deadlock repeats for ever.
///
/// A run starts at root(). If the property follows something, it *waits*, with no tuple, for as long as it
/// likes, and may take up a tuple in the step that makes all of its threads live. Otherwise there is just the
/// empty tuple, and root() is in the initial state.
class Product {
 public:
  using View = NotedGraph::View;

  /// No state has more than `mostPids`. Each of the `fair` transitions becomes a condition.
  Product(const NotedGraph& notes, const Automaton& automaton, uint64_t initial, uint32_t mostPids,
          std::span<const uint32_t> fair);

  uint64_t size() const { return nodeOf(graph().size(), 0) + (section_ != nullptr ? 1 : 0); }
  uint64_t root() const { return section_ != nullptr ? size() - 1 : nodeOf(initial_, 0); }
  bool isInGraph(uint64_t node) const { return section_ == nullptr || node != root(); }
  bool waits(uint64_t node) const {
    return section_ != nullptr && (node == root() || slotOf(node) == tupleCount_);
  }

  uint64_t nodeOf(uint64_t state, uint32_t phase, uint64_t slot = 0) const {
    return (state * slots_ + slot) << shift_ | phase;
  }
  uint64_t stateOf(uint64_t node) const { return slots_ == 1 ? node >> shift_ : (node >> shift_) / slots_; }
  uint32_t phaseOf(uint64_t node) const {
    return static_cast<uint32_t>(node & ((uint64_t{1} << shift_) - 1));
  }
  Tuples::Digits tupleOf(uint64_t node) const { return section_->tuples.at(slotOf(node), mostPids_); }

  const Graph& graph() const { return notes_.graph; }
  const NotedGraph& notes() const { return notes_; }
  const Automaton& automaton() const { return automaton_; }
  const std::vector<const Automaton::Edge*>& leaving(uint32_t phase) const { return leaving_[phase]; }
  const std::vector<const Automaton::Edge*>& entering(uint32_t phase) const { return entering_[phase]; }

  /// `label` is where that of the tuple starts in the notes, or without one the state.
  [[gnu::always_inline]] bool permits(const Automaton::Edge& move, uint64_t label) const {
    for (const Atoms::Literal literal : move.guard) {
      if (section_ != nullptr ? !notes_.hasBit(label, NoteLayout::Section::bitOf(literal))
                              : graph().holds(label, literal.atom) != literal.positive)
        return false;
    }
    return true;
  }

  /// Calls `visit(next, edge)` for the steps that are in all of the acceptance sets `sets`.
  template <class Visit>
  bool anyStep(uint64_t node, uint64_t sets, const Visit& visit) const {
    const uint64_t state = stateOf(node), slot = (node >> shift_) - state * slots_;
    if (section_ != nullptr && (slot == tupleCount_ || state == graph().size()))
      return anyStepWhileWaiting(node, visit);
    const View view = section_ != nullptr ? notes_.view(state) : notes_.edgesOf(state);
    const uint64_t label = labelOf(view, slot);
    uint32_t done = automaton_.states;
    for (const Automaton::Edge* move : leaving_[phaseOf(node)]) {
      if (move->to == done || (move->sets & sets) != sets || !permits(*move, label)) continue;
      done = move->to;
      const bool stops = NotedGraph::anyEdge(view, [&](uint64_t edge) {
        const uint64_t next = nodeOf(notes_.target(view, edge), move->to, slotAfter(slot, view, edge));
        return joined(node, next) && visit(next, edge);
      });
      if (stops) return true;
    }
    return false;
  }

  template <class Visit>
  bool anySuccessor(uint64_t node, const Visit& visit) const {
    return anyStep(node, 0, [&](uint64_t next, uint64_t /*edge*/) { return visit(next); });
  }

  /// Only those that do not wait, of a node that does not. `visit` must not ask for predecessors itself.
  template <class Visit>
  bool anyPredecessor(uint64_t node, const Visit& visit) const {
    const uint64_t state = stateOf(node), slot = (node >> shift_) - state * slots_;
    const auto from = [&](uint64_t source, uint64_t earlier, uint64_t label) {
      for (const Automaton::Edge* move : entering_[phaseOf(node)]) {
        const uint64_t before = nodeOf(source, move->from, earlier);
        if (permits(*move, label) && joined(before, node) && visit(before)) return true;
      }
      return false;
    };
    if (section_ == nullptr)
      return anySource(state, [&](uint64_t source) { return from(source, 0, source); });
    return std::ranges::any_of(arrivalsAt(state), [&](const Arrival& arrival) {
      return anySlotBefore(arrival, slot, [&](uint64_t earlier) {
        return from(arrival.source.state, earlier, labelOf(arrival.source, earlier));
      });
    });
  }

  /// The automaton's acceptance sets, and then one for each fair transition.
  size_t conditions() const { return automaton_.sets + fair_.size(); }

  struct Step {
    uint64_t node, transition;
  };

  /// A step into `set` that meets a condition. Weak fairness is met by firing the transition or by leaving a
  /// state in which it is disabled.
  std::optional<Step> stepMeeting(size_t condition, uint64_t node, const NodeSet& set) const;

  bool meets(size_t condition, uint64_t node, const NodeSet& set) const {
    return stepMeeting(condition, node, set).has_value();
  }

  // For LassoSearch, without tuples. Progress is the set of conditions met so far or, if there are too many
  // for that, the number of those met in their order.
  unsigned progressBits() const { return tracksSets() ? conditions() : bitsFor(conditions() + 1); }
  uint64_t fullProgress() const { return tracksSets() ? (uint64_t{1} << conditions()) - 1 : conditions(); }
  bool anyMove(uint64_t node, uint64_t progress, FunctionRef<bool(uint64_t, uint64_t, uint64_t)> visit) const;

  /// If set, only edges inside one component exist.
  std::optional<storage::PagedArray<uint64_t>> components;

 private:
  using StepVisit = FunctionRef<bool(uint64_t, uint64_t)>;

  struct Arrival {
    View source;
    uint64_t edge;
  };

  /// Each condition doubles the search for a loop; 64 times is still quick on the graphs that have short
  /// ones.
  bool tracksSets() const { return conditions() <= 6; }

  uint64_t slotOf(uint64_t node) const { return (node >> shift_) % slots_; }
  bool joined(uint64_t from, uint64_t to) const {
    return !components || (*components)[from] == (*components)[to];
  }

  // Most properties follow one thread. Its slot is 0 once it is gone, and else 1 more than its number.

  [[gnu::always_inline]] uint64_t labelOf(const View& view, uint64_t slot) const {
    if (section_ == nullptr) return view.state;
    return followsOneThread_ ? view.labels + slot * section_->labelWords
                             : notes_.labelOf(view, section_->tuples.at(slot, mostPids_));
  }

  [[gnu::always_inline]] uint64_t slotAfter(uint64_t slot, const View& source, uint64_t edge) const {
    if (section_ == nullptr || (followsOneThread_ && slot == 0)) return 0;
    if (!followsOneThread_) return tupleAfter(slot, source, edge);
    const Name name = notes_.renaming(source, edge)(static_cast<Name>(firstPid_ + slot - 1));
    return name == kGone ? 0 : name - firstPid_ + 1;
  }

  template <class Visit>
  bool anySource(uint64_t state, const Visit& visit) const {
    return graph().anyPredecessor(state, visit) || (graph().isDeadlock(state) && visit(state));
  }

  template <class Visit>
  bool anySlotBefore(const Arrival& arrival, uint64_t slot, const Visit& visit) const {
    if (!followsOneThread_) {
      Tuples::Digits before{};
      return anyTupleBefore(arrival, section_->tuples.at(slot, mostPids_), before, 0,
                            [&] { return visit(section_->tuples.indexOf(before, mostPids_)); });
    }
    // A step moves most names by one place at most, so the one that is wanted is looked for from near there.
    const uint64_t slots = arrival.source.pids + 1;
    for (uint64_t tried = 0, earlier = slot > 0 && slot <= slots ? slot - 1 : 0; tried < slots;
         ++tried, earlier = earlier + 1 < slots ? earlier + 1 : 0) {
      if (slotAfter(earlier, arrival.source, arrival.edge) != slot) continue;
      if (visit(earlier)) return true;
      if (slot != 0) break;
    }
    return false;
  }

  uint64_t tupleAfter(uint64_t slot, const View& source, uint64_t edge) const;
  bool anyStepWhileWaiting(uint64_t node, StepVisit visit) const;
  bool anyBeginning(uint64_t state, const View* source, uint64_t edge, StepVisit visit) const;
  const std::vector<Arrival>& arrivalsAt(uint64_t state) const;
  bool anyTupleBefore(const Arrival& arrival, const Tuples::Digits& after, Tuples::Digits& before,
                      size_t position, FunctionRef<bool()> visit) const;

  const NotedGraph& notes_;
  const NoteLayout::Section* const section_;
  const Automaton& automaton_;
  const std::span<const uint32_t> fair_;
  const uint64_t id_, initial_;
  const uint32_t mostPids_, firstPid_;
  const bool followsThreads_, followsOneThread_;
  const uint64_t tupleCount_, slots_;  ///< the slot after the tuples is for waiting
  const unsigned shift_;
  EdgeLists leaving_, entering_;
};

}  // namespace pidmc
