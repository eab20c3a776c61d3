#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

// When RocksDB's universal compaction merges the index's sorted runs. No key is ever overwritten, so merging
// wins no space back; it only spares look-ups, and is put off until there are many runs.
namespace pidmc::storage {

/// Half of the index's levels, so that runs which come during a merge still find a level each.
constexpr size_t kRunsBeforeMerging = 20;
/// Merging four at a time writes each key again once for every quadrupling of the index.
constexpr size_t kFewestRunsMerged = 4;
/// A run joins a merge if it is at most this much larger than the newer ones in it together.
constexpr unsigned kLikeSizePercent = 30;

/// A bound on the bytes that the next merge writes before it frees its inputs. `runs` are sizes, newest
/// first.
inline uint64_t largestMerge(const std::vector<uint64_t>& runs) {
  if (runs.size() < kRunsBeforeMerging) return 0;
  // With no runs of like size, the newest are merged until few enough are left.
  const auto surplus = static_cast<std::ptrdiff_t>(runs.size() - kRunsBeforeMerging + 2);
  uint64_t largest = std::accumulate(runs.begin(), runs.begin() + surplus, uint64_t{0});
  for (size_t first = 0; first < runs.size(); ++first) {
    uint64_t sum = runs[first];
    size_t end = first + 1;
    while (end < runs.size() && runs[end] * 100 <= sum * (100 + kLikeSizePercent)) sum += runs[end++];
    if (end - first >= kFewestRunsMerged) largest = std::max(largest, sum);
  }
  return largest;
}

}  // namespace pidmc::storage
