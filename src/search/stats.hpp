#pragma once

#include <array>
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
  /// Under the names that users see, in the order in which a key meets them.
  std::array<std::pair<const char*, storage::TierCounts>, 4> tiers() const {
    return {{{"table", visited.table},
             {"filter", visited.filter},
             {"log", visited.log},
             {"rocksdb", visited.index}}};
  }

  storage::VisitedCounts visited;  ///< of all ranks
  uint64_t commits = 0;
  std::vector<PhaseTime> phases;  ///< of the leader, in the order of their first start
};

}  // namespace pidmc
