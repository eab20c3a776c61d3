#include "storage/log_join.hpp"

#include "storage/stopwatch.hpp"

namespace pidmc::storage {
namespace {

/// Fewer keys need fewer pages, so the join is built anew when only one in so many is left.
constexpr size_t kShrinkBeforeRebuilding = 3;

}  // namespace

void LogJoin::settle(Candidates& keys) {
  PIDMC_INVARIANT(ascendStrictly(keys.firstDoubtful(), keys.doubtful, keys.width));
  if (open_ != nullptr && open_->header.count != 0) {
    PIDMC_INVARIANT(open_->header.width == keys.width);
    CandidateJoin join(keys.doubtfulBatch());
    if (join.strike(*open_, found) != 0) keys.doubtful = join.dropStruck();
    scannedStates_ += open_->header.count;
  }
  while (uint64_t stretch = firstStretch(keys.doubtfulBatch())) {
    CandidateJoin join(keys.doubtfulBatch());
    size_t left = keys.doubtful;
    do {
      left -= strikeNext(join, keys.doubtfulBatch(), left, stretch);
      stretch = policy_.nextStretch(scan_, left);
    } while (stretch != 0 && left > keys.doubtful / kShrinkBeforeRebuilding);
    keys.doubtful = join.dropStruck();
    PIDMC_INVARIANT(keys.doubtful == left);
  }
  if (unscanned_.states == 0) keys.clearOfDoubt();
  PIDMC_INVARIANT(keys.doubtful == 0 || unscanned_.states <= scan_.indexed);
}

uint64_t LogJoin::firstStretch(Workspace batch) {
  if (batch.rows == 0 || unscanned_.states == 0) return 0;
  scan_.costPerState = map_.costPerState(unscanned_, batch.first, batch.rows, batch.width);
  return policy_.nextStretch(scan_, batch.rows);
}

/// Returns the number of keys found.
size_t LogJoin::strikeNext(const CandidateJoin& join, Workspace batch, size_t left, uint64_t cost) {
  const Stopwatch watch;
  LogMap::Walk walk{unscanned_, unscanned_.states > scan_.indexed ? scan_.indexed : 0, cost};
  std::vector<LogSpan> spans;
  cost = map_.findRows(walk, batch.first, batch.rows, batch.width, spans);
  std::atomic<size_t> struck = 0;
  reader_.read(spans, batch.width,
               [&](size_t /*member*/, const Page& page) { struck += join.strike(page, found); });
  for (const LogSpan& span : spans) scannedStates_ += span.states();
  policy_.noteScan(scan_, {unscanned_.states - walk.position.states, cost, left, struck, watch.seconds()});
  unscanned_ = walk.position;
  return struck;
}

}  // namespace pidmc::storage
