#pragma once

#include <shared_mutex>
#include <span>
#include <vector>

#include "storage/log_page.hpp"
#include "storage/mapped_memory.hpp"

namespace pidmc::storage {

/// Which keys lie where in a log. It divides the log into *extents* of whole pages, and holds the lowest and
/// the highest key of each. Batches are logged in order, so an extent covers a narrow range, and whoever
/// wants some keys can pass over most of the log. When its memory is full, it joins neighbours.
///
/// Thread-safe. Rows that are given to it are at least as wide as any page.
class LogMap {
 public:
  /// Of longer keys, only the start is kept.
  static constexpr size_t kMostWords = 64;

  /// A walk from the end of a stretch of the log towards its start.
  struct Walk {
    LogPoint position;
    uint64_t floor = 0;   ///< it stops at or below this number of states
    uint64_t enough = 0;  ///< or once it has cost this much
  };

  explicit LogMap(size_t bytes);

  LogPoint end() const;
  size_t bytes() const;

  /// The next pages end at `end`, and their keys lie between these two.
  void add(LogPoint end, const uint64_t* low, const uint64_t* high, size_t width);

  /// Appends the spans that may hold one of the ascending rows, latest first. Returns what finding and
  /// reading them costs, counted in states.
  uint64_t findRows(Walk& walk, const uint64_t* rows, size_t count, size_t width,
                    std::vector<LogSpan>& spans) const;

  /// Guesses from a sample what findRows() would cost for each state before `end`.
  double costPerState(LogPoint end, const uint64_t* rows, size_t count, size_t width) const;

  /// The spans of a stretch that may hold a key from `low` to `high`, in order. A null bound is none.
  std::vector<LogSpan> findRange(LogSpan stretch, const uint64_t* low, const uint64_t* high) const;

  /// The start of the extent that holds a state.
  LogPoint before(uint64_t ordinal) const;

  /// Guesses the keys that have these ascending numbers of the stretch's keys below them.
  std::vector<uint64_t> quantiles(LogSpan stretch, const std::vector<uint64_t>& ranks, size_t width) const;

  /// The states that are read if each range between the ascending splitters is found by itself.
  uint64_t costOfRanges(LogSpan stretch, const std::vector<uint64_t>& splitters, size_t width) const;

  /// The extents that end at or before `limit`, and where they end.
  std::pair<std::vector<uint64_t>, LogPoint> image(uint64_t limit) const;
  /// Adds the extents of an image. Returns false, and adds none, if it is not one.
  bool restore(std::span<const uint64_t> image);

 private:
  size_t stride() const { return 2 + 2 * words_; }
  uint64_t* extent(size_t index) const { return memory_.data() + index * stride(); }
  LogPoint startOf(size_t index) const {
    return index == 0 ? LogPoint{} : LogPoint{extent(index - 1)[0], extent(index - 1)[1]};
  }
  const uint64_t* lowOf(size_t index) const { return extent(index) + 2; }
  const uint64_t* highOf(size_t index) const { return lowOf(index) + words_; }
  /// The number of extents that end at or before that byte.
  size_t extentsUpTo(uint64_t bytes) const;

  void widen(size_t words);
  void coarsen();
  void joinLastTwo();

  mutable std::shared_mutex mutex_;
  MappedMemory memory_;  ///< for each extent: its end in bytes and in states, and its two keys
  size_t extents_ = 0, words_ = 1;
  uint64_t extentBytes_;  ///< a smaller extent takes in the next page too
};

}  // namespace pidmc::storage
