#pragma once

#include <functional>

#include "search/cluster.hpp"
#include "search/host.hpp"
#include "search/record.hpp"

namespace pidmc {

/// The program and its libraries alone take about half of this.
constexpr uint64_t kSmallestMemoryCap = uint64_t{64} << 20;

/// A field of /proc/self/status, such as "VmData:".
uint64_t processBytes(std::string_view field);
uint64_t residentBytes();
uint64_t peakResidentBytes();

/// Hands what the allocator holds in reserve back to the system.
void releaseFreeMemory();

/// Runs `work`, which allocates as it likes, such that the kernel refuses the *whole process* any memory that
/// could take it past `cap`. Throws storage::OutOfMemory then.
void withinMemory(uint64_t cap, const std::function<void()>& work);

/// This rank's part of its host. Collective.
Allowance allowanceIn(Cluster& cluster);

/// The memory and threads that a process may use.
struct Resources {
  /// Fills in the defaults from the allowance.
  explicit Resources(const Tuning& tuning, const Allowance& allowance = allowanceIn(Cluster::solo()));

  /// What large buffers may take, given what is resident now and what libraries and stacks will add. Throws
  /// storage::OutOfMemory if that is next to nothing.
  size_t spareMemory() const;

  /// Each thread has a copy of that much code, and one more makes the first key or a trace. Takes fewer
  /// threads if the copies would fill a third of the cap.
  void setCodeBytes(uint64_t bytes);

  uint64_t memory;
  size_t threads;
  uint64_t reserved = 0;  ///< for what is needed only now and then
  /// For tests: the most that spareMemory() gives, so that small models meet the disk.
  static inline size_t spareMemoryLimit = ~size_t{0};
};

}  // namespace pidmc
