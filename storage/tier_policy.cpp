#include "storage/tier_policy.hpp"

#include <algorithm>

#include "base/invariant.hpp"

namespace pidmc::storage {
namespace {

/// A stretch has this many states for each doubtful key, so that it outweighs building the join, and at least
/// 0.1 ms of them, since less would not repay waking the threads.
constexpr uint64_t kStatesPerDoubtfulKey = 4, kShortestScan = 1 << 16;

/// A Bloom filter with each key in one cache line errs more often than the textbook's formula says.
constexpr double kFalseRateMargin = 1.5;

/// A find costs cache misses that a miss does not. So only a stretch with fewer than one find in so many
/// states says what scanning on, into older layers, would cost.
constexpr uint64_t kStatesPerFindWhenQuiet = 64;

/// A measurement has the weight of its share of this many seconds, so that short ones count for little,
constexpr double kTrustedSeconds = 0.02;
/// but at most this weight, so that one stall of the machine does not turn the policy round.
constexpr double kHeaviestMeasurement = 0.25;

void blendIn(double& average, double seconds, uint64_t items) {
  const double weight = std::min(kHeaviestMeasurement, seconds / kTrustedSeconds);
  average += weight * (seconds / static_cast<double>(items) - average);
}

}  // namespace

bool TierPolicy::isWorthScanning(const Scan& scan, size_t doubtful) const {
  if (scan.unscanned > scan.indexed || route_ == Route::LogOnly) return true;
  if (route_ == Route::IndexFirst) return false;
  const auto keys = static_cast<double>(doubtful);
  const bool finishingIsCheaper = scanning(scan, scan.unscanned) <= lookingUp(scan, keys);
  const double mostToSave = lookingUp(scan, keys - kFalseRateMargin * scan.expectedNew);
  return finishingIsCheaper || scan.secondsByChoice + kShortestScan * secondsPerScan_ < mostToSave;
}

uint64_t TierPolicy::nextStretch(const Scan& scan, size_t doubtful) const {
  if (doubtful == 0 || scan.unscanned == 0 || !isWorthScanning(scan, doubtful)) return 0;
  return std::max<uint64_t>(kShortestScan, kStatesPerDoubtfulKey * doubtful);
}

void TierPolicy::noteScan(Scan& scan, const Stretch& stretch) {
  PIDMC_INVARIANT(stretch.passed != 0 && stretch.passed <= scan.unscanned &&
                  stretch.found <= stretch.doubtful);
  if (stretch.found < stretch.cost / kStatesPerFindWhenQuiet)
    blendIn(secondsPerScan_, stretch.seconds, stretch.cost);
  if (scan.unscanned <= scan.indexed) {
    scan.secondsByChoice += static_cast<double>(stretch.cost) * secondsPerScan_;
  } else if (lookingUp(scan, static_cast<double>(stretch.doubtful)) <
             scanning(scan, scan.unscanned - scan.indexed)) {
    avoidableScans_ += stretch.cost;
  }
  scan.unscanned -= stretch.passed;
}

void TierPolicy::noteLookups(size_t keys, size_t runs, double seconds) {
  blendIn(secondsPerProbe_, seconds, keys * runs);
}

}  // namespace pidmc::storage
