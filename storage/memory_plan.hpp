#pragma once

#include <cstddef>
#include <cstdint>

namespace pidmc::storage {

/// How a visited set divides its memory.
class MemoryPlan {
 public:
  MemoryPlan(size_t memory, size_t threads);

  /// Plans for `states` keys of `width` words. Once on disk it stays there, and keeps the size of its filter.
  /// Throws OutOfMemory, and is then unchanged.
  void divide(uint64_t states, size_t width, bool leaveMemory);

  /// The rows that an inlet gathers for a shard before it delivers them.
  size_t batchRows(size_t width) const;
  size_t inletCacheBytes() const;
  size_t indexCacheBytes() const;

  size_t shards;
  bool onDisk = false;                      ///< the states have outgrown the table
  size_t candidates = 0, batch = 0;         ///< in rows
  size_t firstSlots = 0, largestSlots = 0;  ///< of one shard's table
  size_t filterBytes = 0;

 private:
  size_t memory_, threads_;
};

}  // namespace pidmc::storage
