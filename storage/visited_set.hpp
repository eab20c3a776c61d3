#pragma once

#include <deque>

#include "storage/filter_tier.hpp"
#include "storage/index_lookup.hpp"
#include "storage/inlet.hpp"
#include "storage/log_join.hpp"
#include "storage/recent_keys.hpp"
#include "storage/visited_counts.hpp"

namespace pidmc::storage {

/// One share's visited states, within a fixed amount of memory. It leads keys through the tiers (tier.hpp):
///
///     inlet → RecentKeys → FilterTier → candidates ┄ settle() ┄→ LogJoin → IndexLookup → the log
///
/// The first two answer at once, by shard. What they do not know waits as a *candidate*, since the tiers on
/// disk pay only for large batches. Invariant: every logged state is in the table or before `forgotten_`, and
/// once the set is on disk the filter has them all.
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

  /// Reads the whole log.
  VisitedSet(StateLog& log, Options options);

  /// For one thread. An inlet that finds the set full settles it, while other inlets wait.
  Inlet inlet(Inlet::Diversion divert = {});

  // None of these may be called while an inlet is at work, which is why they take no locks.

  /// The depth at which candidates are logged.
  void setDepth(uint64_t depth) { depth_ = depth; }
  size_t width() const { return width_; }
  size_t candidates() const { return fresh_ + doubtful_; }
  size_t candidateCapacity() const { return plan_.candidates; }
  /// Whether an inlet will soon have to settle.
  bool crowded() const;
  /// Whether the states have outgrown the memory.
  bool onDisk() const { return plan_.onDisk; }
  /// Appends the candidates that are really new to the log, in order.
  void settle();
  VisitedCounts counts() const PIDMC_UNCHECKED_LOCKING;

  bool indexIsDue(bool atCheckpoint) const {
    return policy_.indexIsDue(log_.states(), indexed(), atCheckpoint);
  }
  /// The free space that updateIndex() and the merge after it may take.
  uint64_t roomToIndex(LogMark committed) const;
  /// The free space that a merge which is due or under way may yet take.
  uint64_t roomToMerge() const { return index_ ? index_->roomToMerge(0) : 0; }
  /// Adds the log up to `committed` to RocksDB. There must be no candidates.
  void updateIndex(LogMark committed);

 private:
  struct alignas(64) Shard {
    explicit Shard(RecentKeys::Shared& shared) : recent(shared) {}
    bool isGrowing() const PIDMC_UNCHECKED_LOCKING { return recent.isGrowing(); }

    Mutex mutex;
    RecentKeys recent PIDMC_GUARDED_BY(mutex);
    FilterTier filter PIDMC_GUARDED_BY(mutex);
  };

  size_t receive(size_t index, uint64_t* rows, size_t count, size_t width);
  void lockShard(Shard& wanted, size_t index) PIDMC_ACQUIRES(wanted.mutex);
  bool siftInMemory(Shard& shard, uint64_t* rows, size_t count) PIDMC_REQUIRES(shard.mutex);
  void makeRoom(size_t width, uint64_t settlingsSeen);

  // These run while every shard is locked, or no inlet is at work.
  size_t siftOnDisk();
  void logNewStates();
  void arrange(bool leaveMemory) PIDMC_UNCHECKED_LOCKING;
  void rememberLog();

  uint64_t indexed() const { return index_ ? index_->size() : 0; }
  size_t rowBytes() const { return width_ * sizeof(uint64_t); }
  uint64_t* candidateAt(size_t row) const { return candidates_.data() + row * width_; }

  StateLog& log_;
  Options options_;
  Crew crew_;
  std::optional<VisitedIndex> index_;
  TierPolicy policy_;
  RecentKeys::Shared table_;
  std::deque<Shard> shards_;
  LogJoin logJoin_;
  IndexLookup indexLookup_;

  // These change only while every shard is locked, or no inlet is at work.
  MemoryPlan plan_;
  size_t width_;
  uint64_t depth_ = 0, settlings_ = 0, stalls_ = 0;
  LogMark forgotten_;
  MappedMemory candidates_;  ///< the fresh from the front, the doubtful from the back
  MappedMemory scratch_;
  std::exception_ptr failure_;

  std::atomic<size_t> fresh_ = 0, doubtful_ = 0;
};

}  // namespace pidmc::storage
