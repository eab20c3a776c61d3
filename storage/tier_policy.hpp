#pragma once

#include <cstddef>
#include <cstdint>

namespace pidmc::storage {

/// Which way doubtful keys go. Every route gives the same states.
enum class Route : uint8_t {
  Cheapest,  ///< by the costs measured so far
  /// For tests. Both forget the table at every settling, so that even a small run uses the disk.
  LogOnly,
  IndexFirst,  ///< the log is scanned only as far as RocksDB lacks it, which is caught up whenever it may be
};

/// Chooses between the two tiers on disk, and says when RocksDB should catch up with the log.
///
/// Most doubtful keys repeat a state of the last few layers, and comparing them with one state of the log
/// costs a thousandth of a look-up in RocksDB. So the log is scanned backwards first. How far that pays is
/// not known beforehand, so it is the rent-or-buy problem: scan until that has cost as much as looking up the
/// keys that are left would, and then look them up. This never costs more than twice the best choice.
class TierPolicy {
 public:
  /// The log is scanned in stretches of at least this many states, about 0.1 ms: less would not repay waking
  /// the threads.
  static constexpr uint64_t kShortestScan = 1 << 16;

  /// Where one scan of the log stands.
  struct Scan {
    uint64_t history = 0;    ///< the states to compare with: the log's first so many
    uint64_t indexed = 0;    ///< those of them that RocksDB holds
    double expectedNew = 0;  ///< the doubtful keys that are in fact new, and so will never be found
    uint64_t unscanned = history;
    double secondsByChoice = 0;  ///< spent on states that RocksDB holds too
  };

  explicit TierPolicy(Route route) : route_(route) {}

  bool forgetsAtOnce() const { return route_ != Route::Cheapest; }

  /// How many more states to compare `doubtful` keys with; 0 if RocksDB is to have the rest.
  uint64_t nextStretch(const Scan& scan, size_t doubtful) const;
  /// `states` were compared with `doubtful` keys, and held `found` of them.
  void noteScan(Scan& scan, uint64_t states, size_t doubtful, size_t found, double seconds);
  void noteLookups(size_t keys, double seconds);

  /// Whether adding the missing states to RocksDB pays: at any time, or given that a checkpoint is being made
  /// anyway.
  bool indexIsDue(uint64_t logged, uint64_t indexed, bool atCheckpoint) const;
  void noteIndexUpdate() { avoidableScans_ = 0; }

 private:
  double scanning(uint64_t states) const { return static_cast<double>(states) * secondsPerScan_; }
  double lookingUp(double keys) const { return keys * secondsPerLookup_; }
  bool isWorthScanning(const Scan& scan, size_t doubtful) const;

  Route route_;
  /// Running averages, which start from what short keys cost when the files are in the page cache.
  double secondsPerScan_ = 2e-9, secondsPerLookup_ = 2e-6;
  /// The states scanned only because RocksDB lacked them, where asking it would have been cheaper.
  uint64_t avoidableScans_ = 0;
};

}  // namespace pidmc::storage
