#pragma once

#include <deque>

#include "storage/inlet.hpp"
#include "storage/map_file.hpp"
#include "storage/recent_keys.hpp"
#include "storage/settler.hpp"

namespace pidmc::storage {

/// One share's visited states, within a fixed amount of memory. It leads keys through the tiers (tier.hpp):
///
///     inlet → RecentKeys → candidates ┄ settle() ┄→ FilterTier → LogJoin → IndexLookup → the log
///
/// The first answers at once, by shard. What it does not know waits as a *candidate*, since the other tiers
/// pay only for large batches. Invariant: a table that holds everything, or a filter if there is one, has
/// every logged state; and a key that is in the table is logged or a candidate.
class VisitedSet {
 public:
  struct Options {
    std::string directory;
    size_t memory = 0;
    size_t threads = 1;
    size_t width = 1;  ///< at least that of every page in the log
    Poll poll;
    Route route = Route::Cheapest;
  };

  /// Reads the log only if that is quick, and otherwise once doing without has cost as much.
  VisitedSet(StateLog& log, Options options);
  VisitedSet(const VisitedSet&) = delete;
  ~VisitedSet() { log_.keepUp(nullptr); }

  /// For one thread. An inlet that finds the set full makes room, while other inlets wait.
  Inlet inlet(Inlet::Diversion divert = {});

  // None of these may be called while an inlet is at work, which is why they take no locks.

  /// The depth at which candidates are logged.
  void setDepth(uint64_t depth) { depth_ = depth; }
  size_t width() const { return width_; }
  uint64_t candidates() const { return inMemory_ + settler_.spill().rows(); }
  /// A bound on what logging them takes.
  uint64_t candidateBytes() const { return inMemory_ * rowBytes() + 2 * settler_.spill().bytes(); }
  size_t candidateCapacity() const { return plan_.candidates; }
  /// Whether an inlet will soon have to make room.
  bool crowded() const;
  /// Whether settling has to ask the disk.
  bool onDisk() const { return plan_.knowledge != Knowledge::Table; }
  /// Moves the candidates to the disk and returns true, if that is a cheaper way to make room than settling.
  bool spill();
  /// Appends the candidates that are really new to the log.
  void settle();
  VisitedCounts counts() const PIDMC_UNCHECKED_LOCKING;

  /// The log is safe up to there.
  void noteCommit(LogMark committed) { mapFile_.save(map_, committed.point()); }

  bool indexIsDue(bool atCheckpoint) const;
  /// The free space that updateIndex() needs.
  uint64_t roomToIndex(LogMark committed) const;
  /// Adds the log up to `committed` to RocksDB, and with `mayMerge` merges its runs if that is due and the
  /// disk has room. There must be no candidates.
  void updateIndex(LogMark committed, bool mayMerge);

 private:
  struct alignas(64) Shard {
    explicit Shard(RecentKeys::Shared& shared) : recent(shared) {}
    bool isGrowing() const PIDMC_UNCHECKED_LOCKING { return recent.isGrowing(); }

    Mutex mutex;
    RecentKeys recent PIDMC_GUARDED_BY(mutex);
  };

  size_t receive(size_t index, uint64_t* rows, size_t count, size_t width);
  void lockShard(Shard& wanted, size_t index) PIDMC_ACQUIRES(wanted.mutex);
  bool siftInMemory(Shard& shard, uint64_t* rows, size_t count) PIDMC_REQUIRES(shard.mutex);
  void makeRoom(size_t width, uint64_t emptyingsSeen);

  // These run while every shard is locked, or no inlet is at work.
  void logNewStates();
  bool hasPaidForReadingLog() const;
  void arrange(Knowledge most) PIDMC_UNCHECKED_LOCKING;
  void rememberLog();
  void mergeIfDue();
  bool isRebuildDue() const;
  uint64_t lookupsSinceMerge() const;

  Knowledge mostKnowledge() const {
    return options_.route == Route::Cheapest ? Knowledge::Table : Knowledge::Filter;
  }
  uint64_t indexed() const { return index_ ? index_->size() : 0; }
  size_t rowBytes() const { return width_ * sizeof(uint64_t); }
  Workspace workspace() const { return {candidates_.data(), scratch_.data(), plan_.candidates, width_}; }

  StateLog& log_;
  Options options_;
  ThreadPool threadPool_;
  LogMap map_;
  MapFile mapFile_;
  std::optional<VisitedIndex> index_;
  BloomFilter filter_;
  RecentKeys::Shared table_;
  std::deque<Shard> shards_;
  Settler settler_;
  uint64_t avoidableScansAtUpdate_ = 0, lookupsAtMerge_ = 0, runsAfterRebuilding_ = 0;

  // These change only while every shard is locked, or no inlet is at work.
  MemoryPlan plan_;
  size_t width_;
  uint64_t depth_ = 0, settlings_ = 0, emptyings_ = 0, stalls_ = 0;
  MappedMemory candidates_, scratch_;
  std::exception_ptr failure_;

  std::atomic<size_t> inMemory_ = 0;  ///< of the candidates
};

}  // namespace pidmc::storage
