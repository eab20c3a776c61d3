#pragma once

#include "search/cluster.hpp"
#include "search/disk_watch.hpp"
#include "search/resources.hpp"
#include "search/stats.hpp"

namespace pidmc {

/// A run that this process may write to. Every rank holds the same record, which only a Committer stores.
struct ActiveRun {
  std::string sharePath() const { return directory.sharePath(record.generation, cluster.rank()); }

  /// The same run, for work that the leader does by itself.
  ActiveRun alone() const {
    return {directory, record, space, Cluster::solo(), supervisor, disk, stats, resources, announceVerdicts};
  }

  const storage::StoreDirectory& directory;
  RunRecord& record;
  const StateSpace& space;
  Cluster& cluster;
  Supervisor& supervisor;
  DiskWatch& disk;
  RunStats& stats;
  Resources resources;
  std::function<void()> announceVerdicts;  ///< for when the record may have new ones
};

}  // namespace pidmc
