#pragma once

#include "search/active_run.hpp"
#include "storage/visited_set.hpp"

namespace pidmc {

/// Whether the disk has room for what the search will write next.
class SearchRoom {
 public:
  SearchRoom(ActiveRun& run, const storage::VisitedSet& visited)
      : disk_(run.disk), visited_(visited), shares_(run.directory.sharesHere(run.record.generation)) {}

  /// For the candidates, and the successors of `batch` states.
  bool toGoOn(uint64_t batch) {
    // Twice the usual most, since erring costs a failed write.
    constexpr uint64_t kNewSuccessorsPerState = 8;
    const uint64_t successors = kNewSuccessorsPerState * batch * visited_.width() * sizeof(uint64_t);
    return disk_.hasRoom(shares_ * (visited_.candidateBytes() + successors), "the next states");
  }

  bool toIndex(storage::LogMark committed) {
    const uint64_t needed = shares_ * visited_.roomToIndex(committed);
    return needed == 0 || disk_.hasRoom(needed, "adding the new states to the index");
  }

 private:
  DiskWatch& disk_;
  const storage::VisitedSet& visited_;
  const uint64_t shares_;  ///< on this disk. All grow alike, so each rank asks for room for all
};

}  // namespace pidmc
