#pragma once

#include <ostream>

#include "run/state_query.hpp"
#include "search/resources.hpp"

// The edges of the expanded states, one per binding. Both stop when `out` fails.
namespace pidmc {

/// Whether a stored state stands for several real ones.
bool isQuotient(const Store& store);

/// The chosen states, and the edges between them.
void dumpDot(const Store& store, const StateQuery& query, const Resources& resources, std::ostream& out);

/// The Aldebaran format, which has room for neither comments nor states' contents.
void dumpAut(const Store& store, const Resources& resources, std::ostream& out);

}  // namespace pidmc
