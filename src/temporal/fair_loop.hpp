#pragma once

#include "temporal/obligations.hpp"
#include "temporal/product.hpp"

namespace pidmc {

/// A shortest path from the product's root to a node that `isGoal` accepts, if there is one. In this and the
/// lasso below, each step's "transition" is its edge.
std::optional<GraphPath> pathFromRoot(const Product& product, Workbench& bench,
                                      FunctionRef<bool(uint64_t)> isGoal);

/// A lasso into the nearest of the `fair` components, which the product holds and loses. Its loop settles
/// every obligation of its first state that falls due in it, so it is fair under whatever renaming closes it.
GraphPath fairLasso(Product& product, const Obligations& obligations, const NodeSet& fair, Workbench& bench);

}  // namespace pidmc
