#include "temporal/ltl.hpp"

#include <fmt/core.h>

#include "temporal/fair_nodes.hpp"
#include "temporal/lasso_polish.hpp"
#include "temporal/short_lasso.hpp"

namespace pidmc {
namespace {

/// The reachable nodes from which a run can meet every condition again and again.
NodeSet fairNodes(Product& product, const Automaton& automaton, uint64_t start, Workbench& bench) {
  const std::string name = nameOf(automaton);
  NodeSet set = bench.memo.recall(name + ": reached", product.size(), [&] {
    NodeSet reached(bench.pool, product.size());
    reached.add(start);
    reached = closure<Direction::Forwards>(product, bench, std::move(reached),
                                           [](uint64_t /*node*/) { return true; });
    return bench.select(product.size(), &reached, [&](uint64_t node, auto /*how*/) {
      return automaton.recurrent[product.phaseOf(node)];
    });
  });
  uint64_t size = set.count();
  for (int round = 0; size != 0; ++round) {
    if (round == kRoundsBeforeComponents) product.components = components(product, bench, set);
    set = eliminate(product, bench, std::move(set), [&](const std::string& step, const auto& compute) {
      return bench.memo.recall(
          fmt::format("{}: round {} (components from {}), {}", name, round, kRoundsBeforeComponents, step),
          product.size(), compute);
    });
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
  // Lassos that are equally long in the product need not be so in the graph.
  GraphPath best = polishedLasso(product, lasso, bench);
  LassoSearch(product, bench, anywhere, inside).run(lasso, [&](const GraphPath& found) {
    GraphPath polished = polishedLasso(product, found, bench);
    if (polished.steps() < best.steps()) best = std::move(polished);
  });
  return best;
}

}  // namespace

TemporalVerdict checkLtl(const Automaton& violations, const Graph& graph, uint64_t initial,
                         Workbench& bench) {
  Product product(graph, violations);
  const uint64_t start = product.nodeOf(initial, 0);
  const NodeSet fair = fairNodes(product, violations, start, bench);
  if (fair.count() == 0) return {true};

  return {false, findLasso(product, start, fair, bench)};
}

}  // namespace pidmc
