#include "storage/tier_policy.hpp"

#include <algorithm>

#include "base/invariant.hpp"

namespace pidmc::storage {
namespace {

/// A stretch has this many states for each doubtful key, so that it outweighs building the join.
constexpr uint64_t kStatesPerDoubtfulKey = 4;

/// A Bloom filter with each key in one cache line errs more often than the textbook's formula says.
constexpr double kFalseRateMargin = 1.5;

/// A find costs cache misses that a miss does not. So only a stretch with fewer than one find in so many
/// states says what scanning on, into older layers, would cost.
constexpr uint64_t kStatesPerFindWhenQuiet = 64;

/// A measurement has the weight of its share of this many seconds, so that short ones count for little,
constexpr double kTrustedSeconds = 0.02;
/// but at most this weight, so that one stall of the machine does not turn the policy round.
constexpr double kHeaviestMeasurement = 0.25;

/// Each update adds a sorted run that every look-up has to probe. So at a checkpoint RocksDB is updated when
/// it would grow by an eighth, but never for less than about a second's work, and always for a minute's.
constexpr uint64_t kGrowthDivisor = 8, kSmallRun = uint64_t{1} << 22, kLargeRun = uint64_t{1} << 28;

/// Between checkpoints it is updated once the avoidable scans are this many times the missing states. Those
/// are written once in any case, so little is asked of an update that adds half as much again, of which a run
/// has few. A smaller one must have cost in scans about what it costs to write.
constexpr uint64_t kScansBeforeLargeUpdate = 16, kScansBeforeSmallUpdate = 128;

/// Fewer take a few milliseconds in all, less than any update.
constexpr uint64_t kFewestAvoidableScans = uint64_t{1} << 22;

void blendIn(double& average, double seconds, uint64_t items) {
  const double weight = std::min(kHeaviestMeasurement, seconds / kTrustedSeconds);
  average += weight * (seconds / static_cast<double>(items) - average);
}

}  // namespace

bool TierPolicy::isWorthScanning(const Scan& scan, size_t doubtful) const {
  if (scan.unscanned > scan.indexed || route_ == Route::LogOnly) return true;
  if (route_ == Route::IndexFirst) return false;
  const auto keys = static_cast<double>(doubtful);
  const bool finishingIsCheaper = scanning(scan.unscanned) <= lookingUp(keys);
  const double mostToSave = lookingUp(keys - kFalseRateMargin * scan.expectedNew);
  return finishingIsCheaper || scan.secondsByChoice + scanning(kShortestScan) < mostToSave;
}

uint64_t TierPolicy::nextStretch(const Scan& scan, size_t doubtful) const {
  if (doubtful == 0 || !isWorthScanning(scan, doubtful)) return 0;
  const uint64_t most = scan.unscanned - (route_ == Route::IndexFirst ? scan.indexed : 0);
  return std::min(most, std::max<uint64_t>(kShortestScan, kStatesPerDoubtfulKey * doubtful));
}

void TierPolicy::noteScan(Scan& scan, uint64_t states, size_t doubtful, size_t found, double seconds) {
  PIDMC_INVARIANT(states != 0 && states <= scan.unscanned && found <= doubtful);
  if (found < states / kStatesPerFindWhenQuiet) blendIn(secondsPerScan_, seconds, states);
  if (scan.unscanned <= scan.indexed) {
    scan.secondsByChoice += scanning(states);
  } else if (lookingUp(static_cast<double>(doubtful)) < scanning(scan.history - scan.indexed)) {
    avoidableScans_ += states;
  }
  scan.unscanned -= states;
}

void TierPolicy::noteLookups(size_t keys, double seconds) { blendIn(secondsPerLookup_, seconds, keys); }

bool TierPolicy::indexIsDue(uint64_t logged, uint64_t indexed, bool atCheckpoint) const {
  const uint64_t missing = logged - indexed;
  if (missing == 0 || route_ != Route::Cheapest) return missing != 0 && route_ == Route::IndexFirst;
  if (atCheckpoint && missing >= std::clamp(indexed / kGrowthDivisor, kSmallRun, kLargeRun)) return true;
  const uint64_t scansPerState = missing >= indexed / 2 ? kScansBeforeLargeUpdate : kScansBeforeSmallUpdate;
  return avoidableScans_ > kFewestAvoidableScans + missing * scansPerState;
}

}  // namespace pidmc::storage
