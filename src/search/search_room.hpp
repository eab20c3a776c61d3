#pragma once

#include "search/active_run.hpp"
#include "storage/visited_set.hpp"

namespace pidmc {

/// Whether the disk has room for what the search will write next.
class SearchRoom {
 public:
  SearchRoom(ActiveRun& run, const storage::VisitedSet& visited)
      : disk_(run.disk), visited_(visited), shares_(run.directory.sharesHere(run.record.generation)) {}

  /// For the candidates, the successors of `batch` states, and a merge that is due.
  bool toGoOn(uint64_t batch) {
    constexpr uint64_t kNewSuccessorsPerState =
        8;  // Twice the usual most, since erring costs a failed write.
    const uint64_t keyBytes =
        (visited_.candidates() + kNewSuccessorsPerState * batch) * visited_.width() * sizeof(uint64_t);
    const auto hasRoom = [&] {
      return disk_.hasRoom(shares_ * (keyBytes + toMerge_),
                           toMerge_ > keyBytes ? "merging the index" : "the next states");
    };
    if (disk_.takeSurvey()) toMerge_ = visited_.roomToMerge();
    if (hasRoom()) return true;
    // A merge takes space as it goes, and so needs less than it did at the last survey.
    toMerge_ = visited_.roomToMerge();
    return hasRoom();
  }

  bool toIndex(storage::LogMark committed) {
    const uint64_t needed = shares_ * visited_.roomToIndex(committed);
    return needed == 0 || disk_.hasRoom(needed, "adding the new states to the index");
  }

 private:
  DiskWatch& disk_;
  const storage::VisitedSet& visited_;
  const uint64_t shares_;  ///< on this disk. All grow alike, so each rank asks for room for all
  uint64_t toMerge_ = 0;
};

}  // namespace pidmc
