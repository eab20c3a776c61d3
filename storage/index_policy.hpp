#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

// When RocksDB takes in more of the log, and when it merges its sorted runs. Every state is written to it
// once in any case. No key is ever overwritten, so merging wins no space back; it only spares look-ups, which
// probe every run, and is put off until they have paid for it.
namespace pidmc::storage {

/// Each run has a level of RocksDB to itself.
constexpr int kIndexLevels = 40;

/// Whether adding the missing states pays: at any time, or given that a checkpoint is being made anyway.
/// `avoidableScans` are those since the last update (TierPolicy).
bool isUpdateDue(uint64_t logged, uint64_t indexed, uint64_t avoidableScans, bool atCheckpoint);

/// Whether writing the whole index again from the log is quicker than a merge that is due.
bool isWorthRebuilding(uint64_t bytesToMerge, uint64_t allBytes);

/// How many of the newest runs to merge now; 0 for none. `runs` are their sizes in keys, newest first, and
/// `lookups` the keys that were looked up since the last merge.
size_t runsToMerge(const std::vector<uint64_t>& runs, uint64_t lookups);

}  // namespace pidmc::storage
