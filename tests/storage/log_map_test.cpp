#include <gtest/gtest.h>

#include <random>
#include <set>

#include "storage/range_sorter.hpp"
#include "storage/state_log.hpp"
#include "support/runs.hpp"

namespace pidmc::storage {
namespace {

using Key = std::vector<uint64_t>;

/// Sorted batches of any size, whose keys grow longer and share long starts, beside a list of all of them.
class MappedLog : public testing::TestWithParam<size_t> {
 protected:
  static constexpr size_t kWidth = 3;

  MappedLog() {
    log_.keepUp(&map_);
    for (uint64_t batch = 0; batch < 40; ++batch) {
      const size_t width = 1 + batch * kWidth / 40;
      std::set<Key> keys;
      for (uint64_t count = random_() % 3 == 0 ? 6000 : 1 + random_() % 50; count > 0; --count)
        keys.insert(randomKey(width));
      Key rows;
      for (Key key : keys) {
        rows.insert(rows.end(), key.begin(), key.end());
        key.resize(kWidth);
        logged_.push_back(key);
      }
      log_.append(rows.data(), keys.size(), width, batch, threadPool_);
    }
    end_ = log_.seal().point();
  }

  Key randomKey(size_t width) {
    Key key(width);
    for (uint64_t& word : key) word = 1 + random_() % (width == 1 ? 100'000 : 300);
    return key;
  }

  static bool covers(const std::vector<LogSpan>& spans, uint64_t ordinal) {
    return std::ranges::any_of(spans, [&](const LogSpan& span) {
      return span.begin.states <= ordinal && ordinal < span.end.states;
    });
  }

  test::Scratch scratch_;
  std::mt19937_64 random_{7};
  ThreadPool threadPool_{3};
  LogMap map_{GetParam()};
  StateLog log_{scratch_.fresh(), 1, {}};
  std::vector<Key> logged_;
  LogPoint end_;
};

TEST_P(MappedLog, NoPageThatHoldsAWantedKeyIsPassedOver) {
  uint64_t read = 0;
  constexpr int kTrials = 100;
  for (int trial = 0; trial < kTrials; ++trial) {
    const uint64_t ordinal = random_() % logged_.size();
    const Key& key = logged_[ordinal];
    LogMap::Walk walk{end_, 0, ~uint64_t{0}};
    std::vector<LogSpan> spans;
    map_.findRows(walk, key.data(), 1, kWidth, spans);
    ASSERT_TRUE(covers(spans, ordinal));
    ASSERT_TRUE(covers(map_.findRange({{}, end_}, key.data(), key.data()), ordinal));
    for (const LogSpan& span : spans) read += span.states();
  }
  EXPECT_LT(read / kTrials, logged_.size() / 3 * 2);
}

TEST_P(MappedLog, RangesComeOutSortedHoweverLittleRoomThereIs) {
  const std::set<Key> expected(logged_.begin(), logged_.end());
  for (const size_t rows : {3000, 1'000'000}) {
    Key first(rows * kWidth), second(rows * kWidth);
    const Poll poll = [] {};
    RangeSorter sorter(log_.reader(), map_, {{}, end_}, {first.data(), second.data(), rows, kWidth},
                       {1000, 20'000, 20'000}, threadPool_, poll);
    std::vector<std::vector<Key>> parts(sorter.parts());
    sorter.run([&](size_t /*member*/, size_t part, Workspace batch) {
      for (size_t row = 0; row < batch.rows; ++row)
        parts[part].emplace_back(batch.first + row * kWidth, batch.first + (row + 1) * kWidth);
    });
    std::vector<Key> sorted;
    for (const std::vector<Key>& part : parts) sorted.insert(sorted.end(), part.begin(), part.end());
    EXPECT_GT(parts.size(), 2);
    EXPECT_TRUE(std::ranges::equal(sorted, expected)) << rows;
  }
}

INSTANTIATE_TEST_SUITE_P(Threads, MappedLog, testing::Values(0, size_t{1} << 20));

}  // namespace
}  // namespace pidmc::storage
