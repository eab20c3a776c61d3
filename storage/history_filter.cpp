#include "storage/history_filter.hpp"

#include <algorithm>
#include <chrono>

#include "storage/key_sort.hpp"

namespace pidmc::storage {
namespace {

using Clock = std::chrono::steady_clock;

constexpr uint64_t kShortestScan = 1 << 16;
constexpr size_t kProbesPerTask = 256;

void blendIn(double& average, Clock::time_point start, uint64_t items) {
  const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
  const double weight = std::min(0.25, seconds / 0.02);
  average += weight * (seconds / static_cast<double>(items) - average);
}

}  // namespace

size_t HistoryFilter::dropKnown(Workspace batch, size_t scratchWords, LogMark history,
                                const VisitedIndex* index, double expectedNew) {
  const uint64_t indexed = index != nullptr ? index->size() : 0;
  LogMark unscanned = history;
  size_t left = batch.rows;
  double spentByChoice = 0;
  const auto probing = [&](double candidates) { return candidates * secondsPerProbe_; };
  const auto scanning = [&](uint64_t states) { return static_cast<double>(states) * secondsPerScan_; };
  const auto worthScanning = [&] {
    if (left == 0 || unscanned.states == 0) return false;
    const auto candidates = static_cast<double>(left);
    // Past what is forced, scanning may cost as much as the probes that it could still save.
    return unscanned.states > indexed || scanning(unscanned.states) <= probing(candidates) ||
           spentByChoice + scanning(kShortestScan) < probing(candidates - 1.5 * expectedNew);
  };

  while (worthScanning()) {
    const CandidateJoin join(batch, scratchWords, crew_, poll_);
    // A smaller join is faster, so it is made anew whenever most of its candidates have been found.
    do {
      const uint64_t before = unscanned.states;
      const uint64_t stretch = std::min<uint64_t>(before, std::max<uint64_t>(kShortestScan, 4 * left));
      const bool forced = before > indexed;
      const bool avoidable =
          forced && probing(static_cast<double>(left)) < scanning(history.states - indexed);
      left -= scan(join, unscanned, before - stretch);
      if (avoidable) avoidableScans += before - unscanned.states;
      if (!forced) spentByChoice += scanning(before - unscanned.states);
    } while (worthScanning() && (left > batch.rows / 4 || batch.rows < kShortestScan / 8));
    batch.rows = dropStruck(batch);
  }
  if (left == 0 || unscanned.states == 0) return left;
  probe(*index, batch);
  return dropStruck(batch);
}

size_t HistoryFilter::scan(const CandidateJoin& join, LogMark& unscanned, uint64_t downTo) {
  const Clock::time_point start = Clock::now();
  const uint64_t before = unscanned.states;
  std::mutex walking;
  std::atomic<size_t> found = 0;
  crew_.run([&](size_t member) {
    constexpr size_t kPagesAtOnce = 4;
    std::vector<std::pair<uint64_t, PageHeader>> pages;
    do {
      poll_();
      pages.clear();
      for (const std::lock_guard lock(walking); pages.size() < kPagesAtOnce && unscanned.states > downTo;) {
        const PageHeader header = log_.stepBack(unscanned);
        pages.emplace_back(unscanned.bytes, header);
      }
      for (const auto& [offset, header] : pages) {
        log_.read(offset, header, pages_[member]);
        found += join.strike(pages_[member]);
      }
    } while (!pages.empty());
  });
  if (found < (before - unscanned.states) / 64) blendIn(secondsPerScan_, start, before - unscanned.states);
  return found;
}

void HistoryFilter::probe(const VisitedIndex& index, Workspace batch) {
  const Clock::time_point start = Clock::now();
  sortRows(batch.first, batch.second, batch.rows, batch.width, poll_, crew_);
  crew_.forEach((batch.rows + kProbesPerTask - 1) / kProbesPerTask, [&](size_t /*member*/, size_t task) {
    poll_();
    const size_t begin = task * kProbesPerTask;
    index.strikeKnown(batch.first + begin * batch.width, std::min(kProbesPerTask, batch.rows - begin),
                      batch.width);
  });
  blendIn(secondsPerProbe_, start, batch.rows);
}

}  // namespace pidmc::storage
