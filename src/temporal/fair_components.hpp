#pragma once

#include "temporal/obligations.hpp"
#include "temporal/product.hpp"

namespace pidmc {

/// Shrinks `set` to the nodes from which a run can be accepted and fair. With `obligations`, those are just
/// the strongly connected parts in which it can, and they are left in `product.components`. Fixed points are
/// kept in the memo under names that start with `name`.
NodeSet fairComponents(Product& product, const Obligations* obligations, NodeSet set, const std::string& name,
                       Workbench& bench);

}  // namespace pidmc
