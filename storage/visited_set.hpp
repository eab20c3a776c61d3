#pragma once

#include <deque>
#include <optional>

#include "storage/bloom_filter.hpp"
#include "storage/history_filter.hpp"
#include "storage/key_table.hpp"

namespace pidmc::storage {

/// One share's visited states, within a fixed amount of memory. Keys are offered through inlets and become
/// *candidates*; settle() appends the ones that are really new to the log.
///
/// While all states fit, a hash table decides at once. After that the table only remembers recent keys, a
/// Bloom filter clears most new ones, and the remaining candidates are compared with the disk in batches.
class VisitedSet {
 public:
  struct Options {
    std::string directory;
    size_t memory = 0;
    size_t threads = 1;
    size_t width = 1;  ///< at least that of every page in the log
    Poll poll;
  };

  /// One thread's way in. An inlet that finds the set full settles it, while other inlets wait.
  class Inlet {
   public:
    /// Takes away rows that belong elsewhere, moves the rest to the front and returns their number.
    using Diversion = std::function<size_t(uint64_t* rows, size_t count, size_t width)>;

    explicit Inlet(VisitedSet& set, Diversion divert = {})
        : set_(set), divert_(std::move(divert)), counts_(set.shards_.size()) {}
    void add(const uint64_t* rows, size_t count, size_t width);
    void flush();

   private:
    friend class VisitedSet;
    void distribute(const uint64_t* rows, size_t count, size_t width);
    void deliver(size_t shard);
    void widen(size_t width);

    VisitedSet& set_;
    Diversion divert_;
    /// Set if its keys come from the log, and are no candidates: the locks to take in place of the shards'
    /// own.
    std::mutex* rememberUnder_ = nullptr;
    size_t width_ = 0, capacity_ = 0;
    std::vector<uint64_t> recent_, unseen_;
    std::vector<uint64_t> rows_;  ///< a buffer for each shard
    std::vector<uint32_t> counts_;
  };

  /// Reads the whole log.
  VisitedSet(StateLog& log, Options options);

  // None of these may be called while an inlet is at work.

  /// The depth at which candidates are logged.
  void setDepth(uint64_t depth) { depth_ = depth; }
  size_t width() const { return width_; }
  size_t candidates() const { return certain_ + doubtful_; }
  size_t candidateCapacity() const { return capacity_; }
  /// Whether an inlet will soon have to settle.
  bool crowded() const;
  /// Whether the states have outgrown the memory.
  bool onDisk() const { return onDisk_; }
  void settle();

  /// Whether enough states are missing from RocksDB that adding them pays: at any time, or, with
  /// `atCheckpoint`, given that a checkpoint is being made anyway.
  bool indexIsDue(bool atCheckpoint) const;
  /// The free space that updateIndex() and the merge after it may take.
  uint64_t roomToIndex(LogMark committed) const;
  /// The free space that a merge which is due or under way may yet take.
  uint64_t roomToMerge() const { return index_ ? index_->roomToMerge(0) : 0; }
  /// Adds the log up to `committed` to RocksDB. There must be no candidates.
  void updateIndex(LogMark committed);

 private:
  struct alignas(64) Shard {
    std::mutex mutex;
    std::atomic<bool> growing = false;
    KeyTable table;
    BloomFilter filter;
  };

  enum class Outcome : uint8_t { Taken, NeedsRoom, NeedsWidening };

  Outcome offer(Shard& shard, uint64_t* rows, size_t count, size_t width, bool remembering);
  std::unique_lock<std::mutex> lockShard(size_t index);
  void growIfDue(Shard& shard, size_t keys, bool force);
  bool makeRoomInTable(Shard& shard, size_t count, bool force);
  void makeRoom(size_t width, uint64_t settlesSeen);
  void logNewStates();
  void arrange(bool onDisk);
  void rememberLog();
  uint64_t indexed() const { return index_ ? index_->size() : 0; }
  size_t rowBytes() const { return width_ * sizeof(uint64_t); }
  size_t batchRows(size_t width) const;

  StateLog& log_;
  Options options_;
  Crew crew_;
  std::optional<VisitedIndex> index_;
  HistoryFilter history_;
  std::deque<Shard> shards_;

  // These change only while every shard is locked, or no inlet is at work.
  size_t width_;
  uint64_t depth_ = 0, settles_ = 0;
  bool onDisk_ = false;
  LogMark forgotten_;  ///< the tables hold every state after this
  size_t tableBudget_ = 0, filterBytes_ = 0, capacity_ = 0, batchLimit_ = 0;
  MappedMemory candidates_;  ///< the certainly new from the front, the doubtful from the back
  MappedMemory scratch_;
  std::exception_ptr failure_;

  std::atomic<size_t> certain_ = 0, doubtful_ = 0;
  std::atomic<bool> tableCrowded_ = false;
  std::mutex growingLarge_;
};

}  // namespace pidmc::storage
