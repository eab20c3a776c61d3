#include "storage/index_policy.hpp"

#include <algorithm>

namespace pidmc::storage {
namespace {

/// At a checkpoint RocksDB is updated when it would grow by a third, so that a billion states make twenty
/// runs; but never for less than about a second's work.
constexpr uint64_t kGrowthDivisor = 3, kSmallRun = uint64_t{1} << 22;

/// Between checkpoints it is updated once the avoidable scans are this many times the missing states. Little
/// is asked of an update that adds half as much again, of which a run has few. A smaller one must have cost
/// in scans about what it will cost to merge.
constexpr uint64_t kScansBeforeLargeUpdate = 16, kScansBeforeSmallUpdate = 128;

/// Fewer take a few milliseconds in all, less than any update.
constexpr uint64_t kFewestAvoidableScans = uint64_t{1} << 22;

/// A few levels are left for the runs of one update.
constexpr size_t kMostRuns = kIndexLevels - 8;
/// Merging four at a time writes each key again once for every quadrupling of the index.
constexpr size_t kFewestRunsMerged = 4;
/// A run joins a merge if it is at most this much larger than the newer ones together.
constexpr uint64_t kLikeSizePercent = 30;
/// Probing a run takes as long as merging so many keys.
constexpr uint64_t kKeysMergedPerProbe = 2;
/// RocksDB merges a key in four times the time that it takes to write one from the log; and on one thread, as
/// version 7.8 does not divide a merge of chosen files. Writing is on all threads.
constexpr uint64_t kKeysWrittenPerKeyMerged = 8;

}  // namespace

bool isUpdateDue(uint64_t logged, uint64_t indexed, uint64_t avoidableScans, bool atCheckpoint) {
  const uint64_t missing = logged - indexed;
  if (atCheckpoint && missing >= std::max(indexed / kGrowthDivisor, kSmallRun)) return true;
  const uint64_t scansPerState = missing >= indexed / 2 ? kScansBeforeLargeUpdate : kScansBeforeSmallUpdate;
  return missing != 0 && avoidableScans > kFewestAvoidableScans + missing * scansPerState;
}

bool isWorthRebuilding(uint64_t bytesToMerge, uint64_t allBytes) {
  return bytesToMerge * kKeysWrittenPerKeyMerged > allBytes;
}

size_t runsToMerge(const std::vector<uint64_t>& runs, uint64_t lookups) {
  const size_t needed = runs.size() >= kMostRuns ? runs.size() - kMostRuns + kFewestRunsMerged : 0;
  size_t count = 0, paidFor = 0;
  for (uint64_t keys = 0; count < runs.size() && (count < std::max(needed, kFewestRunsMerged) ||
                                                  runs[count] * 100 <= keys * (100 + kLikeSizePercent));) {
    keys += runs[count++];
    if (count >= kFewestRunsMerged && lookups * (count - 1) * kKeysMergedPerProbe >= keys) paidFor = count;
  }
  return needed != 0 ? count : paidFor;
}

}  // namespace pidmc::storage
