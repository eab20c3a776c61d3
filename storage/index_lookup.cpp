#include "storage/index_lookup.hpp"

#include "storage/candidate_join.hpp"
#include "storage/key_sort.hpp"
#include "storage/stopwatch.hpp"

namespace pidmc::storage {
namespace {

/// Enough neighbours to share blocks, and few enough that a stop is soon heard when they are not cached.
constexpr size_t kLookupsPerTask = 256;

}  // namespace

void IndexLookup::settle(Candidates& keys) {
  const Stopwatch watch;
  const Workspace batch{keys.firstDoubtful(), keys.scratch.data(), keys.doubtful, keys.width};
  // Neighbours in this order share blocks.
  sortRows(batch.first, batch.second, batch.rows, batch.width, poll_, crew_);
  crew_.forEach((batch.rows + kLookupsPerTask - 1) / kLookupsPerTask, [&](size_t /*member*/, size_t task) {
    poll_();
    const size_t begin = task * kLookupsPerTask;
    index_.value().strikeKnown(batch.first + begin * batch.width,
                               std::min(kLookupsPerTask, batch.rows - begin), batch.width);
  });
  policy_.noteLookups(batch.rows, watch.seconds());
  keys.doubtful = dropStruck(batch);
  keys.clearOfDoubt();
}

}  // namespace pidmc::storage
