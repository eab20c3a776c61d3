#pragma once

#include "temporal/debts.hpp"
#include "temporal/thread_product.hpp"

namespace pidmc {

/// Shrinks `set` to the strongly connected parts in which a run can be accepted and fair, and leaves those in
/// `product.components` if there are any. Fixed points are kept in the memo under names that start with
/// `name`.
NodeSet fairComponents(ThreadProduct& product, const Debts& debts, NodeSet set, const std::string& name,
                       Workbench& bench);

}  // namespace pidmc
