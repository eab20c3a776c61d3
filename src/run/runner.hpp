#pragma once

#include "run/store.hpp"
#include "search/layered_search.hpp"
#include "storage/writer_claim.hpp"

namespace pidmc {

struct RunSettings {
  Tuning tuning;  ///< on resuming, a zero keeps the stored value
  SearchLimits limits;
  Supervisor::Options supervision;
  /// Whether the memory cap may be put on the whole process while the model is loaded: see withinMemory().
  bool ownsProcess = false;
  /// These are called on the leader alone: with warnings before the run starts, which it may stop by
  /// throwing; with a line for the user; and whenever verdicts may have come in.
  std::function<void(const std::vector<std::string>&)> warn;
  std::function<void(const std::string&)> tell;
  std::function<void(const Store&)> onVerdicts;
};

/// Takes a run through its phases: search, index, traces, temporal properties; for `decide`, in turns with
/// the methods. It holds the store's claim, and removes a temporary store that has finished when it is
/// destroyed. All calls but shelve() are collective.
class Runner {
 public:
  Runner(Cluster& cluster, RunSettings settings);
  Runner(const Runner&) = delete;
  ~Runner();

  /// Creates a store: in `directory`, or a temporary one if that is empty. Only the leader's job counts. A
  /// store of the same job is reopened, and one of another gives an InputError.
  void create(Job job, Reduction reduction, const std::string& directory);
  void reopen(const std::string& directory);

  /// For another thread that is about to end the process, because create() or reopen() takes too long: leaves
  /// a store that can be resumed, and returns its path, if there is a job yet. The runner is of no use after
  /// it.
  std::optional<std::string> shelve() PIDMC_UNCHECKED_LOCKING;

  /// Goes on until the run has finished or has to pause. Afterwards only the leader's store is up to date.
  Pause proceed();

  /// Once create() or reopen() has returned.
  Store* store() const { return store_.get(); }
  const RunStats& stats() const { return stats_; }
  bool timedOut() const { return timedOut_; }
  /// What the disk lacked room for, if this rank found that.
  const std::optional<DiskWatch::Shortage>& shortage() const { return shortage_; }

 private:
  void adopt(const storage::StoreDirectory& location, RunRecord record, bool onDisk);
  void openStored(const storage::StoreDirectory& location, const Job* asked);
  void load();
  void migrate();
  void claim(const std::string& directory);
  void claimVacant();
  void bringInOtherRanks(bool fresh);
  Resources resources() const;
  void tell(const std::string& line) const;
  void warn(const std::vector<std::string>& warnings) const;
  void noteVerdicts();
  void noteSlowPath();
  void noteTemporaryStore();
  ActiveRun activeRun(Supervisor& supervisor, DiskWatch& disk);
  void setUpSupervision();
  Pause superviseRun();
  Pause runPhases(ActiveRun run);
  Pause concludeAlone(ActiveRun run);

  Cluster& cluster_;
  RunSettings settings_;
  const Allowance allowance_;
  storage::WriterClaim::Options claiming_;

  /// Held by the loading thread whenever it replaces `store_` or `claim_`, which it alone does, so that
  /// shelve() sees them whole.
  Mutex shelving_;
  std::unique_ptr<Store> store_;
  std::unique_ptr<storage::WriterClaim> claim_;
  Reduction reduction_ PIDMC_GUARDED_BY(shelving_) = Reduction::Auto;
  bool onDisk_ PIDMC_GUARDED_BY(shelving_) = false;

  std::optional<storage::HostLock> shareLock_;
  std::optional<DiskWatch::Shortage> shortage_;
  RunStats stats_;
  size_t repairs_ = 0;
  bool temporary_ = false, timedOut_ = false, warnedOfGraph_ = false, toldOfSlowPath_ = false;
  bool needsRepair_ = false, toldOfStore_ = false;
  bool ownsDirectory_ = false;  ///< it is the leader, or on a disk that the leader does not see
};

}  // namespace pidmc
