#pragma once

#include "run/store.hpp"
#include "search/cluster.hpp"
#include "search/pause.hpp"
#include "search/resources.hpp"
#include "search/supervisor.hpp"

namespace pidmc {

struct TurnTaking {
  Store& store;
  Cluster& cluster;
  Supervisor& supervisor;
  Resources resources;
  std::function<Pause()> search;  ///< goes on until it ends, or the supervisor asks for a stop
  std::function<void()> announceVerdicts;
  std::function<void(const std::string&)> tell;
};

/// The methods of `decide` and the search take turns: the leader tries the methods while the other ranks
/// wait, and then all search. Returns nothing if the search is to go on alone, and else why the run has
/// paused or that it has ended. Collective.
std::optional<Pause> takeTurns(const TurnTaking& run);

}  // namespace pidmc
