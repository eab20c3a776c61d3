#include "storage/key_sort.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>
#include <span>
#include <utility>

#include "storage/rows.hpp"

namespace pidmc::storage {
namespace {

/// Up to here, insertion costs less than a pass that counts.
constexpr size_t kFewRows = 20;
/// From here on, a slice takes long enough to be worth a poll, or a second thread.
constexpr size_t kManyRows = size_t{1} << 13;
/// With more buckets than this, their ends no longer stay in the processor's first cache.
constexpr unsigned kMostDigitBits = 10;

/// So that the threads end close together.
constexpr size_t kTasksPerThread = 12;

/// Keys with few ones, or few zeros, shed only a few rows in each pass, and long ones have room for very many
/// passes. After so many that leave nearly all rows together, comparing is quicker.
constexpr unsigned kMostPoorPasses = 6;
constexpr size_t kShortestLongRow = 4;

struct Slice {
  Slice part(size_t start, size_t size) const {
    return {begin + start, size, size > count / 8 * 7 ? poorPasses + 1 : 0};
  }

  size_t begin, count;
  unsigned poorPasses = 0;
};

/// The first bits in which some rows differ.
struct Digit {
  Digit(size_t word, uint64_t differing, size_t rows) : word(word) {
    const unsigned top = std::bit_width(differing);
    const unsigned bits = std::min<unsigned>(
        {kMostDigitBits, top - std::countr_zero(differing), static_cast<unsigned>(std::bit_width(rows))});
    shift = top - bits;
    buckets = size_t{1} << bits;
  }
  size_t operator()(const uint64_t* row) const { return row[word] >> shift & (buckets - 1); }

  size_t word, shift, buckets;
};

template <class Width>
struct Sorter {
  uint64_t* rows;
  uint64_t* scratch;
  Width width;
  const Poll& poll;

  void insertionSort(Slice slice) const {
    uint64_t* const first = rows + slice.begin * width;
    uint64_t* const held = scratch + slice.begin * width;
    for (size_t next = 1; next < slice.count; ++next) {
      uint64_t* hole = first + next * width;
      if (!lessRow(hole, hole - width, width)) continue;
      copyRow(held, hole, width);
      for (; hole != first && lessRow(held, hole - width, width); hole -= width)
        copyRow(hole, hole - width, width);
      copyRow(hole, held, width);
    }
  }

  /// Sorts the rows' numbers, and then moves each row once. The scratch holds those, and one row.
  void comparisonSort(Slice slice) const {
    uint64_t* const first = rows + slice.begin * width;
    const std::span<uint64_t> order(scratch + slice.begin * width, slice.count);
    uint64_t* const held = order.data() + order.size();
    std::iota(order.begin(), order.end(), 0);
    size_t comparisons = 0;
    std::ranges::sort(order, [&](uint64_t left, uint64_t right) {
      if (++comparisons % kManyRows == 0) poll();
      return lessRow(first + left * width, first + right * width, width);
    });
    for (size_t start = 0; start < order.size(); ++start) {
      copyRow(held, first + start * width, width);
      size_t hole = start;
      for (; order[hole] != start; hole = std::exchange(order[hole], hole)) {
        copyRow(first + hole * width, first + order[hole] * width, width);
      }
      order[hole] = hole;
      copyRow(first + hole * width, held, width);
    }
  }

  bool isHopeless(Slice slice) const {
    return width >= kShortestLongRow && slice.poorPasses >= kMostPoorPasses;
  }

  /// Orders the slice by its first bits that differ, and lists the parts that are left to sort.
  void partition(Slice slice, std::vector<Slice>& parts) const {
    if (isHopeless(slice)) return comparisonSort(slice);
    if (slice.count * width >= kManyRows) poll();
    uint64_t* const begin = rows + slice.begin * width;
    uint64_t* const end = begin + slice.count * width;
    uint64_t differing = 0;
    size_t word = 0;
    for (; word < width; ++word) {
      for (const uint64_t* row = begin; row != end; row += width) differing |= row[word] ^ begin[word];
      if (differing != 0) break;
    }
    if (differing == 0) return;

    const Digit digit(word, differing, slice.count);
    const size_t buckets = digit.buckets;
    uint32_t next[size_t{1} << kMostDigitBits];
    std::fill_n(next, buckets, 0);
    for (const uint64_t* row = begin; row != end; row += width) ++next[digit(row)];
    uint32_t start = 0;
    for (size_t bucket = 0; bucket < buckets; ++bucket) {
      const uint32_t size = std::exchange(next[bucket], start);
      if (size > kFewRows) parts.push_back(slice.part(start, size));
      start += size;
    }
    uint64_t* const target = scratch + slice.begin * width;
    for (const uint64_t* row = begin; row != end; row += width)
      copyRow(target + next[digit(row)]++ * width, row, width);
    std::memcpy(begin, target, slice.count * width * sizeof(uint64_t));
  }

  /// The same, with each member counting and moving one block of the slice.
  void partitionTogether(Slice slice, std::vector<Slice>& parts, ThreadPool& threadPool) const {
    const size_t blocks = std::min(kTasksPerThread * threadPool.size(), slice.count / kManyRows);
    if (blocks < 2 || isHopeless(slice)) return partition(slice, parts);
    const auto startOf = [&](size_t block) { return (slice.begin + slice.count * block / blocks) * width; };
    const auto forEachBlock = [&](const auto& work) {
      threadPool.forEach(blocks, [&](size_t /*member*/, size_t block) {
        poll();
        work(block, rows + startOf(block), rows + startOf(block + 1));
      });
    };
    std::atomic<uint64_t> differing = 0;
    size_t word = 0;
    for (; word < width; ++word) {
      forEachBlock([&](size_t /*block*/, const uint64_t* row, const uint64_t* end) {
        uint64_t bits = 0;
        for (const uint64_t first = rows[startOf(0) + word]; row != end; row += width)
          bits |= row[word] ^ first;
        differing |= bits;
      });
      if (differing != 0) break;
    }
    if (differing == 0) return;

    const Digit digit(word, differing, slice.count);
    std::vector<std::array<uint32_t, size_t{1} << kMostDigitBits>> next(blocks);
    forEachBlock([&, digit](size_t block, const uint64_t* row, const uint64_t* end) {
      for (; row != end; row += width) ++next[block][digit(row)];
    });
    for (uint32_t bucket = 0, start = 0; bucket < digit.buckets; ++bucket) {
      const uint32_t first = start;
      for (auto& counts : next) start += std::exchange(counts[bucket], start);
      if (start - first > kFewRows) parts.push_back(slice.part(first, start - first));
    }
    forEachBlock([&, digit](size_t block, const uint64_t* row, const uint64_t* end) {
      uint64_t* const target = scratch + startOf(0);
      uint32_t* const counts = next[block].data();
      for (; row != end; row += width) copyRow(target + counts[digit(row)]++ * width, row, width);
    });
    forEachBlock([&](size_t block, uint64_t* begin, const uint64_t* end) {
      std::memcpy(begin, scratch + startOf(block), static_cast<size_t>(end - begin) * sizeof(uint64_t));
    });
  }

  /// Small buckets are left for one pass of insertion sort, in which no row moves far.
  void partitionFully(Slice whole) const {
    std::vector<Slice> parts{whole};
    while (!parts.empty()) {
      const Slice slice = parts.back();
      parts.pop_back();
      partition(slice, parts);
    }
  }

  void sort(Slice whole) const {
    if (whole.count > kFewRows) partitionFully(whole);
    insertionSort(whole);
  }
};

}  // namespace

void sortRows(uint64_t* rows, uint64_t* scratch, size_t count, size_t width, const Poll& poll) {
  withWidth(width, [&](auto fixed) { Sorter<decltype(fixed)>{rows, scratch, fixed, poll}.sort({0, count}); });
}

void sortRows(uint64_t* rows, uint64_t* scratch, size_t count, size_t width, const Poll& poll,
              ThreadPool& threadPool) {
  if (count < kManyRows || threadPool.size() == 1) return sortRows(rows, scratch, count, width, poll);
  withWidth(width, [&](auto fixed) {
    const Sorter<decltype(fixed)> sorter{rows, scratch, fixed, poll};
    std::vector<Slice> parts{{0, count}};
    const auto larger = [](Slice left, Slice right) { return left.count > right.count; };
    while (!parts.empty() &&
           parts.front().count > std::max(kManyRows / 2, count / kTasksPerThread / threadPool.size())) {
      const Slice largest = parts.front();
      parts.erase(parts.begin());
      sorter.partitionTogether(largest, parts, threadPool);
      std::sort(parts.begin(), parts.end(), larger);
    }
    // What lies between the parts is small buckets.
    std::vector<Slice> inOrder = parts;
    std::sort(inOrder.begin(), inOrder.end(),
              [](Slice left, Slice right) { return left.begin < right.begin; });
    inOrder.push_back({count, 0});
    threadPool.forEach(parts.size() + 1, [&](size_t /*member*/, size_t index) {
      if (index != 0) return sorter.sort(parts[index - 1]);
      size_t done = 0;
      for (const Slice part : inOrder) {
        sorter.insertionSort({done, part.begin - done});
        done = part.begin + part.count;
      }
    });
  });
}

}  // namespace pidmc::storage
