#pragma once

#include "search/active_run.hpp"
#include "search/serialisation.hpp"

namespace pidmc {

/// The search at a moment when this rank's log, cursor and tally agree.
struct Snapshot {
  RankReport report;  ///< its counters are those since the search was opened
  uint64_t layer = 0;
  SearchEnd end = SearchEnd::NotYet;
  bool pumpSearchDue = false;
  uint64_t unexpandedDeadlocks = 0;
};

/// The commit protocol. Nothing else writes a manifest, or deletes what one may refer to.
///
/// **Invariant.** The manifest on disk refers only to bytes that are synced and will never change. In those,
/// every successor of a state before a share's cursor is in its owner's log, and the counters are those of
/// exactly these states. RocksDB holds a prefix of each committed log. So after a crash at any point, cutting
/// each file back to the length in the manifest gives a run that merely has not got as far.
///
/// **Order.**
/// 1. Data is synced. For a log that is done here; an array is synced by PagedArray::save(), the only source
///    of the SavedArray by which a record can refer to it.
/// 2. The ranks report to one another, so the leader knows that all have synced.
/// 3. The leader writes a temporary manifest, syncs it, renames it over the old one and syncs the directory.
///    The rename is the commit.
/// 4. The ranks wait for that.
/// 5. Only now may RocksDB take in the newly committed states, since it cannot give any back; and only now
///    may files that the old manifest needed be deleted.
///
/// The commits are collective. commit() leaves out step 2, as only the leader writes arrays.
class Committer {
 public:
  explicit Committer(ActiveRun& run) : run_(run), record_(run.record) {}

  /// The first manifest of a store, which refers to no other file.
  static void begin(const storage::StoreDirectory& directory, const RunRecord& record);

  /// By the leader alone and on any thread, while no search is open: the record has gained only verdicts and
  /// their traces.
  static void commitVerdicts(const storage::StoreDirectory& directory, RunRecord& record,
                             Supervisor& supervisor);
  /// Likewise, and it ends a run that has needed no search.
  static void commitEndWithoutStates(const storage::StoreDirectory& directory, RunRecord& record,
                                     Supervisor& supervisor);

  /// For a record that has gained no states.
  void commit();
  /// `log` may have grown since the snapshot. `before` are the counters from when the search was opened.
  void commitSearch(storage::StateLog& log, const Snapshot& snapshot, const Counters& before);
  /// Switches to the next generation of shares, of which `mine` and `log` are this rank's.
  void commitShares(RunRecord next, const ShareRecord& mine, storage::StateLog& log);
  /// Ends the run. If that cannot be stored, the record stays unfinished.
  void commitEnd();

  /// How much of this rank's log RocksDB may take in.
  storage::LogMark indexable() const { return record_.shares[run_.cluster.rank()].end; }
  /// For one rank on each disk.
  static void removeOtherGenerations(const storage::StoreDirectory& directory, const RunRecord& record);

 private:
  void adopt(const std::vector<std::string>& reports, const Snapshot& snapshot, const Counters& before);
  void publish();

  ActiveRun& run_;
  RunRecord& record_;
};

}  // namespace pidmc
