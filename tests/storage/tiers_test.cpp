#include <gtest/gtest.h>

#include <random>
#include <set>

#include "storage/visited_set.hpp"
#include "support/runs.hpp"

namespace pidmc::storage {
namespace {

/// Offers a small visited set random keys, which grow longer on the way, and compares it with a std::set.
class TierTrial {
 public:
  TierTrial(Route route, size_t memory) {
    makeDirectory(directory_);
    log_.emplace(directory_, 5, LogMark{});
    visited_.emplace(*log_, VisitedSet::Options{directory_, memory, 2, 1, [] {}, route});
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
      if (batch % 2 == 0) visited_->updateIndex(log_->seal());
    }
    const VisitedCounts counts = visited_->counts();
    EXPECT_EQ(counts.table.fresh + counts.filter.fresh + counts.log.fresh + counts.index.fresh,
              expected_.size());
    EXPECT_EQ(inlet.repeats() + counts.table.known + counts.log.known + counts.index.known,
              offered - expected_.size());
    EXPECT_EQ(counts.filter.known, 0);
    return counts;
  }

  /// RocksDB merges in the background, so this waits for it.
  uint64_t awaitMerges() {
    for (int wait = 0; wait < 30'000 && visited_->counts().upkeep.merges == 0; ++wait)
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    return visited_->counts().upkeep.merges;
  }

  void expectIndexHoldsEachKeyOnce() {
    visited_->updateIndex(log_->seal());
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

TEST(Threads, RocksDbIsAskedWhileItMerges) {
  TierTrial trial(Route::IndexFirst, kTooLittle);
  const VisitedCounts counts = trial.offer(60);
  EXPECT_GT(counts.index.known, 1000);
  EXPECT_GT(counts.index.fresh, 1000);
  EXPECT_GT(counts.log.known, 0);
  EXPECT_GE(counts.upkeep.runs, 30);
  EXPECT_GT(trial.awaitMerges(), 0);
  trial.expectIndexHoldsEachKeyOnce();
}

/// How far the policy scans a billion indexed states for keys that it never finds, at a nanosecond a state.
uint64_t fruitlessScan(size_t doubtful, double expectedNew, double secondsPerLookup) {
  TierPolicy policy(Route::Cheapest);
  for (int round = 0; round < 100; ++round) policy.noteLookups(1'000'000, 1e6 * secondsPerLookup);
  TierPolicy::Scan scan{1'000'000'000, 1'000'000'000, expectedNew};
  while (const uint64_t stretch = policy.nextStretch(scan, doubtful))
    policy.noteScan(scan, stretch, doubtful, 0, 1e-9 * static_cast<double>(stretch));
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
  EXPECT_FALSE(policy.indexIsDue(kLogged, 0, true));
  EXPECT_TRUE(policy.indexIsDue(10 * kLogged, 0, true));
  int settlings = 0;
  for (; settlings < 100 && !policy.indexIsDue(kLogged, 0, false); ++settlings) {
    TierPolicy::Scan scan{kLogged, 0, 1};
    while (const uint64_t stretch = policy.nextStretch(scan, 1))
      policy.noteScan(scan, stretch, 1, 0, 1e-9 * static_cast<double>(stretch));
    ASSERT_EQ(scan.unscanned, 0);
  }
  EXPECT_GT(settlings, 10);
  EXPECT_LT(settlings, 40);
  policy.noteIndexUpdate();
  EXPECT_FALSE(policy.indexIsDue(kLogged + 1, kLogged, false));
}

}  // namespace
}  // namespace pidmc::storage
