#include "storage/index_lookup.hpp"

#include "storage/stopwatch.hpp"

namespace pidmc::storage {
namespace {

/// Enough neighbours to share blocks, and few enough that a stop is soon heard when they are not cached.
constexpr size_t kLookupsPerTask = 256;

}  // namespace

void IndexLookup::settle(Candidates& keys) {
  const Stopwatch watch;
  const Workspace batch = keys.doubtfulBatch();
  threadPool_.forEach(
      (batch.rows + kLookupsPerTask - 1) / kLookupsPerTask, [&](size_t /*member*/, size_t task) {
        poll_();
        const size_t begin = task * kLookupsPerTask;
        index_.value().strikeKnown(batch.first + begin * batch.width,
                                   std::min(kLookupsPerTask, batch.rows - begin), batch.width);
      });
  policy_.noteLookups(batch.rows, index_.value().runs(), watch.seconds());
  keys.doubtful = 0;
  for (const uint64_t* row = batch.first; row != batch.first + batch.rows * batch.width; row += batch.width) {
    if (row[0] != 0) copyRow(batch.first + keys.doubtful++ * batch.width, row, batch.width);
  }
  keys.clearOfDoubt();
}

}  // namespace pidmc::storage
