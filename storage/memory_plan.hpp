#pragma once

#include <cstddef>
#include <cstdint>

namespace pidmc::storage {

/// What memory knows of all the states, from the most to the least.
enum class Knowledge : uint8_t {
  Table,    ///< the keys themselves
  Filter,   ///< a Bloom filter of them
  Nothing,  ///< they are too many even for that
  NotYet,   ///< the log has not been read since the store was opened
};

/// How a visited set divides its memory.
class MemoryPlan {
 public:
  MemoryPlan(size_t memory, size_t threads);

  /// Plans for `states` keys of `width` words, with the most knowledge that fits, but no more than `most`. A
  /// filter keeps its size. Throws OutOfMemory, and is then unchanged.
  void divide(uint64_t states, size_t width, Knowledge most);
  bool isFilterOfUse(uint64_t states) const;
  /// Sets room aside for an index of so many files. Returns whether that calls for dividing afresh.
  bool provideForIndex(uint64_t files, size_t width);

  /// The rows that an inlet gathers for a shard before it delivers them.
  size_t batchRows(size_t width) const;
  size_t inletCacheBytes() const;
  size_t indexCacheBytes() const;
  /// Of one LogMap, within this much memory.
  static size_t mapBytes(size_t memory);

  size_t shards;
  Knowledge knowledge = Knowledge::NotYet;
  size_t candidates = 0, batch = 0;         ///< in rows
  size_t firstSlots = 0, largestSlots = 0;  ///< of one shard's table
  size_t filterBytes = 0;

 private:
  size_t memory_, threads_;
  uint64_t indexFiles_ = 0;
};

}  // namespace pidmc::storage
