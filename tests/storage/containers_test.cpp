#include <gtest/gtest.h>

#include <random>
#include <set>

#include "storage/key_codec.hpp"
#include "storage/key_sort.hpp"
#include "storage/memory_plan.hpp"
#include "storage/paged_array.hpp"
#include "support/runs.hpp"

namespace pidmc::storage {
namespace {

TEST(Threads, LongRowsWithFewOnesSortLikeVectors) {
  constexpr size_t kWidth = 40;
  std::mt19937_64 random(1);
  ThreadPool threadPool(3);
  for (const size_t count : {30, 3000, 20'000}) {
    std::vector<std::vector<uint64_t>> expected(count, std::vector<uint64_t>(kWidth));
    std::vector<uint64_t> rows, other(count * kWidth);
    for (auto& row : expected) {
      row[random() % kWidth] = uint64_t{1} << random() % 64;
      rows.insert(rows.end(), row.begin(), row.end());
    }
    sortRows(
        rows.data(), other.data(), count, kWidth, [] {}, threadPool);
    std::ranges::sort(expected);
    for (size_t index = 0; index < count; ++index)
      ASSERT_TRUE(std::equal(expected[index].begin(), expected[index].end(), &rows[index * kWidth]));
  }
}

TEST(MemoryPlan, MakesRoomForTheFilesOfTheIndex) {
  constexpr size_t kMemory = size_t{256} << 20, kWidth = 8192, kRowBytes = kWidth * sizeof(uint64_t);
  MemoryPlan plan(kMemory, 1);
  plan.divide(0, kWidth, Knowledge::Nothing);
  const size_t candidates = plan.candidates;
  EXPECT_FALSE(plan.provideForIndex(100, 1));
  EXPECT_TRUE(plan.provideForIndex(100, kWidth));
  plan.divide(0, kWidth, Knowledge::Nothing);
  EXPECT_GT((candidates - plan.candidates) * kRowBytes, kRowBytes * 2 * 100);
  EXPECT_TRUE(plan.provideForIndex(1000, kWidth));
  EXPECT_THROW(plan.divide(0, kWidth, Knowledge::Nothing), OutOfMemory);
}

TEST(Threads, RowsSortLikeVectorsAndSurviveTheCodec) {
  std::mt19937_64 random(1);
  ThreadPool threadPool(3);
  for (const size_t width : {1, 2, 3, 7}) {
    std::vector<std::vector<uint64_t>> expected(12'000, std::vector<uint64_t>(width));
    std::vector<uint64_t> rows;
    for (auto& row : expected) {
      for (uint64_t& word : row) {
        word = random();
        rows.push_back(word >>= word % 3 == 0 ? 63 : word % 64);
      }
    }
    std::vector<uint64_t> other(rows.size());
    sortRows(
        rows.data(), other.data(), expected.size(), width, [] {}, threadPool);
    std::sort(expected.begin(), expected.end());
    for (size_t index = 0; index < expected.size(); ++index)
      ASSERT_TRUE(std::equal(&rows[index * width], &rows[index * width] + width, expected[index].begin()));
    std::vector<uint8_t> bytes(maxEncodedSize(expected.size(), width));
    const size_t size = encodeRows(rows.data(), expected.size(), width, bytes.data());
    ASSERT_TRUE(decodeRows(bytes.data(), size, expected.size(), width, other.data()));
    EXPECT_EQ(other, rows);
    EXPECT_FALSE(decodeRows(bytes.data(), size - 1, expected.size(), width, other.data()));
  }
}

TEST(PagedArrays, OutgrowTheirPoolAndReopenAtTheirLastSave) {
  test::Scratch scratch;
  const std::string path = scratch.fresh();
  PagePool pool(0, scratch.fresh());
  SavedArray saved;
  constexpr uint64_t kSize = 200'001;
  {
    PagedArray<uint64_t> stored(pool, path, 1, {}), reversed(pool, kSize);
    for (uint64_t index = 0; index < kSize; ++index) {
      stored.append(index * 3);
      reversed.modify(kSize - 1 - index) = index;
    }
    saved = stored.save();
    for (uint64_t index = 0; index < kSize; ++index) {
      ASSERT_EQ(reversed[index], kSize - 1 - index);
      stored.append(7);
    }
  }
  const PagedArray<uint64_t> reopened(pool, path, 1, saved), foreign(pool, path, 99, saved);
  ASSERT_EQ(reopened.size(), kSize);
  for (uint64_t index = 0; index < kSize; ++index) ASSERT_EQ(reopened[index], index * 3);
  EXPECT_THROW(foreign[0], DamagedFile);
}

}  // namespace
}  // namespace pidmc::storage
