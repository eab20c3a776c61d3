#pragma once

#include "temporal/product.hpp"

namespace pidmc {

/// A short lasso of the graph's states into the `fair` nodes of a product without tuples. It has nothing that
/// only the automaton needed: its loop passes a state twice only if cutting it there gives no fair, accepted
/// lasso that is as short, and its stem is the shortest for that loop. One whose loop has no steps ends in a
/// deadlock.
GraphPath shortLasso(const Product& product, const NodeSet& fair, Workbench& bench);

}  // namespace pidmc
