#include "temporal/fair_loop.hpp"

namespace pidmc {
namespace {

/// The steps within a set, with one debt carried along: a node here is a node of the product and that debt.
struct Chase {
  uint64_t size() const { return product.size() * debts.size(); }
  uint64_t pair(uint64_t node, uint32_t debt) const { return node * debts.size() + debt; }

  /// Calls `visit(next, edge, debt)`, with the debt as it is after the step.
  template <class Visit>
  bool anyStep(uint64_t from, const Visit& visit) const {
    const NotedGraph::View view = product.notes().view(product.stateOf(from / debts.size()));
    return product.anyStep(from / debts.size(), 0, [&](uint64_t next, uint64_t edge) {
      return set.has(next) &&
             visit(next, edge, carried(static_cast<uint32_t>(from % debts.size()), view, edge));
    });
  }
  template <class Visit>
  bool anySuccessor(uint64_t from, const Visit& visit) const {
    return anyStep(from, [&](uint64_t next, uint64_t /*edge*/, uint32_t debt) {
      return debt != Debts::kSettled && visit(pair(next, debt));
    });
  }

  /// A weak debt is also settled by a state in which it is not due.
  uint32_t carried(uint32_t debt, const NotedGraph::View& source, uint64_t edge) const {
    const uint32_t later = debts.after(debt, source, edge);
    if (later == Debts::kSettled || debts.isStrong(later)) return later;
    return debts.isDue(later, product.notes().view(product.notes().target(source, edge))) ? later
                                                                                          : Debts::kSettled;
  }

  const Product& product;
  const Debts& debts;
  const NodeSet& set;
};

/// Goes to one unmet condition or open debt after another, and then home. Each detour meets or settles one
/// for good, and only those of the first state count, so it ends.
class LoopBuilder {
 public:
  LoopBuilder(const Chase& chase, uint64_t start, Workbench& bench)
      : chase_(chase),
        product_(chase.product),
        bench_(bench),
        loop_(bench.pool, start),
        met_(product_.conditions()) {
    const NotedGraph::View view = viewOf(start);
    for (uint32_t debt = 0; debt < chase.debts.size(); ++debt) {
      const bool isDue = chase.debts.isDue(debt, view);
      if (isDue || (chase.debts.isStrong(debt) && chase.debts.exists(debt, view)))
        open_.push_back({debt, isDue});
    }
  }

  GraphPath build() {
    for (const uint64_t start = loop_.last();;) {
      if (const auto owed = std::ranges::find(open_, true, &Open::wasDue); owed != open_.end()) {
        settle(owed->debt);
      } else if (const auto unmet = std::ranges::find(met_, 0); unmet != met_.end()) {
        takeNearestStep(uint64_t{1} << (unmet - met_.begin()),
                        [&](uint64_t next) { return chase_.set.has(next); });
      } else if (loop_.steps() == 0 || loop_.last() != start) {
        takeNearestStep(0, [&](uint64_t next) { return next == start; });
      } else {
        return std::move(loop_);
      }
    }
  }

 private:
  struct Open {
    uint32_t debt;
    bool wasDue;
  };

  NotedGraph::View viewOf(uint64_t node) const { return product_.notes().view(product_.stateOf(node)); }

  static void require(bool found) {
    if (!found) throw std::logic_error("a fair component has no fair loop");
  }

  bool take(uint64_t next, uint64_t edge) {
    for (size_t condition = 0; condition < met_.size(); ++condition)
      met_[condition] |= product_.anyStep(loop_.last(), uint64_t{1} << condition,
                                          [&](uint64_t node, uint64_t /*edge*/) { return node == next; });
    const NotedGraph::View source = viewOf(loop_.last()), target = viewOf(next);
    for (Open& open : open_) open.debt = chase_.carried(open.debt, source, edge);
    std::erase_if(open_, [](const Open& open) { return open.debt == Debts::kSettled; });
    for (Open& open : open_) open.wasDue |= chase_.debts.isDue(open.debt, target);
    loop_.step(next, edge);
    return true;
  }

  /// Goes to the nearest step that is in the acceptance sets `sets` and leads to a `wanted` node, and takes
  /// it.
  void takeNearestStep(uint64_t sets, FunctionRef<bool(uint64_t)> wanted) {
    GraphPath way(bench_.pool, loop_.last());
    require(extend(
        product_, bench_, way, [&](uint64_t node) { return chase_.set.has(node); },
        [&](uint64_t node) {
          return product_.anyStep(node, sets, [&](uint64_t next, uint64_t /*edge*/) { return wanted(next); });
        }));
    for (uint64_t step = 1; step <= way.steps(); ++step)
      product_.anyStep(loop_.last(), 0, [&](uint64_t next, uint64_t edge) {
        return next == way.nodes[step] && take(next, edge);
      });
    product_.anyStep(loop_.last(), sets,
                     [&](uint64_t next, uint64_t edge) { return wanted(next) && take(next, edge); });
  }

  void settle(uint32_t debt) {
    GraphPath way(bench_.pool, chase_.pair(loop_.last(), debt));
    require(extend(
        chase_, bench_, way, [](uint64_t /*pair*/) { return true; },
        [&](uint64_t pair) {
          return chase_.anyStep(pair, [](uint64_t /*next*/, uint64_t /*edge*/, uint32_t later) {
            return later == Debts::kSettled;
          });
        }));
    for (uint64_t step = 0; step <= way.steps(); ++step) {
      chase_.anyStep(way.nodes[step], [&](uint64_t next, uint64_t edge, uint32_t later) {
        const bool isOnWay = later == Debts::kSettled
                                 ? step == way.steps()
                                 : step < way.steps() && chase_.pair(next, later) == way.nodes[step + 1];
        return isOnWay && take(next, edge);
      });
    }
  }

  const Chase& chase_;
  const Product& product_;
  Workbench& bench_;
  GraphPath loop_;
  std::vector<uint8_t> met_;  ///< by acceptance set
  std::vector<Open> open_;
};

}  // namespace

std::optional<GraphPath> pathFromRoot(const Product& product, Workbench& bench,
                                      FunctionRef<bool(uint64_t)> isGoal) {
  GraphPath path(bench.pool, product.root());
  if (!extend(
          product, bench, path, [](uint64_t /*node*/) { return true; }, isGoal))
    return std::nullopt;
  for (uint64_t step = 0; step < path.steps(); ++step) {
    product.anyStep(path.nodes[step], 0, [&](uint64_t next, uint64_t edge) {
      path.transitions.modify(step) = edge;
      return next == path.nodes[step + 1];
    });
  }
  return path;
}

GraphPath fairLasso(Product& product, const Debts& debts, const NodeSet& fair, Workbench& bench) {
  auto components = std::exchange(product.components, std::nullopt);
  GraphPath lasso = pathFromRoot(product, bench, [&](uint64_t node) { return fair.has(node); }).value();
  product.components = std::move(components);
  const Chase chase{product, debts, fair};
  lasso.loopStart = lasso.steps();
  lasso.append(LoopBuilder(chase, lasso.last(), bench).build());
  product.components.reset();
  return lasso;
}

}  // namespace pidmc
