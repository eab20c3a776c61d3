#include "storage/memory_plan.hpp"

#include <algorithm>
#include <bit>
#include <string>

#include "storage/error.hpp"
#include "storage/recent_keys.hpp"

namespace pidmc::storage {
namespace {

/// Shares of the memory, in percent. Look-ups are sorted and seldom return to a block, so RocksDB's cache
/// needs little more than its indexes. The filter gets most, as each key that it clears is spared the disk.
/// The candidates' share is taken twice, the second time as scratch for sorting.
constexpr size_t kCacheShare = 3, kFilterShare = 40;
constexpr size_t kCandidateShareBesideTable = 10, kCandidateShareBesideFilter = 16, kCandidateShareAlone = 28;

/// With fewer bits for each state, a filter doubts a quarter of the new keys, and its memory does more good
/// elsewhere.
constexpr size_t kFewestFilterBits = 4;

/// In memory a larger batch wins nothing. On disk it makes fewer spills, but sorts more slowly.
constexpr size_t kMostCandidatesInMemory = size_t{1} << 22, kMostCandidatesOnDisk = size_t{1} << 26;

/// On disk the table is for keys of the last few batches, so it stops growing with the memory when they do.
constexpr size_t kSlotsPerCandidateOnDisk = 3;
/// Until the log is read it is small, so that touching all its pages takes no time.
constexpr size_t kFirstCacheBytes = size_t{8} << 20;

/// Every search of a map passes all its extents, so more than a million would cost more than they save.
constexpr size_t kLargestMapBytes = size_t{32} << 20;

/// Small, so that a run of a few states touches few pages.
constexpr size_t kFirstTableWords = 256;
/// A table that is refilled from the log starts this many percent short of having to grow.
constexpr size_t kRefillHeadroom = 8;

/// Both of an inlet's buffers together stay within a processor's second cache.
constexpr size_t kInletBytes = size_t{1} << 17, kInletCacheBytes = size_t{1} << 18;

/// Four shards for each thread make it rare that two want the same; more make each batch too short.
constexpr size_t kShardsPerThread = 4, kFewestShards = 16, kMostShards = 256;

/// However long the keys, each thread holds one for every shard, and this many to make and index them.
constexpr size_t kRowsHeldByThread = 64;
/// Long keys make for large blocks, of which RocksDB holds several while it writes or merges.
constexpr size_t kRowsInBlocks = 512, kLargestBlockShare = 20;
/// It keeps each file's first and last key, and copies of them while it changes its list of files.
constexpr size_t kRowsPerIndexFile = 12, kBytesPerIndexFile = 2048;

size_t bytesOfIndexFiles(uint64_t files, size_t width) {
  return files * (kRowsPerIndexFile * width * sizeof(uint64_t) + kBytesPerIndexFile);
}

size_t percent(size_t whole, size_t share) { return whole / 100 * share + whole % 100 * share / 100; }

}  // namespace

MemoryPlan::MemoryPlan(size_t memory, size_t threads)
    : shards(std::clamp(std::bit_ceil(kShardsPerThread * threads), kFewestShards, kMostShards)),
      memory_(memory),
      threads_(threads) {}

size_t MemoryPlan::batchRows(size_t width) const {
  // Inlets are not planned for, so under a tiny budget they shrink with it.
  const size_t bytes = std::min(kInletBytes, memory_ / 64 / threads_);
  return std::clamp<size_t>(bytes / (shards * width * sizeof(uint64_t)), 1, KeyTable::kBatch);
}

size_t MemoryPlan::inletCacheBytes() const { return std::min(kInletCacheBytes, memory_ / 16); }

size_t MemoryPlan::indexCacheBytes() const { return percent(memory_, kCacheShare); }

size_t MemoryPlan::mapBytes(size_t memory) { return std::min(kLargestMapBytes, memory / 64); }

bool MemoryPlan::isFilterOfUse(uint64_t states) const {
  return states / 8 * kFewestFilterBits <= filterBytes;
}

bool MemoryPlan::provideForIndex(uint64_t files, size_t width) {
  // A few files of short keys fit into what is set aside for libraries.
  constexpr size_t kBytesUnplanned = size_t{1} << 20;
  if (bytesOfIndexFiles(files, width) <= bytesOfIndexFiles(indexFiles_, width) + kBytesUnplanned)
    return false;
  indexFiles_ = files + files / 4;
  return true;
}

void MemoryPlan::divide(uint64_t states, size_t width, Knowledge most) {
  const size_t rowBytes = width * sizeof(uint64_t);
  const auto require = [&](bool enough) {
    if (!enough) throw OutOfMemory("states of " + std::to_string(rowBytes) + " bytes");
  };
  const size_t heldByThreads = threads_ * (shards + kRowsHeldByThread) * rowBytes;
  require(heldByThreads <= memory_ / 2);
  const size_t heldByIndex = std::min(percent(memory_, kLargestBlockShare), kRowsInBlocks * rowBytes) +
                             bytesOfIndexFiles(indexFiles_, width);
  if (heldByThreads + heldByIndex >= memory_) throw OutOfMemory("RocksDB's list of its files");
  const size_t memory = memory_ - heldByThreads - heldByIndex;

  MemoryPlan next = *this;
  size_t tableSlots = 0;
  const auto giveCandidates = [&](size_t share, size_t most) {
    next.candidates = std::min(percent(memory, share) / rowBytes, most);
    // On disk there is also the spill's map, and the copy that is saved is as large as the map itself.
    const size_t maps = mapBytes(memory_) * (next.knowledge == Knowledge::Table ? 1 : 3);
    const size_t taken =
        percent(memory, kCacheShare) + maps + next.filterBytes + 2 * next.candidates * rowBytes;
    tableSlots = (memory - std::min(memory, taken)) / rowBytes;
    // Two shards' worth is held back, since old and new tables exist side by side while they grow.
    next.largestSlots = tableSlots / (shards + 2);
  };
  next.knowledge = most;
  if (most == Knowledge::Table) {
    giveCandidates(kCandidateShareBesideTable, kMostCandidatesInMemory);
    next.firstSlots =
        states / shards * 100 / (RecentKeys::kGrowAt - kRefillHeadroom) + kFirstTableWords / width + 1;
    if (next.firstSlots > next.largestSlots) next.knowledge = Knowledge::Filter;
  }
  if (next.knowledge == Knowledge::Filter) {
    if (knowledge != Knowledge::Filter) next.filterBytes = percent(memory, kFilterShare);
    if (!next.isFilterOfUse(states)) next.knowledge = Knowledge::Nothing;
  }
  if (next.knowledge != Knowledge::Table) {
    const bool hasFilter = next.knowledge == Knowledge::Filter;
    if (!hasFilter) next.filterBytes = 0;
    giveCandidates(hasFilter ? kCandidateShareBesideFilter : kCandidateShareAlone, kMostCandidatesOnDisk);
    const size_t useful =
        most == Knowledge::NotYet ? kFirstCacheBytes / rowBytes : kSlotsPerCandidateOnDisk * next.candidates;
    next.firstSlots = std::min(tableSlots, useful) / shards + 1;
  }
  next.batch = batchRows(width);
  // Unless a few batches of every thread fit, the set would settle without ever getting further.
  const bool fits = next.candidates >= 32 + 4 * threads_ * next.batch &&
                    percent(tableSlots / shards, RecentKeys::kFullAt) >= 4 + 2 * next.batch;
  if (!fits && next.knowledge == Knowledge::Filter) return divide(states, width, Knowledge::Nothing);
  require(fits);
  *this = next;
}

}  // namespace pidmc::storage
