#include <gtest/gtest.h>

#include <fstream>
#include <numeric>
#include <random>
#include <set>

#include "storage/index_policy.hpp"
#include "storage/visited_set.hpp"
#include "support/runs.hpp"

namespace pidmc::storage {
namespace {

/// Offers a small visited set random keys, which grow longer on the way, and compares it with a std::set.
class TierTrial {
 public:
  TierTrial(Route route, size_t memory, size_t threads = 2)
      : options_{directory_, memory, threads, 1, [] {}, route} {
    makeDirectory(directory_);
    log_.emplace(logPathIn(directory_), 5, LogMark{});
    visited_.emplace(*log_, options_);
  }

  /// RocksDB is updated after every other batch: often enough for it to merge.
  VisitedCounts offer(uint64_t batches) {
    Inlet inlet = visited_->inlet();
    std::mt19937_64 random(2);
    uint64_t offered = 0;
    for (uint64_t batch = 0; batch < batches; ++batch) {
      for (int count = 0; count < (batch % 2 == 0 ? 3000 : 40); ++count, ++offered) {
        std::vector<uint64_t> key{1 + random() % 150'000};
        if (batch > 20 && random() % 2 == 0) key.resize(batch / 10, 3);
        expected_.insert(key);
        inlet.add(key.data(), 1, key.size());
      }
      inlet.flush();
      visited_->settle();
      EXPECT_EQ(log_->states(), expected_.size());
      if (batch % 2 == 0) visited_->updateIndex(log_->seal(), true);
    }
    const VisitedCounts counts = visited_->counts();
    EXPECT_EQ(counts.table.fresh + counts.filter.fresh + counts.log.fresh + counts.index.fresh,
              expected_.size());
    EXPECT_EQ(inlet.repeats() + counts.table.known + counts.log.known + counts.index.known,
              offered - expected_.size());
    EXPECT_EQ(counts.filter.known, 0);
    return counts;
  }

  /// One layer of `count` keys below `range`, which has to make room as it goes.
  VisitedCounts offerLayer(uint64_t count, uint64_t range) {
    Inlet inlet = visited_->inlet();
    for (; count > 0; --count) {
      const std::vector<uint64_t> key{1 + layerDice_() % range};
      expected_.insert(key);
      inlet.add(key.data(), 1, 1);
    }
    inlet.flush();
    visited_->settle();
    EXPECT_EQ(log_->states(), expected_.size());
    return visited_->counts();
  }

  /// Commits, and opens the log again once `meanwhile` has had the directory. Returns the pages that it read.
  uint64_t reopen(const std::function<void(const std::string&)>& meanwhile = {}) {
    const LogMark end = log_->seal();
    visited_->noteCommit(end);
    visited_.reset();
    if (meanwhile) meanwhile(directory_);
    log_.emplace(logPathIn(directory_), 5, end);
    polls_ = 0;
    options_.poll = [this] { ++polls_; };
    visited_.emplace(*log_, options_);
    return polls_;
  }

  size_t runs() const {
    return VisitedIndex(directory_, size_t{1} << 20, VisitedIndex::Access::ReadOnly).runs();
  }
  bool onDisk() const { return visited_->onDisk(); }
  bool holds(const std::string& file) const { return exists(directory_ + "/" + file); }

  void expectIndexHoldsEachKeyOnce() {
    visited_->updateIndex(log_->seal(), false);
    visited_.reset();
    auto next = expected_.begin();
    const VisitedIndex index(directory_, size_t{1} << 20, VisitedIndex::Access::ReadOnly);
    ASSERT_EQ(index.size(), expected_.size());
    index.forEach([&](KeyView key) {
      key = trimmed(key);
      ASSERT_EQ(std::vector(key.begin(), key.end()), *next++);
    });
  }

 private:
  test::Scratch scratch_;
  const std::string directory_ = scratch_.fresh();
  VisitedSet::Options options_;
  std::atomic<uint64_t> polls_ = 0;
  std::mt19937_64 layerDice_{3};
  std::optional<StateLog> log_;
  std::optional<VisitedSet> visited_;
  std::set<std::vector<uint64_t>> expected_;
};

constexpr size_t kTooLittle = size_t{128} << 10;

TEST(Tiers, WhileAllFitsTheTableSettlesEveryKey) {
  const VisitedCounts counts = TierTrial(Route::Cheapest, size_t{32} << 20).offer(30);
  EXPECT_GT(counts.table.known, 0);
  EXPECT_EQ(counts.filter.fresh + counts.log.fresh + counts.index.fresh, 0);
  EXPECT_EQ(counts.scannedStates, 0);
}

TEST(Threads, TheVisitedSetLogsEachKeyOnce) {
  TierTrial trial(Route::Cheapest, kTooLittle);
  const VisitedCounts counts = trial.offer(60);
  EXPECT_GT(counts.filter.fresh, 0);
  EXPECT_GT(counts.stallsForRoom, 0);
  trial.expectIndexHoldsEachKeyOnce();
}

TEST(Tiers, TheLogAloneSettlesWhatTheFilterDoubts) {
  const VisitedCounts counts = TierTrial(Route::LogOnly, kTooLittle).offer(60);
  EXPECT_GT(counts.log.known, 1000);
  EXPECT_GT(counts.log.fresh, 1000);
  EXPECT_EQ(counts.index.known + counts.index.fresh, 0);
}

TEST(Threads, RocksDbIsAskedBetweenItsMerges) {
  TierTrial trial(Route::IndexFirst, kTooLittle);
  const VisitedCounts counts = trial.offer(60);
  EXPECT_GT(counts.index.known, 1000);
  EXPECT_GT(counts.index.fresh, 1000);
  EXPECT_GT(counts.log.known, 0);
  EXPECT_GE(counts.upkeep.runs, 30);
  EXPECT_GT(counts.upkeep.merges, 0);
  trial.expectIndexHoldsEachKeyOnce();
}

TEST(Threads, LargeLayersWaitOnDiskAndAreSettledOnce) {
  for (const size_t threads : {1, 3}) {
    TierTrial trial(Route::Cheapest, 2 * kTooLittle, threads);
    const VisitedCounts before = trial.offerLayer(120'000, 1'000'000);
    const VisitedCounts after = trial.offerLayer(100'000, 1'000'000);
    EXPECT_GT(after.spills, before.spills + 5);
    EXPECT_LE(after.settlings, before.settlings + 2);
    EXPECT_FALSE(trial.holds("waiting.log"));
    trial.expectIndexHoldsEachKeyOnce();
  }
}

TEST(Tiers, OpeningReadsTheLogOnlyWhenThatHasBeenPaidFor) {
  TierTrial trial(Route::Cheapest, size_t{32} << 20);
  trial.offerLayer(400'000, 100'000'000);
  EXPECT_LE(trial.reopen(), 1);
  trial.offerLayer(10, 100'000'000);
  EXPECT_TRUE(trial.onDisk());
  for (int layer = 0; layer < 20 && trial.onDisk(); ++layer) trial.offerLayer(20'000, 100'000'000);
  EXPECT_FALSE(trial.onDisk());
  trial.offerLayer(20'000, 100'000'000);
}

TEST(Tiers, AMapThatIsLostOrDamagedIsMadeAgainFromTheLog) {
  TierTrial trial(Route::LogOnly, size_t{1} << 20);
  trial.offerLayer(100'000, 300'000);
  const auto overwrite = [](size_t at) {
    return [at](const std::string& directory) {
      std::fstream map(directory + "/states.map", std::ios::in | std::ios::out | std::ios::binary);
      ASSERT_TRUE(map.seekp(static_cast<std::streamoff>(at)).write("damage", 6));
    };
  };
  for (const size_t at : {0, 8, 40}) {
    EXPECT_GT(trial.reopen(overwrite(at)), 10);
    trial.offerLayer(5000, 300'000);
  }
  EXPECT_GT(trial.reopen([](const std::string& directory) { removeTree(directory + "/states.map"); }), 10);
  trial.offerLayer(5000, 300'000);
}

TEST(Tiers, ALargeMergeIsMadeByWritingTheIndexAgain) {
  TierTrial trial(Route::IndexFirst, size_t{8} << 20);
  EXPECT_GE(trial.offer(60).upkeep.merges, 2);
  EXPECT_LE(trial.runs(), 8);
  trial.expectIndexHoldsEachKeyOnce();
}

/// How far the policy scans a billion indexed states for keys that it never finds, at a nanosecond a state.
uint64_t fruitlessScan(size_t doubtful, double expectedNew, double secondsPerLookup) {
  TierPolicy policy(Route::Cheapest);
  for (int round = 0; round < 100; ++round) policy.noteLookups(1'000'000, 1, 1e6 * secondsPerLookup);
  TierPolicy::Scan scan{1'000'000'000, 1'000'000'000, 1, expectedNew};
  while (const uint64_t wanted = policy.nextStretch(scan, doubtful)) {
    const uint64_t stretch = std::min(wanted, scan.unscanned);
    policy.noteScan(scan, {stretch, stretch, doubtful, 0, 1e-9 * static_cast<double>(stretch)});
  }
  return scan.history - scan.unscanned;
}

TEST(TierPolicy, ScansForAsLongAsLookingUpWouldTake) {
  EXPECT_NEAR(static_cast<double>(fruitlessScan(100'000, 0, 5e-6)), 5e8, 0.5e8);
  EXPECT_EQ(fruitlessScan(100'000, 0, 50e-6), 1'000'000'000);
  EXPECT_EQ(fruitlessScan(100'000, 100'000, 5e-6), 0);
  EXPECT_EQ(fruitlessScan(3, 0, 5e-6), 0);
}

TEST(TierPolicy, ScansWhatRocksDbLacksUntilThatMakesAnUpdateDue) {
  constexpr uint64_t kLogged = 1'000'000;
  TierPolicy policy(Route::Cheapest);
  EXPECT_FALSE(isUpdateDue(kLogged, 0, 0, true));
  EXPECT_TRUE(isUpdateDue(10 * kLogged, 0, 0, true));
  int settlings = 0;
  for (; settlings < 100 && !isUpdateDue(kLogged, 0, policy.avoidableScans(), false); ++settlings) {
    TierPolicy::Scan scan{kLogged, 0};
    while (const uint64_t wanted = policy.nextStretch(scan, 1)) {
      const uint64_t stretch = std::min(wanted, scan.unscanned);
      policy.noteScan(scan, {stretch, stretch, 1, 0, 1e-9 * static_cast<double>(stretch)});
    }
    ASSERT_EQ(scan.unscanned, 0);
  }
  EXPECT_GT(settlings, 10);
  EXPECT_LT(settlings, 40);
}

/// Without look-ups only the number of levels forces a merge, and no key is then written very often.
TEST(IndexPolicy, RunsAlwaysFindALevel) {
  for (const uint64_t lookups : {0, 1'000'000'000}) {
    std::vector<uint64_t> runs;
    uint64_t written = 0;
    constexpr uint64_t kUpdates = 4000;
    for (uint64_t update = 0; update < kUpdates; ++update) {
      runs.insert(runs.begin(), 1);
      ASSERT_LT(runs.size(), lookups == 0 ? kIndexLevels : 8);
      const auto merged = static_cast<std::ptrdiff_t>(runsToMerge(runs, lookups));
      if (merged == 0) continue;
      const uint64_t keys = std::accumulate(runs.begin(), runs.begin() + merged, uint64_t{0});
      runs.erase(runs.begin() + 1, runs.begin() + merged);
      written += runs[0] = keys;
    }
    EXPECT_TRUE(lookups != 0 || written / kUpdates < 40) << written;
  }
}

}  // namespace
}  // namespace pidmc::storage
