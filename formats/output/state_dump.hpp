#pragma once

#include <ostream>

#include "run/state_query.hpp"

namespace pidmc {

enum class StateFormat : uint8_t { Text, JsonLines, Csv, Trees };

/// Streams the chosen states, and stops when `out` fails.
void dumpStates(const Store& store, const StateQuery& query, StateFormat format, std::ostream& out);

}  // namespace pidmc
