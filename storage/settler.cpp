#include "storage/settler.hpp"

#include "storage/key_sort.hpp"
#include "storage/range_sorter.hpp"

namespace pidmc::storage {
namespace {

/// Spilling a key costs about as much as scanning this many states.
constexpr uint64_t kStatesScannedPerSpilledKey = 8;
/// Each range reads a page or two of every batch in vain, which must stay little beside the range itself.
constexpr size_t kMostBatchesSpilled = 256;
/// The same goes for every layer of the log, so a range is many pages long. A larger one sorts more slowly.
constexpr uint64_t kWordsOfSmallestRange = uint64_t{1} << 16, kWordsOfLargestRange = uint64_t{1} << 22;
/// A spilled slice ends in a page that is partly empty, so it fills several.
constexpr size_t kPagesOfSmallestSpilledSlice = 4;

}  // namespace

Settler::Settler(Parts parts, const std::string& shareDirectory, size_t mapBytes, Route route)
    : parts_(parts),
      stored_{parts.log.reader(), parts.map, parts.index, parts.filter},
      spill_(shareDirectory, mapBytes) {
  while (tiers_.size() < parts.threadPool.size()) tiers_.emplace_back(stored_, route, parts.poll);
  tiers_.emplace_back(stored_, route, parts.poll, &parts.threadPool);
}

bool Settler::isWorthSpilling(size_t rows) const {
  // Those that wait already have to be read back in any case.
  return batchesSpilled_ < kMostBatchesSpilled &&
         (spill_.rows() + rows) * (batchesSpilled_ == 0 ? kStatesScannedPerSpilledKey : 1) <
             parts_.log.states();
}

/// The slices have no repeats, within or between them.
void Settler::forEachSortedSlice(Workspace batch, uint64_t fewestWords, const Visit& visit) {
  const size_t width = batch.width;
  sortRows(batch.first, batch.second, batch.rows, width, parts_.poll, parts_.threadPool);
  std::vector<uint64_t> cuts =
      parts_.threadPool.cut(batch.rows, fewestWords / width, kWordsOfLargestRange / width);
  for (uint64_t& cut : cuts) {
    while (cut != 0 && cut < batch.rows &&
           equalRows(batch.first + (cut - 1) * width, batch.first + cut * width, width))
      ++cut;
  }
  parts_.threadPool.forEach(cuts.size() - 1, [&](size_t member, size_t index) {
    parts_.poll();
    Workspace slice = batch.part(cuts[index], cuts[index + 1]);
    slice.rows = dropRepeats(slice.first, slice.rows, width);
    repeats_ += cuts[index + 1] - cuts[index] - slice.rows;
    visit(member, slice);
  });
}

void Settler::spill(Workspace batch) {
  StateLog& waiting = spill_.log();
  forEachSortedSlice(
      batch, kPagesOfSmallestSpilledSlice * rowsPerPage(1),
      [&](size_t /*member*/, Workspace slice) { waiting.append(slice.first, slice.rows, slice.width, 0); });
  waiting.seal();
  ++batchesSpilled_;
  ++spills_;
}

void Settler::settle(Workspace space, size_t rows, uint64_t depth) {
  StateLog& log = parts_.log;
  const auto logNew = [&](size_t tiers, Workspace batch) {
    const Workspace fresh = tiers_[tiers].sift(batch);
    PIDMC_INVARIANT(ascendStrictly(fresh.first, fresh.rows, fresh.width));
    log.append(fresh.first, fresh.rows, fresh.width, depth);
  };
  if (batchesSpilled_ == 0 && rows * space.width < 2 * kWordsOfSmallestRange) {
    if (log.openPage().header.width != space.width) log.seal();
    stored_.history = log.written();
    stored_.open = &log.openPage();
    if (rows > 1) sortRows(space.first, space.second, rows, space.width, parts_.poll, parts_.threadPool);
    const size_t distinct = dropRepeats(space.first, rows, space.width);
    repeats_ += rows - distinct;
    return logNew(tiers_.size() - 1, space.part(0, distinct));
  }
  stored_.history = log.seal().point();
  stored_.open = nullptr;
  if (batchesSpilled_ == 0) return forEachSortedSlice(space.part(0, rows), kWordsOfSmallestRange, logNew);

  if (rows != 0) spill(space.part(0, rows));
  repeats_ += spill_.rows();
  RangeSorter(spill_.log().reader(), spill_.map(), {{}, spill_.log().written()}, space,
              {kWordsOfSmallestRange / space.width, 0, kWordsOfLargestRange / space.width}, parts_.threadPool,
              parts_.poll)
      .run([&](size_t member, size_t /*part*/, Workspace batch) {
        repeats_ -= batch.rows;
        logNew(member, batch);
      });
  spill_.clear();
  batchesSpilled_ = 0;
}

VisitedCounts Settler::counts() const {
  VisitedCounts counts{.table = {.known = repeats_}, .spills = spills_};
  for (const DiskTiers& tiers : tiers_) tiers.addCountsTo(counts);
  return counts;
}

uint64_t Settler::avoidableScans() const {
  uint64_t sum = 0;
  for (const DiskTiers& tiers : tiers_) sum += tiers.avoidableScans();
  return sum;
}

}  // namespace pidmc::storage
