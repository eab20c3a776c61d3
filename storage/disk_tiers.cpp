#include "storage/disk_tiers.hpp"

namespace pidmc::storage {
namespace {

/// Merges the ascending rows before `middle` with those from there on.
void mergeHalves(Workspace batch, size_t middle) {
  withWidth(batch.width, [&](auto width) {
    const uint64_t *left = batch.first, *right = left + middle * width;
    const uint64_t *const leftEnd = right, *const rightEnd = left + batch.rows * width;
    uint64_t* out = batch.second;
    for (; left != leftEnd && right != rightEnd; out += width) {
      const uint64_t*& next = lessRow(right, left, width) ? right : left;
      copyRow(out, next, width);
      next += width;
    }
    std::copy(right, rightEnd, std::copy(left, leftEnd, out));
  });
}

}  // namespace

DiskTiers::DiskTiers(const Stored& stored, Route route, const Poll& poll, ThreadPool* threadPool)
    : stored_(stored),
      policy_(route),
      filter_(stored.filter),
      logJoin_(stored.log, stored.map, policy_, threadPool != nullptr ? *threadPool : alone_, poll),
      indexLookup_(stored.index, policy_, threadPool != nullptr ? *threadPool : alone_, poll) {}

/// A low guess only makes the scan go on for too long.
double DiskTiers::expectedNew(const Candidates& keys) const {
  if (!stored_.filter.exists()) return lastShareNew_ / 2 * static_cast<double>(keys.doubtful);
  constexpr double kHighestFalseRate = 0.999;
  const double rate = std::min(kHighestFalseRate, stored_.filter.falseRate(stored_.history.states));
  return static_cast<double>(keys.fresh) * rate / (1 - rate);
}

Workspace DiskTiers::sift(Workspace batch) {
  Candidates keys{batch.first, batch.width, 0, batch.rows, batch.second};
  if (stored_.filter.exists()) filter_.sift(keys);
  const size_t cleared = keys.fresh, doubtful = keys.doubtful;
  if (doubtful != 0) {
    const std::optional<VisitedIndex>& index = stored_.index;
    logJoin_.prepare(
        stored_.history, stored_.open,
        {stored_.history.states, index ? index->size() : 0, index ? index->runs() : 1, expectedNew(keys)});
    logJoin_.sift(keys);
    indexLookup_.sift(keys);
    PIDMC_INVARIANT(keys.doubtful == 0);
    lastShareNew_ = static_cast<double>(keys.fresh - cleared) / static_cast<double>(doubtful);
  }
  batch.rows = keys.fresh;
  if (cleared != 0 && cleared != keys.fresh) {
    mergeHalves(batch, cleared);
    std::swap(batch.first, batch.second);
  }
  return batch;
}

void DiskTiers::addCountsTo(VisitedCounts& counts) const {
  counts.add({.filter = filter_.counts(),
              .log = logJoin_.counts(),
              .index = indexLookup_.counts(),
              .scannedStates = logJoin_.scannedStates()});
}

}  // namespace pidmc::storage
