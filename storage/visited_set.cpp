#include "storage/visited_set.hpp"

#include <cstring>

#include "storage/index_builder.hpp"
#include "storage/index_policy.hpp"
#include "storage/key_sort.hpp"
#include "storage/occupancy.hpp"

namespace pidmc::storage {
namespace {

/// A shard is held for a few microseconds, less than it costs to sleep and wake.
constexpr size_t kSpinsBeforeSleep = 2000;

/// A log of so many words is read in a few milliseconds.
constexpr uint64_t kWordsReadAtOnce = uint64_t{1} << 18;
/// In states that are scanned: about half of what it costs to take a state into memory; and what it costs to
/// look a key up, to take a candidate through the disk's tiers, and to settle at all.
constexpr uint64_t kScansPerStateRead = 4, kScansPerLookup = 1000, kScansPerCandidate = 16,
                   kScansPerSettling = 1000;

uint64_t total(const TierCounts& counts) { return counts.known + counts.fresh; }

}  // namespace

VisitedSet::VisitedSet(StateLog& log, Options options)
    : log_(log),
      options_(std::move(options)),
      threadPool_(options_.threads),
      map_(MemoryPlan::mapBytes(options_.memory)),
      mapFile_(log.reader()),
      settler_({log, map_, index_, filter_, threadPool_, options_.poll}, options_.directory,
               MemoryPlan::mapBytes(options_.memory), options_.route),
      plan_(options_.memory, options_.threads),
      width_(options_.width) {
  for (size_t shard = 0; shard < plan_.shards; ++shard) shards_.emplace_back(table_);
  if (VisitedIndex::existsIn(options_.directory)) {
    index_.emplace(options_.directory, plan_.indexCacheBytes());
    if (index_->size() > log_.states())
      throw DamagedFile(VisitedIndex::pathIn(options_.directory), "it holds more states than the manifest");
    plan_.provideForIndex(index_->files(), width_);
  }
  mapFile_.load(map_, log_.written(), threadPool_, options_.poll);
  mapFile_.removeIfUnused();
  arrange(log_.states() * width_ <= std::min<uint64_t>(kWordsReadAtOnce, options_.memory / 64)
              ? mostKnowledge()
              : Knowledge::NotYet);
  log_.keepUp(&map_);
}

Inlet VisitedSet::inlet(Inlet::Diversion divert) {
  return {plan_, std::bind_front(&VisitedSet::receive, this), std::move(divert)};
}

/// Divides the memory afresh, and refills the table or the filter.
void VisitedSet::arrange(Knowledge most) {
  PIDMC_INVARIANT(candidates() == 0);
  plan_.divide(log_.states(), width_, most);
  for (Shard& shard : shards_) shard.recent.release();
  candidates_ = {};
  scratch_ = {};
  const bool filterStands = filter_.exists();
  if (plan_.knowledge != Knowledge::Filter) filter_ = {};
  if (plan_.knowledge == Knowledge::Filter && !filterStands) filter_ = BloomFilter(plan_.filterBytes);
  table_.holdsEverything = !onDisk();
  table_.largestSlots = plan_.largestSlots;
  table_.crowded = false;
  for (Shard& shard : shards_) shard.recent.allocate(plan_.firstSlots, width_);
  candidates_ = MappedMemory(plan_.candidates * rowBytes());
  scratch_ = MappedMemory(plan_.candidates * rowBytes());
  if (plan_.knowledge <= Knowledge::Filter && !filterStands && log_.states() != 0) rememberLog();
}

/// The caller may hold every shard's lock, so a second set of locks guards the shards meanwhile.
void VisitedSet::rememberLog() {
  std::vector<std::mutex> locks(shards_.size());
  const auto remember = [&](size_t shard, uint64_t* rows, size_t count, size_t width)
                            PIDMC_UNCHECKED_LOCKING {
                              const std::lock_guard lock(locks[shard]);
                              shards_[shard].recent.remember(rows, count);
                              return width;
                            };
  std::vector<Inlet> inlets(onDisk() ? 0 : threadPool_.size(), Inlet(plan_, remember, {}));
  const LogSpan all{{}, log_.seal().point()};
  SpanReader(log_.reader(), threadPool_, options_.poll)
      .read(map_.findRange(all, nullptr, nullptr), width_, [&](size_t member, const Page& page) {
        if (!onDisk()) return inlets[member].add(page.rows.data(), page.header.count, width_);
        withWidth(width_, [&](auto width) {
          filter_.add(page.rows.data(), page.header.count, width,
                      [](const uint64_t* /*row*/, bool /*isNew*/) {});
        });
      });
  for (Inlet& inlet : inlets) inlet.flush();
}

size_t VisitedSet::receive(size_t index, uint64_t* rows, size_t count, size_t width) {
  Shard& shard = shards_[index];
  for (uint64_t emptyingsSeen = 0;; makeRoom(width, emptyingsSeen)) {
    lockShard(shard, index);
    const Lock lock(shard.mutex, std::adopt_lock);
    if (failure_) std::rethrow_exception(failure_);
    if (width < width_) return width_;
    if (width == width_ && siftInMemory(shard, rows, count)) return width;
    emptyingsSeen = emptyings_;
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
  const Occupancy::Waiting waiting;
  wanted.mutex.lock();
}

/// Takes rows through the first tier. Returns false if there is no room for them.
bool VisitedSet::siftInMemory(Shard& shard, uint64_t* rows, size_t count) {
  // Every thread may be about to add a batch.
  if (inMemory_ + options_.threads * plan_.batch > plan_.candidates || !shard.recent.makeRoom(count))
    return false;
  Candidates keys{rows, width_, 0, count};
  shard.recent.sift(keys);
  if (const size_t kept = keys.fresh + keys.doubtful; kept != 0)
    std::memcpy(candidates_.data() + inMemory_.fetch_add(kept, std::memory_order_relaxed) * width_, rows,
                kept * rowBytes());
  PIDMC_INVARIANT(inMemory_ <= plan_.candidates);
  return true;
}

/// The last eighth is left for the round that is under way.
bool VisitedSet::crowded() const { return table_.crowded || inMemory_ > plan_.candidates / 8 * 7; }

/// Stops all inlets, to spill, to settle or to widen the rows, unless another thread has just done so.
void VisitedSet::makeRoom(size_t width, uint64_t emptyingsSeen) {
  std::vector<std::unique_lock<Mutex>> locks;
  locks.reserve(shards_.size());
  for (Shard& shard : shards_) locks.emplace_back(shard.mutex);
  if (failure_) std::rethrow_exception(failure_);
  if (emptyings_ != emptyingsSeen) return;
  ++stalls_;
  try {
    if (width <= width_) {
      if (!spill()) settle();
      return;
    }
    logNewStates();
    // Widening refills the table, so keys that keep growing do it by a quarter at a time.
    width_ = std::min(kMaxKeyWords, std::max(width, width_ + width_ / 4));
    arrange(plan_.knowledge);
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
}

bool VisitedSet::spill() {
  if (!onDisk() || plan_.knowledge == Knowledge::NotYet || !settler_.isWorthSpilling(inMemory_)) return false;
  ++emptyings_;
  settler_.spill(workspace().part(0, inMemory_));
  inMemory_ = 0;
  return true;
}

void VisitedSet::settle() {
  logNewStates();
  if (plan_.knowledge == Knowledge::Table && table_.crowded) return arrange(Knowledge::Filter);
  if (plan_.knowledge == Knowledge::Filter && !plan_.isFilterOfUse(log_.states()))
    return arrange(Knowledge::Nothing);
  if (plan_.knowledge == Knowledge::NotYet && hasPaidForReadingLog()) return arrange(mostKnowledge());
  if (options_.route == Route::Cheapest) return;
  threadPool_.forEach(shards_.size(), [&](size_t /*member*/, size_t shard)
                                          PIDMC_UNCHECKED_LOCKING { shards_[shard].recent.forget(); });
}

bool VisitedSet::hasPaidForReadingLog() const {
  const VisitedCounts counts = settler_.counts();
  return counts.scannedStates + kScansPerLookup * total(counts.index) +
             kScansPerCandidate * total(counts.log) + kScansPerSettling * settlings_ >=
         kScansPerStateRead * log_.states();
}

void VisitedSet::logNewStates() {
  ++settlings_;
  ++emptyings_;
  const size_t count = inMemory_;
  if (onDisk()) {
    settler_.settle(workspace(), count, depth_);
  } else {
    if (count > 1) sortRows(candidates_.data(), scratch_.data(), count, width_, options_.poll, threadPool_);
    PIDMC_INVARIANT(ascendStrictly(candidates_.data(), count, width_));
    log_.append(candidates_.data(), count, width_, depth_, threadPool_);
  }
  inMemory_.store(0, std::memory_order_relaxed);
  log_.startSync();
}

bool VisitedSet::indexIsDue(bool atCheckpoint) const {
  if (options_.route != Route::Cheapest)
    return options_.route == Route::IndexFirst && log_.states() != indexed();
  return isUpdateDue(log_.states(), indexed(), settler_.avoidableScans() - avoidableScansAtUpdate_,
                     atCheckpoint);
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
  return static_cast<uint64_t>(bytesPerKey * static_cast<double>(missing));
}

void VisitedSet::updateIndex(LogMark committed, bool mayMerge) {
  PIDMC_INVARIANT(candidates() == 0 && committed.states <= log_.states());
  if (!index_) index_.emplace(options_.directory, plan_.indexCacheBytes());
  const bool rebuilds = mayMerge && isRebuildDue();
  if (rebuilds) {
    index_->clear();
    lookupsAtMerge_ += lookupsSinceMerge();
  }
  while (index_->size() < committed.states) {
    const uint64_t newFiles =
        (committed.states - index_->size()) / index_->prepareFor(width_) + threadPool_.size();
    if (plan_.provideForIndex(index_->files() + newFiles, width_)) arrange(plan_.knowledge);
    addRun(*index_, log_.reader(), map_, committed.point(), workspace(), threadPool_, options_.poll);
    // A large merge is left to the next update, which rebuilds instead.
    if (mayMerge && (rebuilds || index_->size() < committed.states || !isRebuildDue())) mergeIfDue();
  }
  if (rebuilds) runsAfterRebuilding_ = index_->runs();
  PIDMC_INVARIANT(index_->size() == committed.states);
  avoidableScansAtUpdate_ = settler_.avoidableScans();
}

/// Merging only saves time, so it never takes more than half of the free space.
void VisitedSet::mergeIfDue() {
  const uint64_t lookups = lookupsSinceMerge(), room = index_.value().roomToMerge(lookups);
  if (room == 0 || room > freeSpace(options_.directory) / 2) return;
  lookupsAtMerge_ += lookups;
  index_->merge(lookups, threadPool_.size(), options_.poll);
}

/// With little memory, a rebuilt index has many runs too.
bool VisitedSet::isRebuildDue() const {
  return isWorthRebuilding(index_.value().roomToMerge(lookupsSinceMerge()), index_.value().bytes()) &&
         index_.value().runs() >= 2 * runsAfterRebuilding_;
}

uint64_t VisitedSet::lookupsSinceMerge() const { return total(settler_.counts().index) - lookupsAtMerge_; }

VisitedCounts VisitedSet::counts() const {
  VisitedCounts counts = settler_.counts();
  counts.settlings = settlings_;
  counts.stallsForRoom = stalls_;
  for (const Shard& shard : shards_) counts.table.add(shard.recent.counts());
  if (index_) counts.upkeep = index_->upkeep();
  return counts;
}

}  // namespace pidmc::storage
