#pragma once

#include <cstddef>
#include <cstdint>

namespace pidmc::storage {

/// Which way doubtful keys go. Every route gives the same states.
enum class Route : uint8_t {
  Cheapest,  ///< by the costs measured so far
  /// For tests, both leave memory at once and forget at every settling, so that even a small run uses the
  /// disk.
  LogOnly,
  IndexFirst,  ///< the log is scanned only as far as RocksDB lacks it, which is caught up whenever it may be
};

/// Chooses between the two tiers on disk.
///
/// Most doubtful keys repeat a state of the last few layers, and comparing them with one state of the log
/// costs a thousandth of a look-up in RocksDB. So the log is scanned backwards first. How far that pays is
/// not known beforehand, so it is the rent-or-buy problem: scan until that has cost as much as looking up the
/// keys that are left would, and then look them up. This never costs more than twice the best choice.
///
/// Scans are priced in states that are read, which are fewer than those that are passed.
class TierPolicy {
 public:
  /// Where one scan of the log stands.
  struct Scan {
    uint64_t history = 0;    ///< the states to compare with: the log's first so many
    uint64_t indexed = 0;    ///< those of them that RocksDB holds
    size_t runs = 1;         ///< that a look-up has to probe
    double expectedNew = 0;  ///< the doubtful keys that are in fact new, and so will never be found
    uint64_t unscanned = history;
    double costPerState = 1;     ///< of those that are unscanned
    double secondsByChoice = 0;  ///< spent on states that RocksDB holds too
  };

  struct Stretch {
    uint64_t passed, cost;
    size_t doubtful, found;
    double seconds;
  };

  explicit TierPolicy(Route route) : route_(route) {}

  /// How much more to spend on scanning for `doubtful` keys; 0 if RocksDB is to have the rest.
  uint64_t nextStretch(const Scan& scan, size_t doubtful) const;
  void noteScan(Scan& scan, const Stretch& stretch);
  void noteLookups(size_t keys, size_t runs, double seconds);

  /// The cost of the scans that were made only because RocksDB lacked states, where asking it would have been
  /// cheaper.
  uint64_t avoidableScans() const { return avoidableScans_; }

 private:
  double scanning(const Scan& scan, uint64_t states) const {
    return static_cast<double>(states) * scan.costPerState * secondsPerScan_;
  }
  double lookingUp(const Scan& scan, double keys) const {
    return keys * static_cast<double>(scan.runs) * secondsPerProbe_;
  }
  bool isWorthScanning(const Scan& scan, size_t doubtful) const;

  Route route_;
  /// Running averages, which start from what short keys cost when the files are in the page cache.
  double secondsPerScan_ = 2e-9, secondsPerProbe_ = 2e-6;
  uint64_t avoidableScans_ = 0;
};

}  // namespace pidmc::storage
