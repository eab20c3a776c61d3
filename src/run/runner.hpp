#pragma once

#include "run/store.hpp"
#include "search/layered_search.hpp"

namespace pidmc {

struct RunSettings {
  Tuning tuning;  ///< on resuming, a zero keeps the stored value
  SearchLimits limits;
  Supervisor::Options supervision;
};

/// Takes a run through its phases: search, index, traces, temporal properties. It holds the store's lock, and
/// removes a temporary store that has finished when it is destroyed. All calls are collective.
class Runner {
 public:
  Runner(Cluster& cluster, RunSettings settings) : cluster_(cluster), settings_(std::move(settings)) {}
  Runner(const Runner&) = delete;
  ~Runner();

  /// Creates a store: in `directory`, or a temporary one if that is empty. Only the leader's job counts.
  void create(Job job, Reduction reduction, const std::string& directory);
  void reopen(const std::string& directory);

  /// Goes on until the run has finished or has to pause. Afterwards only the leader's store is up to date.
  Pause proceed();

  /// Null until there is a store on disk to resume.
  Store* store() const { return store_.get(); }
  bool timedOut() const { return timedOut_; }

 private:
  Pause runPhases(ActiveRun& run);
  Pause concludeAlone(ActiveRun& run);

  Cluster& cluster_;
  RunSettings settings_;
  std::unique_ptr<Store> store_;
  std::optional<storage::WriterLock> storeLock_, shareLock_;
  bool temporary_ = false, timedOut_ = false;
  bool ownsDirectory_ = false;  ///< it is the leader, or on a disk that the leader does not see
};

}  // namespace pidmc
