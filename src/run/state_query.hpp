#pragma once

#include "run/store.hpp"
#include "search/stored_states.hpp"

namespace pidmc {

struct StateQuery {
  std::optional<std::string> where;
  std::optional<uint64_t> depth, limit;

  bool selectsAll() const { return !where && !depth && !limit; }
};

struct StoredState {
  uint64_t number, depth;
  const State& state;
};

/// Visits the chosen states, nearest first, until `visit` returns false. Throws InputError for a condition
/// that is malformed, fails in some state, or asks for what the run has not preserved.
void forEachState(const Store& store, const StateQuery& query,
                  const std::function<bool(const StoredState&)>& visit);

/// The warnings about the condition's text. Throws what forEachState() would for it.
std::vector<std::string> warningsOf(const Store& store, const StateQuery& query);

}  // namespace pidmc
