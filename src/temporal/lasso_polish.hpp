#pragma once

#include "temporal/product.hpp"

namespace pidmc {

/// Turns an accepted lasso of the product into one of the graph's states, and takes out what only the
/// automaton needed: its loop passes a state twice only if cutting it there gives no fair, accepted lasso
/// that is as short, and its stem is the shortest for that loop. A lasso whose loop has no steps ends in a
/// deadlock.
GraphPath polishedLasso(const Product& product, const GraphPath& lasso, Workbench& bench);

}  // namespace pidmc
