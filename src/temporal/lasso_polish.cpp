#include "temporal/lasso_polish.hpp"

#include <algorithm>

#include "temporal/fair_nodes.hpp"
#include "temporal/short_lasso.hpp"

namespace pidmc {
namespace {

/// Each try searches the product once. Loops that the lasso search has found need few; the rest are left
/// long.
constexpr int kMostTries = 64;

/// The product of the automaton with one loop of states, as if the graph had no other edges. A node is a
/// position on the loop and an automaton state.
class Ring {
 public:
  Ring(const Product& product, const GraphPath& loop) : product_(product), loop_(loop) {}

  uint64_t size() const { return product_.nodeOf(loop_.steps(), 0); }
  size_t conditions() const { return product_.automaton().sets; }
  uint64_t inProduct(uint64_t node) const {
    return product_.nodeOf(loop_.nodes[product_.stateOf(node)], product_.phaseOf(node));
  }

  template <class Visit>
  bool anySuccessor(uint64_t node, const Visit& visit) const {
    return anyStep(node, 0, visit);
  }
  template <class Visit>
  bool anyPredecessor(uint64_t node, const Visit& visit) const {
    const uint64_t before = (product_.stateOf(node) + loop_.steps() - 1) % loop_.steps();
    return std::ranges::any_of(product_.entering(product_.phaseOf(node)), [&](const Automaton::Edge* edge) {
      return product_.permits(*edge, loop_.nodes[before]) && visit(product_.nodeOf(before, edge->from));
    });
  }
  bool meets(size_t condition, uint64_t node, const NodeSet& set) const {
    return anyStep(node, uint64_t{1} << condition, [&](uint64_t next) { return set.has(next); });
  }

 private:
  template <class Visit>
  bool anyStep(uint64_t node, uint64_t sets, const Visit& visit) const {
    const uint64_t position = product_.stateOf(node);
    return std::ranges::any_of(product_.leaving(product_.phaseOf(node)), [&](const Automaton::Edge* edge) {
      return (edge->sets & sets) == sets && product_.permits(*edge, loop_.nodes[position]) &&
             visit(product_.nodeOf((position + 1) % loop_.steps(), edge->to));
    });
  }

  const Product& product_;
  const GraphPath& loop_;
};

class Polisher {
 public:
  Polisher(const Product& product, uint64_t start, Workbench& bench)
      : product_(product), start_(start), bench_(bench) {}

  GraphPath polish(const GraphPath& lasso) {
    GraphPath loop(bench_.pool, product_.stateOf(lasso.last()));
    for (uint64_t step = *lasso.loopStart; step < lasso.steps(); ++step)
      loop.step(product_.stateOf(lasso.nodes[step + 1]), lasso.transitions[step]);
    GraphPath best = lassoInto(loop).value();
    while (auto shorter = withLoopCut(best)) best = std::move(*shorter);
    return withoutStuttering(best);
  }

 private:
  /// The steps of `lasso`'s loop from `first` on, round its end if need be.
  GraphPath stretchOf(const GraphPath& lasso, uint64_t first, uint64_t steps) const {
    const uint64_t stem = lasso.loopStart.value_or(0), length = lasso.steps() - stem;
    GraphPath stretch(bench_.pool, lasso.nodes[first]);
    for (uint64_t taken = 0; taken < steps; ++taken) {
      const uint64_t step = stem + (first - stem + taken) % length;
      stretch.step(lasso.nodes[step + 1], lasso.transitions[step]);
    }
    return stretch;
  }

  /// Where a loop passes a state twice it is two loops, and either may do alone.
  std::optional<GraphPath> withLoopCut(const GraphPath& lasso) {
    const uint64_t stem = *lasso.loopStart, length = lasso.steps() - stem;
    NodeSet seen(bench_.pool, product_.graph().size());
    for (uint64_t second = stem; second < lasso.steps() && tries_ < kMostTries;
         seen.add(lasso.nodes[second++])) {
      for (uint64_t first = stem; seen.has(lasso.nodes[second]) && first < second && tries_ < kMostTries;
           ++first) {
        if (lasso.nodes[first] != lasso.nodes[second]) continue;
        ++tries_;
        for (const auto& [from, steps] :
             {std::pair(first, second - first), {second, length - (second - first)}}) {
          std::optional<GraphPath> cut = lassoInto(stretchOf(lasso, from, steps));
          if (cut && cut->steps() <= lasso.steps()) return cut;
        }
      }
    }
    return std::nullopt;
  }

  bool isFair(const GraphPath& loop) const {
    return std::ranges::all_of(product_.graph().fair, [&](uint32_t transition) {
      for (uint64_t step = 0; step < loop.steps(); ++step) {
        if (loop.transitions[step] == transition || !product_.graph().enables(loop.nodes[step], transition))
          return true;
      }
      return false;
    });
  }

  /// The shortest accepted lasso with this loop, which it may enter anywhere.
  std::optional<GraphPath> lassoInto(const GraphPath& loop) {
    if (!isFair(loop)) return std::nullopt;
    const Ring ring(product_, loop);
    NodeSet accepted(bench_.pool, ring.size());
    accepted.complement();
    for (uint64_t before = 0; accepted.count() != before;) {
      before = accepted.count();
      accepted = eliminate(ring, bench_, std::move(accepted),
                           [](const std::string& /*step*/, const auto& compute) { return compute(); });
    }
    NodeSet entrances(bench_.pool, product_.size());
    accepted.forEach([&](uint64_t node) { entrances.add(ring.inProduct(node)); });
    GraphPath stem(bench_.pool, start_);
    if (accepted.count() == 0 || !extend(
                                     product_, bench_, stem, [](uint64_t /*node*/) { return true; },
                                     [&](uint64_t node) { return entrances.has(node); })) {
      return std::nullopt;
    }

    uint64_t entry = 0;
    accepted.forEach(
        [&](uint64_t node) { entry = ring.inProduct(node) == stem.last() ? product_.stateOf(node) : entry; });
    GraphPath lasso(bench_.pool, product_.stateOf(start_));
    for (uint64_t step = 0; step < stem.steps(); ++step) lasso.step(product_.stateOf(stem.nodes[step + 1]));
    lasso.loopStart = lasso.steps();
    lasso.append(stretchOf(loop, entry, loop.steps()));
    return lasso;
  }

  GraphPath withoutStuttering(const GraphPath& lasso) const {
    GraphPath run(bench_.pool, lasso.nodes[0]);
    for (uint64_t step = 0; step < lasso.steps(); ++step) {
      if (step == lasso.loopStart) run.loopStart = run.steps();
      if (!product_.graph().isDeadlock(run.last())) run.step(lasso.nodes[step + 1], lasso.transitions[step]);
    }
    return run;
  }

  const Product& product_;
  uint64_t start_;
  Workbench& bench_;
  int tries_ = 0;
};

}  // namespace

GraphPath shortLasso(const Product& product, const NodeSet& fair, Workbench& bench) {
  const auto anywhere = [](uint64_t /*node*/) { return true; };
  const auto inside = [&](uint64_t node) { return fair.has(node); };
  GraphPath approach(bench.pool, product.root());
  extend(product, bench, approach, anywhere, inside);
  GraphPath lasso(bench.pool, product.root());
  closeLoop(product, bench, lasso, approach.last(), anywhere, inside, [&](GraphPath& loop) {
    for (size_t condition = 0; condition < std::max<size_t>(1, product.conditions()); ++condition) {
      extend(product, bench, loop, inside,
             [&](uint64_t node) { return product.meets(condition, node, fair); });
      const Product::Step step = product.stepMeeting(condition, loop.last(), fair).value();
      loop.step(step.node, step.transition);
    }
  });
  // Lassos that are equally long in the product need not be so in the graph.
  GraphPath best = Polisher(product, product.root(), bench).polish(lasso);
  LassoSearch(product, bench, anywhere, inside).run(lasso, [&](const GraphPath& found) {
    GraphPath polished = Polisher(product, product.root(), bench).polish(found);
    if (polished.steps() < best.steps()) best = std::move(polished);
  });
  return best;
}

}  // namespace pidmc
