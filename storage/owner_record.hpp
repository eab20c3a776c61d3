#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace pidmc::storage {

/// Who claims a store. The whole record is the *name* of an empty file, so it appears at once, is never torn,
/// and can be replaced or removed on the condition that it has not changed.
struct OwnerRecord {
  enum class Fate : uint8_t { Alive, Dead, Unknown };

  static OwnerRecord ofThisProcess(const std::string& store, uint64_t job, uint32_t rank);
  /// Nothing for a name that is no record.
  static std::optional<OwnerRecord> parse(const std::string& name);

  std::string name() const;
  /// "process 4211 on node17"
  std::string describe() const;

  /// What `observer` can tell of this owner without waiting for a heartbeat. `path` is the record's file.
  Fate fateSeenBy(const OwnerRecord& observer, const std::string& path) const;

  std::string host;
  uint64_t pid = 0;
  uint64_t boot = 0;               ///< differs for every start of a kernel; 0 if unknown, as is the next
  uint64_t namespaces = 0;         ///< those in which `pid` and `started` have their meaning
  uint64_t started = 0;            ///< tells the process from a later one with its pid
  uint64_t device = 0, inode = 0;  ///< of the store, which tell it from a copy
  uint64_t job = 0;                ///< shared by the ranks of one invocation
  uint64_t rank = 0;
  uint64_t locked = 0;  ///< 1 if it holds a real lock on the file
  uint64_t beat = 0;    ///< its last heartbeat, in milliseconds since 1970 by its own clock
};

uint64_t wallClockMilliseconds();

/// Counts from the start of the kernel. Unlike the steady clock, it goes on while the machine is suspended.
uint64_t uptimeMilliseconds();

}  // namespace pidmc::storage
