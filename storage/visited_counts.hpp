#pragma once

#include "storage/tier.hpp"

namespace pidmc::storage {

/// What it took to keep RocksDB up to date.
struct IndexUpkeep {
  uint64_t runs = 0;  ///< sorted runs taken in
  uint64_t merges = 0;
};

/// Which way the keys went since a visited set was opened.
struct VisitedCounts {
  void add(const VisitedCounts& other) {
    table.add(other.table);
    filter.add(other.filter);
    log.add(other.log);
    index.add(other.index);
    scannedStates += other.scannedStates;
    settlings += other.settlings;
    spills += other.spills;
    stallsForRoom += other.stallsForRoom;
    upkeep = {upkeep.runs + other.upkeep.runs, upkeep.merges + other.upkeep.merges};
  }

  TierCounts table, filter, log, index;
  uint64_t scannedStates = 0, settlings = 0, spills = 0;
  uint64_t stallsForRoom = 0;  ///< settlings and spills in the middle of a round, for which all inlets waited
  IndexUpkeep upkeep;
};

}  // namespace pidmc::storage
