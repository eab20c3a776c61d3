#pragma once

#include <string>
#include <vector>

#include "storage/visited_counts.hpp"

namespace pidmc {

struct PhaseTime {
  std::string phase;
  double seconds = 0;
  double secondsAlone = 0;  ///< those of them in which at most one thread was at work
};

/// Which paths one invocation took. None of it is stored.
struct RunStats {
  storage::VisitedCounts visited;  ///< of all ranks
  uint64_t commits = 0;
  std::vector<PhaseTime> phases;  ///< of the leader, in the order of their first start
};

}  // namespace pidmc
