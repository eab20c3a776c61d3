#include "temporal/fair_loop.hpp"

namespace pidmc {
namespace {

/// The steps within a set, with one obligation carried along: a node here is a node of the product and that
/// obligation.
struct Chase {
  uint64_t size() const { return product.size() * obligations.size(); }
  uint64_t pair(uint64_t node, uint32_t obligation) const { return node * obligations.size() + obligation; }

  /// Calls `visit(next, edge, obligation)`, with the obligation as it is after the step.
  template <class Visit>
  bool anyStep(uint64_t from, const Visit& visit) const {
    const NotedGraph::View view = product.notes().view(product.stateOf(from / obligations.size()));
    return product.anyStep(from / obligations.size(), 0, [&](uint64_t next, uint64_t edge) {
      return set.has(next) &&
             visit(next, edge, carried(static_cast<uint32_t>(from % obligations.size()), view, edge));
    });
  }
  template <class Visit>
  bool anySuccessor(uint64_t from, const Visit& visit) const {
    return anyStep(from, [&](uint64_t next, uint64_t /*edge*/, uint32_t obligation) {
      return obligation != Obligations::kSettled && visit(pair(next, obligation));
    });
  }

  /// A weak obligation is also settled by a state in which it is not due.
  uint32_t carried(uint32_t obligation, const NotedGraph::View& source, uint64_t edge) const {
    const uint32_t later = obligations.after(obligation, source, edge);
    if (later == Obligations::kSettled || obligations.isStrong(later)) return later;
    return obligations.isDue(later, product.notes().view(product.notes().target(source, edge)))
               ? later
               : Obligations::kSettled;
  }

  const Product& product;
  const Obligations& obligations;
  const NodeSet& set;
};

/// Goes to one unmet condition or open obligation after another, and then home. Each detour meets or settles
/// one for good, and only those of the first state count, so it ends.
class LoopBuilder {
 public:
  LoopBuilder(const Chase& chase, uint64_t start, Workbench& bench)
      : chase_(chase),
        product_(chase.product),
        bench_(bench),
        loop_(bench.pool, start),
        met_(product_.conditions()) {
    const NotedGraph::View view = viewOf(start);
    for (uint32_t obligation = 0; obligation < chase.obligations.size(); ++obligation) {
      const bool isDue = chase.obligations.isDue(obligation, view);
      if (isDue || (chase.obligations.isStrong(obligation) && chase.obligations.exists(obligation, view)))
        open_.push_back({obligation, isDue});
    }
  }

  GraphPath build() {
    for (const uint64_t start = loop_.last();;) {
      if (const auto owed = std::ranges::find(open_, true, &Open::wasDue); owed != open_.end()) {
        settle(owed->obligation);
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
    uint32_t obligation;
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
    for (Open& open : open_) open.obligation = chase_.carried(open.obligation, source, edge);
    std::erase_if(open_, [](const Open& open) { return open.obligation == Obligations::kSettled; });
    for (Open& open : open_) open.wasDue |= chase_.obligations.isDue(open.obligation, target);
    loop_.step(next, edge);
    return true;
  }

  /// Goes to the nearest step that is in the acceptance sets `sets` and leads to a `wanted` node, and takes
  /// it.
  void takeNearestStep(uint64_t sets, FunctionRef<bool(uint64_t)> wanted) {
    GraphPath detour(bench_.pool, loop_.last());
    require(extend(
        product_, bench_, detour, [&](uint64_t node) { return chase_.set.has(node); },
        [&](uint64_t node) {
          return product_.anyStep(node, sets, [&](uint64_t next, uint64_t /*edge*/) { return wanted(next); });
        }));
    for (uint64_t step = 1; step <= detour.steps(); ++step)
      product_.anyStep(loop_.last(), 0, [&](uint64_t next, uint64_t edge) {
        return next == detour.nodes[step] && take(next, edge);
      });
    product_.anyStep(loop_.last(), sets,
                     [&](uint64_t next, uint64_t edge) { return wanted(next) && take(next, edge); });
  }

  void settle(uint32_t obligation) {
    GraphPath detour(bench_.pool, chase_.pair(loop_.last(), obligation));
    require(extend(
        chase_, bench_, detour, [](uint64_t /*pair*/) { return true; },
        [&](uint64_t pair) {
          return chase_.anyStep(pair, [](uint64_t /*next*/, uint64_t /*edge*/, uint32_t later) {
            return later == Obligations::kSettled;
          });
        }));
    for (uint64_t step = 0; step <= detour.steps(); ++step) {
      chase_.anyStep(detour.nodes[step], [&](uint64_t next, uint64_t edge, uint32_t later) {
        const bool isOnDetour =
            later == Obligations::kSettled
                ? step == detour.steps()
                : step < detour.steps() && chase_.pair(next, later) == detour.nodes[step + 1];
        return isOnDetour && take(next, edge);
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

GraphPath fairLasso(Product& product, const Obligations& obligations, const NodeSet& fair, Workbench& bench) {
  auto components = std::exchange(product.components, std::nullopt);
  GraphPath lasso = pathFromRoot(product, bench, [&](uint64_t node) { return fair.has(node); }).value();
  product.components = std::move(components);
  const Chase chase{product, obligations, fair};
  lasso.loopStart = lasso.steps();
  lasso.append(LoopBuilder(chase, lasso.last(), bench).build());
  product.components.reset();
  return lasso;
}

}  // namespace pidmc
