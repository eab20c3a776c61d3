#pragma once

#include "search/cluster.hpp"
#include "search/disk_watch.hpp"
#include "search/resources.hpp"

namespace pidmc {

/// A run that this process may write to. Every rank holds the same record.
struct ActiveRun {
  /// Makes the record, and all that it refers to, the store's checkpoint. Whatever it refers to must be
  /// synced already, on every rank. Only the leader writes.
  void commit();

  std::string sharePath() const { return directory.sharePath(record.generation, cluster.rank()); }

  const storage::StoreDirectory& directory;
  RunRecord& record;
  const StateSpace& space;
  Cluster& cluster;
  Supervisor& supervisor;
  DiskWatch& disk;
  Resources resources;
  std::function<void()> announceVerdicts;  ///< for when the record may have new ones
  uint64_t millisecondsBefore = record.milliseconds;
};

}  // namespace pidmc
