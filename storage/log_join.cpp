#include "storage/log_join.hpp"

#include "storage/stopwatch.hpp"

namespace pidmc::storage {
namespace {

/// A smaller join misses the cache less, so it is built anew when only one key in so many is left...
constexpr size_t kShrinkBeforeRebuilding = 4;
/// ...unless it fits the processor's own cache already.
constexpr size_t kRowsOfSmallJoin = 1 << 13;

/// Threads take turns to walk the headers, and this makes the turns rare.
constexpr size_t kPagesAtOnce = 4;

}  // namespace

void LogJoin::settle(Candidates& keys) {
  PIDMC_INVARIANT(keys.scratch.size() >= keys.doubtful * keys.width + kSpareWords);
  uint64_t stretch = policy_.nextStretch(scan_, keys.doubtful);
  while (stretch != 0) {
    const Workspace batch{keys.firstDoubtful(), keys.scratch.data(), keys.doubtful, keys.width};
    const CandidateJoin join(batch, keys.scratch.size(), crew_, poll_);
    size_t left = batch.rows;
    do {
      const Stopwatch watch;
      const size_t found = strikeNext(join, stretch);
      const uint64_t scanned = scan_.unscanned - unscanned_.states;
      scannedStates_ += scanned;
      policy_.noteScan(scan_, scanned, left, found, watch.seconds());
      left -= found;
      stretch = policy_.nextStretch(scan_, left);
    } while (stretch != 0 && (left > batch.rows / kShrinkBeforeRebuilding || batch.rows < kRowsOfSmallJoin));
    keys.doubtful = dropStruck(batch);
    PIDMC_INVARIANT(keys.doubtful == left);
  }
  if (unscanned_.states == 0) keys.clearOfDoubt();
  PIDMC_INVARIANT(keys.doubtful == 0 || unscanned_.states <= scan_.indexed);
}

/// Scans whole pages until it has passed `states`, and returns the number of keys found.
size_t LogJoin::strikeNext(const CandidateJoin& join, uint64_t states) {
  const uint64_t downTo = unscanned_.states - states;
  std::mutex walking;
  std::atomic<size_t> found = 0;
  crew_.run([&](size_t member) {
    std::vector<std::pair<uint64_t, PageHeader>> pages;
    do {
      poll_();
      pages.clear();
      for (const std::lock_guard lock(walking); pages.size() < kPagesAtOnce && unscanned_.states > downTo;) {
        const PageHeader header = log_.stepBack(unscanned_);
        pages.emplace_back(unscanned_.bytes, header);
      }
      for (const auto& [offset, header] : pages) {
        log_.read(offset, header, pages_[member]);
        found += join.strike(pages_[member]);
      }
    } while (!pages.empty());
  });
  return found;
}

}  // namespace pidmc::storage
