#pragma once

#include "logic/automaton.hpp"
#include "temporal/graph.hpp"
#include "temporal/paths.hpp"

namespace pidmc {

/// The graph times the automaton. It is never stored: a node is a state's number and an automaton state, side
/// by side in one number. A deadlock repeats for ever.
class Product {
 public:
  Product(const Graph& graph, const Automaton& automaton)
      : graph_(graph),
        automaton_(automaton),
        shift_(bitsFor(automaton.states)),
        leaving_(edgesBy(&Automaton::Edge::from, automaton)),
        entering_(edgesBy(&Automaton::Edge::to, automaton)) {}

  uint64_t size() const { return graph_.size() << shift_; }
  uint64_t nodeOf(uint64_t state, uint32_t phase) const { return state << shift_ | phase; }
  uint64_t stateOf(uint64_t node) const { return node >> shift_; }
  uint32_t phaseOf(uint64_t node) const {
    return static_cast<uint32_t>(node & ((uint64_t{1} << shift_) - 1));
  }

  /// The automaton's acceptance sets, and then one for each fair transition.
  size_t conditions() const { return automaton_.sets + graph_.fair.size(); }

  template <class Visit>
  bool anySuccessor(uint64_t node, const Visit& visit) const {
    return anyStep(node, 0, [&](uint64_t next, uint64_t /*edge*/) { return visit(next); });
  }

  template <class Visit>
  bool anyPredecessor(uint64_t node, const Visit& visit) const {
    const auto from = [&](uint64_t state) {
      for (const Automaton::Edge* edge : entering_[phaseOf(node)]) {
        const uint64_t before = nodeOf(state, edge->from);
        if (permits(*edge, state) && joined(before, node) && visit(before)) return true;
      }
      return false;
    };
    return graph_.anyPredecessor(stateOf(node), from) ||
           (graph_.isDeadlock(stateOf(node)) && from(stateOf(node)));
  }

  struct Step {
    uint64_t node, transition;
  };

  /// A step into `set` that meets a condition. Weak fairness is met by firing the transition or by leaving a
  /// state in which it is disabled.
  std::optional<Step> stepMeeting(size_t condition, uint64_t node, const NodeSet& set) const {
    const bool isFairness = condition >= automaton_.sets && condition < conditions();
    const uint64_t required = isFairness && graph_.enables(stateOf(node), fairTransition(condition))
                                  ? fairTransition(condition)
                                  : GraphPath::kAnyTransition;
    std::optional<Step> step;
    anyStep(node, condition < automaton_.sets ? uint64_t{1} << condition : 0,
            [&](uint64_t next, uint64_t edge) {
              if (set.has(next) &&
                  (required == GraphPath::kAnyTransition || graph_.transitions[edge] == required))
                step = {next, required};
              return step.has_value();
            });
    return step;
  }

  bool meets(size_t condition, uint64_t node, const NodeSet& set) const {
    return stepMeeting(condition, node, set).has_value();
  }

  // For LassoSearch. Progress is the set of conditions met so far or, if there are too many for that, the
  // number of those met in their order.
  unsigned progressBits() const { return tracksSets() ? conditions() : bitsFor(conditions() + 1); }
  uint64_t fullProgress() const { return tracksSets() ? (uint64_t{1} << conditions()) - 1 : conditions(); }

  template <class Visit>
  bool anyMove(uint64_t node, uint64_t progress, const Visit& visit) const {
    const uint64_t state = stateOf(node);
    const uint64_t begin = graph_.successors.begin(state), end = graph_.successors.end(state);
    for (const Automaton::Edge* move : leaving_[phaseOf(node)]) {
      for (uint64_t edge = begin; permits(*move, state) && edge < std::max(end, begin + 1); ++edge) {
        const uint64_t fired =
            begin == end || graph_.fair.empty() ? GraphPath::kAnyTransition : graph_.transitions[edge];
        const auto isMet = [&](size_t condition) {
          if (condition < automaton_.sets) return (move->sets >> condition & 1) != 0;
          return fired == fairTransition(condition) || !graph_.enables(state, fairTransition(condition));
        };
        uint64_t after = progress;
        for (size_t condition = 0; tracksSets() && condition < conditions(); ++condition)
          after |= uint64_t{isMet(condition)} << condition;
        while (!tracksSets() && after < conditions() && isMet(after)) ++after;
        if (visit(nodeOf(begin == end ? state : graph_.successors.at(edge), move->to), after, fired))
          return true;
      }
    }
    return false;
  }

  const Graph& graph() const { return graph_; }
  const Automaton& automaton() const { return automaton_; }
  const std::vector<const Automaton::Edge*>& leaving(uint32_t phase) const { return leaving_[phase]; }
  const std::vector<const Automaton::Edge*>& entering(uint32_t phase) const { return entering_[phase]; }

  bool permits(const Automaton::Edge& edge, uint64_t state) const {
    for (const Atoms::Literal literal : edge.guard) {
      if (graph_.holds(state, literal.atom) != literal.positive) return false;
    }
    return true;
  }

  /// If set, only edges inside one component exist.
  std::optional<storage::PagedArray<uint64_t>> components;

 private:
  /// Each condition doubles the search for a loop; 64 times is still quick on the graphs that have short
  /// ones.
  bool tracksSets() const { return conditions() <= 6; }
  uint32_t fairTransition(size_t condition) const { return graph_.fair[condition - automaton_.sets]; }

  bool joined(uint64_t from, uint64_t to) const {
    return !components || (*components)[from] == (*components)[to];
  }

  template <class Visit>
  bool anyStep(uint64_t node, uint64_t sets, const Visit& visit) const {
    const uint64_t state = stateOf(node);
    const uint64_t begin = graph_.successors.begin(state), end = graph_.successors.end(state);
    uint32_t done = automaton_.states;
    for (const Automaton::Edge* move : leaving_[phaseOf(node)]) {
      if (move->to == done || (move->sets & sets) != sets || !permits(*move, state)) continue;
      done = move->to;
      for (uint64_t edge = begin; edge < std::max(end, begin + 1); ++edge) {
        const uint64_t next = nodeOf(begin == end ? state : graph_.successors.at(edge), move->to);
        if (joined(node, next) && visit(next, edge)) return true;
      }
    }
    return false;
  }

  const Graph& graph_;
  const Automaton& automaton_;
  unsigned shift_;
  EdgeLists leaving_, entering_;
};

}  // namespace pidmc
