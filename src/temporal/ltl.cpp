#include "temporal/ltl.hpp"

namespace pidmc {
namespace {

/// Elimination takes a round for each component in a chain of them; past this many, components are numbered.
constexpr int kRoundsBeforeComponents = 6;

/// The graph times the automaton. It is never stored: a node is a state's number and an automaton state, side
/// by side in one number. A deadlock repeats for ever.
class Product {
 public:
  Product(const Graph& graph, const Automaton& automaton)
      : graph_(graph),
        automaton_(automaton),
        shift_(bitsFor(automaton.states)),
        leaving_(automaton.states),
        entering_(automaton.states) {
    for (const Automaton::Edge& edge : automaton.edges) {
      leaving_[edge.from].push_back(&edge);
      entering_[edge.to].push_back(&edge);
    }
  }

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
    uint64_t required = GraphPath::kAnyTransition;
    if (condition >= automaton_.sets && condition < conditions()) {
      const uint32_t fair = graph_.fair[condition - automaton_.sets];
      for (uint64_t edge = graph_.successors.begin(stateOf(node));
           edge < graph_.successors.end(stateOf(node)); ++edge) {
        if (graph_.transitions[edge] == fair) required = fair;
      }
    }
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

  /// If set, only edges inside one component exist.
  std::optional<storage::PagedArray<uint64_t>> components;

 private:
  bool permits(const Automaton::Edge& edge, uint64_t state) const {
    for (const Atoms::Literal literal : edge.guard) {
      if (graph_.holds(state, literal.atom) != literal.positive) return false;
    }
    return true;
  }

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
  std::vector<std::vector<const Automaton::Edge*>> leaving_, entering_;
};

/// One round of "one way catch them young": drops the nodes that lead nowhere, and those that cannot meet
/// some condition without leaving the set.
NodeSet eliminate(const Product& product, Workbench& bench, NodeSet set) {
  set = bench.remembered(product.size(), [&] {
    return withoutDeadEnds(product, bench, std::move(set), [](uint64_t /*node*/) { return false; });
  });
  for (size_t condition = 0; condition < product.conditions(); ++condition) {
    set = bench.remembered(product.size(), [&] {
      NodeSet seeds(bench.pool, product.size());
      bool all = true;
      set.forEach([&](uint64_t node) {
        bench.pace();
        const bool meets = product.stepMeeting(condition, node, set).has_value();
        if (meets) seeds.add(node);
        all = all && meets;
      });
      if (all) return seeds;
      return closure<Direction::Backwards>(product, bench, std::move(seeds),
                                           [&](uint64_t node) { return set.has(node); });
    });
  }
  return set;
}

/// The reachable nodes from which a run can meet every condition again and again.
NodeSet fairNodes(Product& product, const Automaton& automaton, uint64_t start, Workbench& bench) {
  NodeSet set = bench.remembered(product.size(), [&] {
    NodeSet reached(bench.pool, product.size());
    reached.add(start);
    reached = closure<Direction::Forwards>(product, bench, std::move(reached),
                                           [](uint64_t /*node*/) { return true; });
    reached.forEach([&](uint64_t node) {
      if (!automaton.recurrent[product.phaseOf(node)]) reached.remove(node);
    });
    return reached;
  });
  uint64_t size = set.count();
  for (int round = 0; size != 0; ++round) {
    if (round == kRoundsBeforeComponents) product.components = components(product, bench, set);
    set = eliminate(product, bench, std::move(set));
    const uint64_t before = std::exchange(size, set.count());
    if (size == before) break;
  }
  product.components.reset();
  return set;
}

GraphPath findLasso(const Product& product, uint64_t start, const NodeSet& fair, Workbench& bench) {
  const auto anywhere = [](uint64_t /*node*/) { return true; };
  const auto inside = [&](uint64_t node) { return fair.has(node); };
  GraphPath approach(bench.pool, start);
  extend(product, bench, approach, anywhere, inside);
  GraphPath lasso(bench.pool, start);
  closeLoop(product, bench, lasso, approach.last(), anywhere, inside, [&](GraphPath& loop) {
    for (size_t condition = 0; condition < std::max<size_t>(1, product.conditions()); ++condition) {
      extend(product, bench, loop, inside,
             [&](uint64_t node) { return product.stepMeeting(condition, node, fair).has_value(); });
      const Product::Step step = product.stepMeeting(condition, loop.last(), fair).value();
      loop.step(step.node, step.transition);
    }
  });
  return lasso;
}

}  // namespace

TemporalVerdict checkLtl(const Automaton& violations, const Graph& graph, uint64_t initial,
                         Workbench& bench) {
  Product product(graph, violations);
  const uint64_t start = product.nodeOf(initial, 0);
  const NodeSet fair = fairNodes(product, violations, start, bench);
  if (fair.count() == 0) return {true};

  const GraphPath lasso = findLasso(product, start, fair, bench);
  GraphPath run(bench.pool, initial);
  for (uint64_t step = 0; step < lasso.steps(); ++step) {
    if (step == lasso.loopStart) run.loopStart = run.steps();
    if (!graph.isDeadlock(run.last()))
      run.step(product.stateOf(lasso.nodes[step + 1]), lasso.transitions[step]);
  }
  return {false, std::move(run)};
}

}  // namespace pidmc
