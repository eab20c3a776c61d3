#pragma once

#include "search/record.hpp"

namespace pidmc {

constexpr uint64_t kSmallestMemoryCap = uint64_t{64} << 20;

uint64_t residentBytes();
uint64_t peakResidentBytes();

/// Hands what the allocator holds in reserve back to the system.
void releaseFreeMemory();

/// The memory and threads that a process may use.
struct Resources {
  /// Fills in the defaults of this machine and its cgroup, shared among `processes` on it.
  explicit Resources(const Tuning& tuning, size_t processes = 1);

  /// What large buffers may take, given what is resident now and what libraries and stacks will add. Throws
  /// storage::OutOfMemory if that is next to nothing.
  size_t spareMemory() const;

  uint64_t memory;
  size_t threads;
  /// For tests: the most that spareMemory() gives, so that small models meet the disk.
  static inline size_t spareMemoryLimit = ~size_t{0};
};

}  // namespace pidmc
