#include "storage/visited_set.hpp"

#include <cstring>

#include "storage/key_sort.hpp"

namespace pidmc::storage {
namespace {

/// A shard is held for a few microseconds, less than it costs to sleep and wake.
constexpr size_t kSpinsBeforeSleep = 2000;

/// However full the filter, the estimate of the new keys that it let through stays finite.
constexpr double kHighestFalseRate = 0.999;

}  // namespace

VisitedSet::VisitedSet(StateLog& log, Options options)
    : log_(log),
      options_(std::move(options)),
      crew_(options_.threads),
      policy_(options_.route),
      logJoin_(log.reader(), policy_, crew_, options_.poll),
      indexLookup_(index_, policy_, crew_, options_.poll),
      plan_(options_.memory, options_.threads),
      width_(options_.width) {
  for (size_t shard = 0; shard < plan_.shards; ++shard) shards_.emplace_back(table_);
  if (VisitedIndex::existsIn(options_.directory)) {
    index_.emplace(options_.directory, plan_.indexCacheBytes());
    if (index_->size() > log_.states())
      throw DamagedFile(log_.reader().path(), "the index beside it holds more states");
  }
  arrange(policy_.forgetsAtOnce());
}

Inlet VisitedSet::inlet(Inlet::Diversion divert) {
  return {plan_, std::bind_front(&VisitedSet::receive, this), std::move(divert)};
}

/// Divides the memory afresh, and refills the table or the filter.
void VisitedSet::arrange(bool leaveMemory) {
  PIDMC_INVARIANT(candidates() == 0);
  const bool filterStands = plan_.onDisk;
  plan_.divide(log_.states(), width_, leaveMemory);
  for (Shard& shard : shards_) shard.recent.release();
  candidates_ = {};
  scratch_ = {};
  table_.holdsEverything = !plan_.onDisk;
  table_.largestSlots = plan_.largestSlots;
  table_.crowded = false;
  if (plan_.onDisk) forgotten_ = log_.seal();
  for (Shard& shard : shards_) {
    shard.recent.allocate(plan_.firstSlots, width_);
    if (plan_.onDisk && !filterStands) shard.filter.allocate(plan_.filterBytes / plan_.shards);
  }
  candidates_ = MappedMemory(plan_.candidates * rowBytes());
  scratch_ = MappedMemory(plan_.candidates * rowBytes() + LogJoin::kSpareWords * sizeof(uint64_t));
  if (!filterStands && log_.states() != 0) rememberLog();
}

/// The caller may hold every shard's lock, so a second set of locks guards the shards meanwhile.
void VisitedSet::rememberLog() {
  const LogMark end = log_.seal();
  LogMark next;
  std::mutex walking;
  std::vector<std::mutex> locks(shards_.size());
  const auto remember = [&](size_t index, uint64_t* rows, size_t count,
                            size_t width) PIDMC_UNCHECKED_LOCKING {
    const std::lock_guard lock(locks[index]);
    uint64_t hashes[KeyTable::kBatch];
    Shard& shard = shards_[index];
    plan_.onDisk ? shard.filter.remember(rows, count, width, hashes) : shard.recent.remember(rows, count);
    return width;
  };
  crew_.run([&](size_t /*member*/) {
    Inlet inlet(plan_, remember, {});
    inlet.widen(width_);
    for (Page page; !crew_.failing();) {
      options_.poll();
      std::unique_lock lock(walking);
      const uint64_t offset = next.bytes;
      if (offset == end.bytes) break;
      const PageHeader header = log_.reader().stepForward(next);
      lock.unlock();
      if (header.width > width_)
        throw DamagedFile(log_.reader().path(), "it holds longer keys than the manifest says");
      log_.reader().read(offset, header, page);
      inlet.add(page.rows.data(), header.count, header.width);
    }
    inlet.flush();
  });
}

size_t VisitedSet::receive(size_t index, uint64_t* rows, size_t count, size_t width) {
  Shard& shard = shards_[index];
  for (uint64_t settlingsSeen = 0;; makeRoom(width, settlingsSeen)) {
    lockShard(shard, index);
    const Lock lock(shard.mutex, std::adopt_lock);
    if (failure_) std::rethrow_exception(failure_);
    if (width < width_) return width_;
    if (width == width_ && siftInMemory(shard, rows, count)) return width;
    settlingsSeen = settlings_;
  }
}

/// Shards fill at the same pace, so a thread that would wait for one to grow grows the next ones instead.
void VisitedSet::lockShard(Shard& wanted, size_t index) {
  for (size_t spin = 0, next = 1; spin < kSpinsBeforeSleep; ++spin) {
    if (wanted.mutex.try_lock()) return;
    if (!wanted.isGrowing() || next == shards_.size()) continue;
    Shard& other = shards_[(index + next++) % shards_.size()];
    if (!other.mutex.try_lock()) continue;
    const Lock lock(other.mutex, std::adopt_lock);
    if (!failure_) other.recent.growEarly();
  }
  wanted.mutex.lock();
}

/// Takes rows through the first two tiers. Returns false if there is no room for them.
bool VisitedSet::siftInMemory(Shard& shard, uint64_t* rows, size_t count) {
  // Every thread may be about to add a batch.
  if (candidates() + options_.threads * plan_.batch > plan_.candidates || !shard.recent.makeRoom(count))
    return false;
  uint64_t hashes[KeyTable::kBatch];
  Candidates keys{rows, width_, 0, count, hashes};
  shard.recent.sift(keys);
  shard.filter.sift(keys);
  if (keys.doubtful != 0) {
    const size_t fromBack = doubtful_.fetch_add(keys.doubtful, std::memory_order_relaxed) + keys.doubtful;
    std::memcpy(candidateAt(plan_.candidates - fromBack), keys.firstDoubtful(), keys.doubtful * rowBytes());
  }
  if (keys.fresh != 0)
    std::memcpy(candidateAt(fresh_.fetch_add(keys.fresh, std::memory_order_relaxed)), rows,
                keys.fresh * rowBytes());
  PIDMC_INVARIANT(candidates() <= plan_.candidates);
  return true;
}

/// Takes the doubtful candidates through the last two tiers, and puts the new ones after the fresh.
size_t VisitedSet::siftOnDisk() {
  const double falseRate =
      std::min(kHighestFalseRate, BloomFilter::falseRate(log_.states(), plan_.filterBytes));
  logJoin_.prepare(forgotten_, indexed(), static_cast<double>(fresh_) * falseRate / (1 - falseRate));
  Candidates keys{candidateAt(plan_.candidates - doubtful_),
                  width_,
                  0,
                  doubtful_,
                  {scratch_.data(), scratch_.bytes() / sizeof(uint64_t)}};
  logJoin_.sift(keys);
  indexLookup_.sift(keys);
  PIDMC_INVARIANT(keys.doubtful == 0);
  std::memmove(candidateAt(fresh_), keys.rows, keys.fresh * rowBytes());
  doubtful_.store(0, std::memory_order_relaxed);
  return keys.fresh;
}

/// The last eighth is left for the round that is under way.
bool VisitedSet::crowded() const { return table_.crowded || candidates() > plan_.candidates / 8 * 7; }

/// Stops all inlets, to settle or to widen the rows, unless another thread has just done so.
void VisitedSet::makeRoom(size_t width, uint64_t settlingsSeen) {
  std::vector<std::unique_lock<Mutex>> locks;
  locks.reserve(shards_.size());
  for (Shard& shard : shards_) locks.emplace_back(shard.mutex);
  if (failure_) std::rethrow_exception(failure_);
  if (settlings_ != settlingsSeen) return;
  ++stalls_;
  try {
    if (width <= width_) return settle();
    logNewStates();
    // Widening refills the table, so keys that keep growing do it by a quarter at a time.
    width_ = std::min(kMaxKeyWords, std::max(width, width_ + width_ / 4));
    arrange(false);
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
}

void VisitedSet::settle() {
  logNewStates();
  if (!table_.crowded && !policy_.forgetsAtOnce()) return;
  if (!plan_.onDisk) return arrange(true);
  forgotten_ = log_.seal();
  crew_.forEach(shards_.size(), [&](size_t /*member*/, size_t shard)
                                    PIDMC_UNCHECKED_LOCKING { shards_[shard].recent.forget(); });
  table_.crowded = false;
}

void VisitedSet::logNewStates() {
  ++settlings_;
  const size_t count = fresh_ + (doubtful_ != 0 ? siftOnDisk() : 0);
  if (count > 1) sortRows(candidates_.data(), scratch_.data(), count, width_, options_.poll, crew_);
  PIDMC_INVARIANT(ascendStrictly(candidates_.data(), count, width_));
  log_.append(candidates_.data(), count, width_, depth_);
  fresh_.store(0, std::memory_order_relaxed);
}

uint64_t VisitedSet::roomToIndex(LogMark committed) const {
  if (committed.states <= indexed()) return 0;
  const uint64_t missing = committed.states - indexed();
  // Until the index has enough keys to show what one costs, it is taken to cost half as much again as in the
  // log; from a quarter to 1.3 times as much has been measured.
  const double bytesPerKey =
      indexed() >= missing / 8 + 1
          ? static_cast<double>(index_->bytes()) / static_cast<double>(indexed())
          : 1.5 * static_cast<double>(committed.bytes) / static_cast<double>(committed.states);
  const auto incoming = static_cast<uint64_t>(bytesPerKey * static_cast<double>(missing));
  return incoming + (index_ ? index_->roomToMerge(incoming) : 0);
}

void VisitedSet::updateIndex(LogMark committed) {
  PIDMC_INVARIANT(candidates() == 0 && committed.states <= log_.states());
  if (!index_) index_.emplace(options_.directory, plan_.indexCacheBytes());
  catchUp(*index_, log_.reader(), committed, {candidates_.data(), scratch_.data(), plan_.candidates, width_},
          crew_, options_.poll);
  PIDMC_INVARIANT(index_->size() == committed.states);
  policy_.noteIndexUpdate();
}

VisitedCounts VisitedSet::counts() const {
  VisitedCounts counts{.log = logJoin_.counts(),
                       .index = indexLookup_.counts(),
                       .scannedStates = logJoin_.scannedStates(),
                       .settlings = settlings_,
                       .stallsForRoom = stalls_};
  for (const Shard& shard : shards_) {
    counts.table.add(shard.recent.counts());
    counts.filter.add(shard.filter.counts());
  }
  if (index_) counts.upkeep = index_->upkeep();
  return counts;
}

}  // namespace pidmc::storage
