#include "storage/history_filter.hpp"

#include <algorithm>
#include <chrono>

#include "storage/key_sort.hpp"
#include "storage/rows.hpp"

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

/// Closes the gaps left by rows whose first word was zeroed.
size_t compact(Workspace batch) {
  size_t kept = 0;
  withWidth(batch.width, [&](auto width) {
    for (size_t index = 0; index < batch.rows; ++index) {
      const uint64_t* row = batch.first + index * width;
      const bool alive = row[0] != 0;
      copyRow(batch.first + kept * width, row, width);
      kept += alive;
    }
  });
  return kept;
}

}  // namespace

/// Finds candidates among a stream of keys. Nearly all keys are turned away by a small bitmap.
class HistoryFilter::Join {
 public:
  /// Uses up to `scratchWords` words of `batch.second`.
  Join(Workspace batch, size_t scratchWords, const Poll& poll)
      : batch_(batch), slotCount_(batch.rows * 3 / 2 + 2) {
    const size_t slotWords = slotCount_ / 2 + 1;
    sieveWords_ = std::min(scratchWords - slotWords, std::max<size_t>(batch.rows / 4, 2048));
    std::fill_n(batch.second, sieveWords_ + slotWords, 0);
    sieve_ = batch.second;
    slots_ = reinterpret_cast<Slot*>(batch.second + sieveWords_);
    withWidth(batch.width, [&](auto width) {
      for (size_t index = 0; index < batch.rows; ++index) {
        if (index % kShortestScan == 0) poll();
        if (index + kLookAhead < batch.rows) {
          const uint64_t ahead = hashRow(batch.first + (index + kLookAhead) * width, width);
          __builtin_prefetch(&sieve_[scaled(ahead, sieveWords_)], 1);
          __builtin_prefetch(&slots_[scaled(ahead, slotCount_)], 1);
        }
        const uint64_t hash = hashRow(batch.first + index * width, width);
        sieve_[scaled(hash, sieveWords_)] |= sieveBits(hash);
        size_t slot = scaled(hash, slotCount_);
        while (slots_[slot] != 0) slot = slot + 1 == slotCount_ ? 0 : slot + 1;
        slots_[slot] = static_cast<uint32_t>(index + 1);
      }
    });
  }

  /// Marks the candidates that are in the page, and returns their number. Thread-safe.
  size_t mark(const Page& page) const {
    size_t found = 0;
    withWidth(page.header.width, [&](auto width) {
      constexpr size_t kStretch = 256;
      const uint64_t* passed[kStretch];
      uint64_t hashes[kStretch];
      for (size_t begin = 0; begin < page.header.count; begin += kStretch) {
        const size_t count = std::min<size_t>(kStretch, page.header.count - begin);
        const uint64_t* row = page.row(begin);
        size_t kept = 0;
        for (size_t index = 0; index < count; ++index, row += width) {
          const uint64_t hash = hashRow(row, width);
          passed[kept] = row;
          hashes[kept] = hash;
          kept += (~sieve_[scaled(hash, sieveWords_)] & sieveBits(hash)) == 0;
        }
        for (size_t index = 0; index < kept; ++index)
          __builtin_prefetch(&slots_[scaled(hashes[index], slotCount_)]);
        for (size_t index = 0; index < kept; ++index) {
          const uint32_t entry = load(scaled(hashes[index], slotCount_));
          __builtin_prefetch(batch_.first + (entry & ~kMarked) * batch_.width - 1);
        }
        for (size_t index = 0; index < kept; ++index) found += markRow(passed[index], width, hashes[index]);
      }
    });
    return found;
  }

  /// Removes the marked candidates, and returns the number left.
  size_t sweep() const {
    uint64_t ignored = 0;
    for (size_t slot = 0; slot < slotCount_; ++slot) {
      const uint32_t entry = slots_[slot];
      *((entry & kMarked) != 0 ? batch_.first + ((entry & ~kMarked) - 1) * batch_.width : &ignored) = 0;
    }
    return compact(batch_);
  }

 private:
  using Slot __attribute__((may_alias)) = uint32_t;

  static constexpr uint32_t kMarked = uint32_t{1} << 31;
  static constexpr size_t kLookAhead = 16;

  static uint64_t sieveBits(uint64_t hash) {
    return uint64_t{1} << (hash & 63) | uint64_t{1} << (hash >> 6 & 63);
  }

  uint32_t load(size_t slot) const { return __atomic_load_n(&slots_[slot], __ATOMIC_RELAXED); }

  template <class Width>
  bool markRow(const uint64_t* row, Width width, uint64_t hash) const {
    for (size_t slot = scaled(hash, slotCount_);; slot = slot + 1 == slotCount_ ? 0 : slot + 1) {
      const uint32_t entry = load(slot);
      if (entry == 0) return false;
      if ((entry & kMarked) != 0) continue;
      const uint64_t* candidate = batch_.first + (entry - 1) * batch_.width;
      if (equalRows(candidate, row, width) &&
          std::all_of(candidate + width, candidate + batch_.width, [](uint64_t word) { return word == 0; })) {
        __atomic_store_n(&slots_[slot], entry | kMarked, __ATOMIC_RELAXED);
        return true;
      }
    }
  }

  Workspace batch_;
  size_t slotCount_, sieveWords_;
  uint64_t* sieve_;
  Slot* slots_;
};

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
    const Join join(batch, scratchWords, poll_);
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
    batch.rows = join.sweep();
  }
  if (left == 0 || unscanned.states == 0) return left;
  probe(*index, batch);
  return compact(batch);
}

size_t HistoryFilter::scan(const Join& join, LogMark& unscanned, uint64_t downTo) {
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
        found += join.mark(pages_[member]);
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
