#include "storage/range_sorter.hpp"

#include <algorithm>

#include "base/invariant.hpp"
#include "storage/key_sort.hpp"

namespace pidmc::storage {

RangeSorter::RangeSorter(const LogReader& log, const LogMap& map, LogSpan stretch, Workspace space,
                         Sizes sizes, ThreadPool& threadPool, const Poll& poll)
    : log_(log), map_(map), stretch_(stretch), space_(space), threadPool_(threadPool), poll_(poll) {
  space_.rows /= threadPool.size();
  PIDMC_INVARIANT(space_.rows >= 4 && stretch.states() != 0);
  // Splitters are guesses, so ranges aim at three quarters of what fits.
  const uint64_t rangeRows = std::min<uint64_t>(space_.rows / 4 * 3, sizes.largestRange);
  const std::vector<uint64_t> cuts =
      threadPool.cut(stretch.states(), sizes.smallestPart, std::max(rangeRows, sizes.largestPart));
  std::vector<uint64_t> ranks;
  for (size_t part = 0; part + 1 < cuts.size(); ++part) {
    firstRanges_.push_back(ranks.size());
    const uint64_t rows = cuts[part + 1] - cuts[part], ranges = (rows + rangeRows - 1) / rangeRows;
    for (uint64_t range = 1; range <= ranges; ++range) ranks.push_back(cuts[part] + rows / ranges * range);
  }
  firstRanges_.push_back(ranks.size());
  ranks.pop_back();
  splitters_ = map.quantiles(stretch, ranks, space.width);
}

void RangeSorter::run(const Visit& visit, const EndPart& endPart) {
  threadPool_.forEach(parts(), [&](size_t member, size_t part) {
    ThreadPool alone(1);
    SpanReader reader(log_, alone, poll_);
    for (size_t range = firstRanges_[part]; range < firstRanges_[part + 1]; ++range) {
      sortRange(range, space_.part(member * space_.rows, (member + 1) * space_.rows), reader,
                [&](Workspace batch) { visit(member, part, batch); });
    }
    if (endPart) endPart(part);
  });
}

void RangeSorter::sortRange(size_t range, Workspace space, SpanReader& reader,
                            const std::function<void(Workspace)>& visit) const {
  const auto splitter = [&](size_t index) {
    const auto start = splitters_.begin() + static_cast<std::ptrdiff_t>(index * space.width);
    return start == splitters_.end() ? std::vector<uint64_t>()
                                     : std::vector(start, start + static_cast<std::ptrdiff_t>(space.width));
  };
  std::vector<uint64_t> low = range == 0 ? std::vector<uint64_t>(space.width) : splitter(range - 1);
  // A range that turns out too large is cut in two, and the rest gathered again.
  for (const std::vector<uint64_t> end = splitter(range); low != end;) {
    std::vector<uint64_t> high = end;
    size_t count = 0;
    const auto tidy = [&] {
      sortRows(space.first, space.second, count, space.width, poll_);
      count = dropRepeats(space.first, count, space.width);
    };
    const auto gather = [&](size_t /*member*/, const Page& page) {
      withWidth(space.width, [&](auto width) {
        for (const uint64_t *row = page.row(0), *const stop = page.row(page.header.count); row != stop;
             row += width) {
          if (lessRow(row, low.data(), width) || (!high.empty() && !lessRow(row, high.data(), width)))
            continue;
          copyRow(space.first + count * width, row, width);
          if (++count < space.rows) continue;
          tidy();
          if (count <= space.rows / 4 * 3) continue;
          count = space.rows / 2;
          high.assign(space.first + count * width, space.first + (count + 1) * width);
        }
      });
    };
    reader.read(map_.findRange(stretch_, low.data(), high.empty() ? nullptr : high.data()), space.width,
                gather);
    tidy();
    if (count != 0) visit(space.part(0, count));
    low = high;
  }
}

}  // namespace pidmc::storage
