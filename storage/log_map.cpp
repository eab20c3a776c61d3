#include "storage/log_map.hpp"

#include <algorithm>
#include <mutex>
#include <ranges>

#include "storage/rows.hpp"

namespace pidmc::storage {
namespace {

/// Reading less is no quicker.
constexpr uint64_t kSmallestExtentBytes = 2048;
/// Enough for a few extents of the longest keys.
constexpr size_t kSmallestMapBytes = 8 * (2 + 2 * LogMap::kMostWords) * sizeof(uint64_t);
/// In states that are read instead: passing an extent, and searching the rows for its range.
constexpr uint64_t kCostOfExtent = 1, kCostOfSearch = 16;
/// Enough to tell a hundredth of the log from a tenth, in less time than a few look-ups take.
constexpr size_t kMostCostSamples = 512;
/// The more extents are looked at for each quantile, the more alike the ranges.
constexpr size_t kSamplesPerQuantile = 128;

}  // namespace

LogMap::LogMap(size_t bytes)
    : memory_(std::max(bytes, kSmallestMapBytes)), extentBytes_(kSmallestExtentBytes) {}

LogPoint LogMap::end() const {
  const std::shared_lock lock(mutex_);
  return startOf(extents_);
}

size_t LogMap::bytes() const {
  const std::shared_lock lock(mutex_);
  return extents_ * stride() * sizeof(uint64_t);
}

void LogMap::add(LogPoint end, const uint64_t* low, const uint64_t* high, size_t width) {
  const std::unique_lock lock(mutex_);
  const size_t words = std::max(words_, std::min(width, kMostWords));
  while ((extents_ + 1) * (2 + 2 * words) * sizeof(uint64_t) > memory_.bytes()) coarsen();
  if (words > words_) widen(words);
  uint64_t* const added = extent(extents_++);
  added[0] = end.bytes;
  added[1] = end.states;
  copyRows(added + 2, words_, low, width, 1);
  copyRows(added + 2 + words_, words_, high, width, 1);
  if (extents_ > 1 && startOf(extents_ - 1).bytes - startOf(extents_ - 2).bytes < extentBytes_) joinLastTwo();
}

void LogMap::joinLastTwo() {
  --extents_;
  uint64_t *const kept = extent(extents_ - 1), *const lost = extent(extents_);
  std::copy_n(lost, 2, kept);
  if (lessRow(lost + 2, kept + 2, words_)) copyRow(kept + 2, lost + 2, words_);
  if (lessRow(kept + 2 + words_, lost + 2 + words_, words_))
    copyRow(kept + 2 + words_, lost + 2 + words_, words_);
}

void LogMap::coarsen() {
  const size_t count = extents_;
  extentBytes_ = std::max(extentBytes_ * 3 / 2, startOf(count).bytes / count * 3 / 2);
  extents_ = 1;
  for (size_t index = 1; index < count; ++index) {
    copyRow(extent(extents_++), extent(index), stride());
    if (startOf(extents_ - 1).bytes - startOf(extents_ - 2).bytes < extentBytes_) joinLastTwo();
  }
}

void LogMap::widen(size_t words) {
  std::vector<uint64_t> old;
  for (size_t index = extents_; index-- > 0;) {
    old.assign(extent(index), extent(index + 1));
    uint64_t* const wider = memory_.data() + index * (2 + 2 * words);
    std::copy_n(old.data(), 2, wider);
    copyRows(wider + 2, words, &old[2], words_, 2);
  }
  words_ = words;
}

size_t LogMap::extentsUpTo(uint64_t bytes) const {
  return *std::ranges::partition_point(std::views::iota(size_t{0}, extents_),
                                       [&](size_t index) { return extent(index)[0] <= bytes; });
}

LogPoint LogMap::before(uint64_t ordinal) const {
  const std::shared_lock lock(mutex_);
  return startOf(*std::ranges::partition_point(std::views::iota(size_t{0}, extents_),
                                               [&](size_t index) { return extent(index)[1] <= ordinal; }));
}

uint64_t LogMap::findRows(Walk& walk, const uint64_t* rows, size_t count, size_t width,
                          std::vector<LogSpan>& spans) const {
  const std::shared_lock lock(mutex_);
  uint64_t cost = 0;
  withWidth(words_, [&](auto words) {
    const uint64_t* const last = rows + (count - 1) * width;
    for (size_t index = extentsUpTo(walk.position.bytes - 1);
         walk.position.states > walk.floor && cost < walk.enough; --index) {
      const LogSpan span{startOf(index), walk.position};
      walk.position = span.begin;
      cost += kCostOfExtent;
      if (lessRow(highOf(index), rows, words) || lessRow(last, lowOf(index), words)) continue;
      cost += kCostOfSearch;
      if (lessRow(highOf(index), rows + rowsBelow(rows, count, width, lowOf(index), words) * width, words))
        continue;
      cost += span.states();
      if (spans.empty() || !spans.back().takeIn(span)) spans.push_back(span);
    }
  });
  return cost;
}

double LogMap::costPerState(LogPoint end, const uint64_t* rows, size_t count, size_t width) const {
  const std::shared_lock lock(mutex_);
  const size_t extents = extentsUpTo(end.bytes - 1) + 1,
               samples = std::min({extents, count, kMostCostSamples});
  // One more is taken to be read, so that a small sample does not make a scan look free.
  double states = static_cast<double>(end.states) / static_cast<double>(extents), cost = states;
  for (size_t sample = 0; sample < samples; ++sample) {
    const size_t index = (sample * extents + sample * 0x9E3779B9U % extents) / samples;
    const size_t first = rowsBelow(rows, count, width, lowOf(index), words_);
    const auto own = static_cast<double>(extent(index)[1] - startOf(index).states);
    states += own;
    cost +=
        kCostOfExtent + (first < count && !lessRow(highOf(index), rows + first * width, words_) ? own : 0);
  }
  return cost / states;
}

std::vector<LogSpan> LogMap::findRange(LogSpan stretch, const uint64_t* low, const uint64_t* high) const {
  const std::shared_lock lock(mutex_);
  std::vector<LogSpan> spans;
  for (size_t index = extentsUpTo(stretch.begin.bytes); stretch.states() != 0; ++index) {
    const LogSpan span{stretch.begin,
                       extent(index)[0] < stretch.end.bytes ? startOf(index + 1) : stretch.end};
    stretch.begin = span.end;
    if ((low != nullptr && lessRow(highOf(index), low, words_)) ||
        (high != nullptr && lessRow(high, lowOf(index), words_)))
      continue;
    if (spans.empty() || !spans.back().takeIn(span)) spans.push_back(span);
  }
  return spans;
}

/// Half of an extent's states are taken to lie at each of its ends.
std::vector<uint64_t> LogMap::quantiles(LogSpan stretch, const std::vector<uint64_t>& ranks,
                                        size_t width) const {
  const std::shared_lock lock(mutex_);
  const size_t first = extentsUpTo(stretch.begin.bytes), end = extentsUpTo(stretch.end.bytes - 1) + 1;
  const size_t samples = std::min(end - first, kSamplesPerQuantile * ranks.size());
  std::vector<std::pair<const uint64_t*, uint64_t>> weighted;
  double total = 0;
  for (size_t sample = 0; sample < samples; ++sample) {
    const size_t index = first + sample * (end - first) / samples;
    const uint64_t states = extent(index)[1] - startOf(index).states;
    weighted.emplace_back(lowOf(index), states);
    weighted.emplace_back(highOf(index), states);
    total += 2 * static_cast<double>(states);
  }
  std::ranges::sort(weighted, [&](const auto& left, const auto& right) {
    return lessRow(left.first, right.first, words_);
  });
  std::vector<uint64_t> keys(ranks.size() * width);
  const double scale = total / static_cast<double>(stretch.states());
  uint64_t below = 0;
  for (size_t rank = 0, sample = 0; rank < ranks.size(); ++rank) {
    while (sample + 1 < weighted.size() &&
           static_cast<double>(below) < scale * static_cast<double>(ranks[rank]))
      below += weighted[sample++].second;
    copyRows(&keys[rank * width], width, weighted[sample].first, words_, 1);
  }
  return keys;
}

uint64_t LogMap::costOfRanges(LogSpan stretch, const std::vector<uint64_t>& splitters, size_t width) const {
  const std::shared_lock lock(mutex_);
  const size_t count = splitters.size() / width;
  uint64_t cost = 0;
  for (size_t index = extentsUpTo(stretch.begin.bytes); startOf(index).bytes < stretch.end.bytes; ++index) {
    const size_t first = rowsBelow(splitters.data(), count, width, lowOf(index), words_);
    size_t last = rowsBelow(splitters.data(), count, width, highOf(index), words_);
    while (last < count && equalRows(&splitters[last * width], highOf(index), words_)) ++last;
    cost += (last - first + 1) * (extent(index)[1] - startOf(index).states);
  }
  return cost;
}

std::pair<std::vector<uint64_t>, LogPoint> LogMap::image(uint64_t limit) const {
  const std::shared_lock lock(mutex_);
  const size_t count = extentsUpTo(limit);
  std::vector<uint64_t> words{words_};
  words.reserve(count * stride() + 3);  // The file adds two words.
  words.insert(words.end(), extent(0), extent(count));
  return {std::move(words), startOf(count)};
}

bool LogMap::restore(std::span<const uint64_t> image) {
  const size_t words = image.empty() ? 0 : image[0], stride = 2 + 2 * words;
  if (words == 0 || words > kMostWords || (image.size() - 1) % stride != 0) return false;
  for (size_t at = 1; at < image.size(); at += stride)
    add({image[at], image[at + 1]}, &image[at + 2], &image[at + 2 + words], words);
  return true;
}

}  // namespace pidmc::storage
