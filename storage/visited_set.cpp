#include "storage/visited_set.hpp"

#include <bit>
#include <cstring>

#include "storage/key_sort.hpp"

namespace pidmc::storage {
namespace {

constexpr size_t kMostCandidatesInMemory = size_t{1} << 22;
constexpr size_t kMostCandidates = size_t{1} << 26;
constexpr size_t kFirstTableWords = 256;
constexpr size_t kInletBytes = size_t{1} << 17;
constexpr size_t kRecentBytes = size_t{1} << 18;
constexpr size_t kWordsPerPass = 1024;
constexpr size_t kSpareScratchWords = 64;
constexpr size_t kSpinsBeforeSleep = 2000;

/// Shares of the memory, in percent.
constexpr size_t kCacheShare = 3;
constexpr size_t kFilterShare = 45;
constexpr size_t kBufferShareInMemory = 10;
constexpr size_t kBufferShareOnDisk = 12;

/// Loads of a table, in percent.
constexpr size_t kGrowAt = 62;
constexpr size_t kCrowdedAt = 74;
constexpr size_t kFullAt = 82;

size_t percent(size_t whole, size_t share) { return whole / 100 * share + whole % 100 * share / 100; }

}  // namespace

/// The frontier is sorted, so most repeats of a key follow it closely. A cache that fits the processor's own
/// catches them before they cost a miss in the large table.
void VisitedSet::Inlet::add(const uint64_t* rows, size_t count, size_t width) {
  if (width > width_) widen(width);
  while (count > 0) {
    const size_t taken = std::min(count, kWordsPerPass / width + 1);
    unseen_.resize(std::max(unseen_.size(), taken * width));
    size_t kept = 0;
    withWidth(width, [&](auto fixed) {
      uint64_t* const recent = recent_.data();
      uint64_t* const unseen = unseen_.data();
      const size_t stride = width_, slots = recent_.size() / stride;
      for (const uint64_t* row = rows; row != rows + taken * fixed; row += fixed) {
        uint64_t* slot = recent + scaled(hashRow(row, fixed), slots) * stride;
        uint64_t difference = 0;
        for (size_t word = 0; word < fixed; ++word)
          difference |= std::exchange(slot[word], row[word]) ^ row[word];
        for (size_t word = fixed; word < stride; ++word) difference |= std::exchange(slot[word], 0);
        copyRow(unseen + kept * fixed, row, fixed);
        kept += difference != 0;
      }
    });
    if (divert_) kept = divert_(unseen_.data(), kept, width);
    distribute(unseen_.data(), kept, width);
    rows += taken * width;
    count -= taken;
  }
}

void VisitedSet::Inlet::distribute(const uint64_t* rows, size_t count, size_t width) {
  const size_t shardMask = counts_.size() - 1;
  while (count > 0) {
    size_t shard = 0;
    // Delivering can widen the inlet, so the loop is left for it.
    withWidth(width, [&](auto fixed) {
      uint64_t* const buffers = rows_.data();
      uint32_t* const counts = counts_.data();
      const size_t capacity = capacity_, stride = width_;
      const uint64_t* row = rows;
      for (const uint64_t* end = row + count * fixed; row != end;) {
        const size_t target = hashRow(row, fixed) & shardMask;
        uint64_t* slot = buffers + (target * capacity + counts[target]) * stride;
        copyRow(slot, row, fixed);
        for (size_t word = fixed; word < stride; ++word) slot[word] = 0;
        row += fixed;
        if (++counts[target] == capacity) {
          shard = target;
          break;
        }
      }
      count -= static_cast<size_t>(row - rows) / fixed;
      rows = row;
    });
    if (counts_[shard] == capacity_) deliver(shard);
  }
}

void VisitedSet::Inlet::flush() {
  for (size_t shard = 0; shard < counts_.size(); ++shard) {
    if (counts_[shard] != 0) deliver(shard);
  }
}

void VisitedSet::Inlet::widen(size_t width) {
  if (width > kMaxKeyWords) throw OutOfMemory("a state whose key passes the limit of 256 KiB");
  const std::vector<uint64_t> old = std::move(rows_);
  const std::vector<uint32_t> oldCounts = std::exchange(counts_, std::vector<uint32_t>(counts_.size()));
  const size_t oldWidth = std::exchange(width_, width);
  const size_t oldCapacity = std::exchange(capacity_, set_.batchRows(width));
  rows_.assign(counts_.size() * capacity_ * width, 0);
  recent_.assign(
      std::max<size_t>(1, std::min(kRecentBytes, set_.options_.memory / 16) / sizeof(uint64_t) / width) *
          width,
      0);
  for (size_t shard = 0; shard < counts_.size(); ++shard) {
    if (oldCounts[shard] != 0) distribute(&old[shard * oldCapacity * oldWidth], oldCounts[shard], oldWidth);
  }
}

void VisitedSet::Inlet::deliver(size_t index) {
  Shard& shard = set_.shards_[index];
  for (;;) {
    std::unique_lock lock =
        rememberUnder_ != nullptr ? std::unique_lock(rememberUnder_[index]) : set_.lockShard(index);
    const Outcome outcome = set_.offer(shard, &rows_[index * capacity_ * width_], counts_[index], width_,
                                       rememberUnder_ != nullptr);
    const size_t setWidth = set_.width_;
    const uint64_t settles = set_.settles_;
    lock.unlock();
    if (outcome == Outcome::Taken) {
      counts_[index] = 0;
      return;
    }
    if (outcome == Outcome::NeedsWidening) {
      widen(setWidth);
      if (counts_[index] == 0) return;
    } else {
      set_.makeRoom(width_, settles);
    }
  }
}

VisitedSet::VisitedSet(StateLog& log, Options options)
    : log_(log),
      options_(std::move(options)),
      crew_(options_.threads),
      history_(log.reader(), crew_, options_.poll),
      shards_(std::clamp<size_t>(std::bit_ceil(4 * options_.threads), 16, 256)),
      width_(options_.width) {
  if (VisitedIndex::existsIn(options_.directory)) {
    index_.emplace(options_.directory, percent(options_.memory, kCacheShare));
    if (index_->size() > log_.states())
      throw DamagedFile(log_.reader().path(), "the index beside it holds more states");
  }
  arrange(false);
}

size_t VisitedSet::batchRows(size_t width) const {
  const size_t bytes = std::min(kInletBytes, options_.memory / 64 / options_.threads);
  return std::clamp<size_t>(bytes / (shards_.size() * width * sizeof(uint64_t)), 1, KeyTable::kBatch);
}

/// Divides the memory afresh and refills the tables or the filter. There must be no candidates.
void VisitedSet::arrange(bool onDisk) {
  for (Shard& shard : shards_) shard.table = {};
  candidates_ = {};
  scratch_ = {};
  const size_t shards = shards_.size();
  // However long the keys, each thread holds one for every shard, and a few dozen to make and index them.
  const size_t held = options_.threads * (shards + 64) * rowBytes();
  if (held > options_.memory / 2) throw OutOfMemory("states of " + std::to_string(rowBytes()) + " bytes");
  // RocksDB keeps copies of each file's first and last key, and long keys make for large blocks.
  const size_t heldByIndex = std::min(percent(options_.memory, 30), 1024 * rowBytes());
  const size_t memory = options_.memory - held - heldByIndex;
  const auto divide = [&](size_t bufferShare, size_t mostCandidates) {
    capacity_ = std::min(percent(memory, bufferShare) / rowBytes(), mostCandidates);
    tableBudget_ =
        memory - std::min(memory, percent(memory, kCacheShare) + filterBytes_ + 2 * capacity_ * rowBytes());
  };
  divide(kBufferShareInMemory, kMostCandidatesInMemory);
  size_t slots = log_.states() / shards * 100 / (kGrowAt - 8) + kFirstTableWords / width_ + 1;
  onDisk = onDisk || slots * (shards + 2) * rowBytes() > tableBudget_;

  const bool refill = !onDisk || !onDisk_;
  if (onDisk) {
    if (refill) filterBytes_ = percent(memory, kFilterShare);
    divide(kBufferShareOnDisk, kMostCandidates);
    slots = std::min(tableBudget_ / rowBytes(), 3 * capacity_) / shards;
    forgotten_ = log_.seal();
  }
  const size_t batch = batchLimit_ = batchRows(width_);
  if (capacity_ < 32 + 4 * options_.threads * batch ||
      percent(tableBudget_ / shards / rowBytes(), kFullAt) < 4 + 2 * batch) {
    throw OutOfMemory("states of " + std::to_string(rowBytes()) + " bytes");
  }
  onDisk_ = onDisk;
  for (Shard& shard : shards_) {
    shard.table = KeyTable(slots, width_);
    if (onDisk && refill) shard.filter = BloomFilter(filterBytes_ / shards);
  }
  tableCrowded_ = false;
  candidates_ = MappedMemory(capacity_ * rowBytes());
  scratch_ = MappedMemory(capacity_ * rowBytes() + kSpareScratchWords * sizeof(uint64_t));
  if (refill && log_.states() != 0) rememberLog();
}

/// The caller may hold every shard's lock, so a second set of locks guards the shards meanwhile.
void VisitedSet::rememberLog() {
  const LogMark end = log_.seal();
  LogMark next;
  std::mutex walking;
  std::vector<std::mutex> locks(shards_.size());
  crew_.run([&](size_t /*member*/) {
    Inlet inlet(*this);
    inlet.rememberUnder_ = locks.data();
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

VisitedSet::Outcome VisitedSet::offer(Shard& shard, uint64_t* rows, size_t count, size_t width,
                                      bool remembering) {
  if (failure_) std::rethrow_exception(failure_);
  if (width != width_) return width < width_ ? Outcome::NeedsWidening : Outcome::NeedsRoom;
  uint64_t hashes[KeyTable::kBatch];
  if (remembering && onDisk_) {
    for (size_t index = 0; index < count; ++index)
      shard.filter.prefetch(hashes[index] = hashRow(rows + index * width, width));
    for (size_t index = 0; index < count; ++index) shard.filter.add(hashes[index]);
    return Outcome::Taken;
  }
  // Every thread may be about to add a batch.
  if (!remembering && candidates() + options_.threads * batchLimit_ > capacity_) return Outcome::NeedsRoom;
  if (!makeRoomInTable(shard, count, remembering)) return Outcome::NeedsRoom;
  const size_t added = shard.table.insert(rows, count, hashes);
  if (remembering || added == 0) return Outcome::Taken;

  size_t certain = added;
  if (onDisk_) {
    certain = 0;
    for (size_t index = 0; index < added; ++index) shard.filter.prefetch(hashes[index]);
    withWidth(width, [&](auto fixed) {
      for (size_t index = 0; index < added; ++index) {
        for (size_t word = 0; word < fixed; ++word)
          std::swap(rows[index * fixed + word], rows[certain * fixed + word]);
        certain += shard.filter.add(hashes[index]);
      }
    });
    const size_t doubtful = added - certain;
    const size_t fromBack = doubtful_.fetch_add(doubtful, std::memory_order_relaxed) + doubtful;
    std::memcpy(candidates_.data() + (capacity_ - fromBack) * width, rows + certain * width,
                doubtful * rowBytes());
  }
  std::memcpy(candidates_.data() + certain_.fetch_add(certain, std::memory_order_relaxed) * width, rows,
              certain * rowBytes());
  return Outcome::Taken;
}

/// Shards fill at the same pace, so a thread that would wait for one to grow grows the next ones instead.
std::unique_lock<std::mutex> VisitedSet::lockShard(size_t index) {
  Shard& wanted = shards_[index];
  for (size_t spin = 0, next = 1; spin < kSpinsBeforeSleep; ++spin) {
    if (wanted.mutex.try_lock()) return {wanted.mutex, std::adopt_lock};
    if (!wanted.growing.load(std::memory_order_relaxed) || next == shards_.size()) continue;
    Shard& other = shards_[(index + next++) % shards_.size()];
    const std::unique_lock lock(other.mutex, std::try_to_lock);
    if (lock && !failure_) growIfDue(other, other.table.size() + other.table.size() / 4, false);
  }
  return std::unique_lock(wanted.mutex);
}

void VisitedSet::growIfDue(Shard& shard, size_t keys, bool force) {
  KeyTable& table = shard.table;
  if (onDisk_ || keys * 100 <= table.slots() * kGrowAt) return;
  // Two shards' worth is held back, since old and new tables exist side by side while they grow.
  const size_t largest = tableBudget_ / (shards_.size() + 2) / rowBytes();
  if (table.slots() >= largest && !force) return;
  const size_t factor = table.bytes() < (size_t{1} << 20) ? 4 : 2;
  const size_t doubled = std::max(factor * table.slots(), 2 * keys);
  const size_t slots =
      doubled > largest / 3 * 2 ? std::max(largest, force ? keys * 100 / kGrowAt + 1 : 0) : doubled;
  std::unique_lock oneAtATime(growingLarge_, std::defer_lock);
  if (slots > largest / 2) oneAtATime.lock();
  shard.growing.store(true, std::memory_order_relaxed);
  table.grow(slots);
  shard.growing.store(false, std::memory_order_relaxed);
}

bool VisitedSet::makeRoomInTable(Shard& shard, size_t count, bool force) {
  const size_t wanted = shard.table.size() + count;
  growIfDue(shard, wanted, force);
  if (wanted * 100 > shard.table.slots() * kCrowdedAt) tableCrowded_ = true;
  return force || wanted * 100 <= shard.table.slots() * kFullAt;
}

bool VisitedSet::crowded() const { return tableCrowded_ || candidates() > capacity_ / 8 * 7; }

void VisitedSet::makeRoom(size_t width, uint64_t settlesSeen) {
  std::vector<std::unique_lock<std::mutex>> locks;
  locks.reserve(shards_.size());
  for (Shard& shard : shards_) locks.emplace_back(shard.mutex);
  if (failure_) std::rethrow_exception(failure_);
  if (settles_ != settlesSeen) return;
  try {
    if (width <= width_) return settle();
    logNewStates();
    width_ = std::min(kMaxKeyWords, std::max(width, width_ + width_ / 4));
    arrange(onDisk_);
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
}

void VisitedSet::settle() {
  logNewStates();
  if (!tableCrowded_) return;
  if (!onDisk_) return arrange(true);
  forgotten_ = log_.seal();
  crew_.forEach(shards_.size(), [&](size_t /*member*/, size_t shard) { shards_[shard].table.clear(); });
  tableCrowded_ = false;
}

void VisitedSet::logNewStates() {
  ++settles_;
  size_t count = certain_;
  if (doubtful_ != 0) {
    uint64_t* const doubtful = candidates_.data() + (capacity_ - doubtful_) * width_;
    const double falseRate = std::min(0.999, BloomFilter::falseRate(log_.states(), filterBytes_));
    const size_t survivors = history_.dropKnown(
        {doubtful, scratch_.data(), doubtful_, width_}, scratch_.bytes() / sizeof(uint64_t), forgotten_,
        index_ ? &*index_ : nullptr, static_cast<double>(count) * falseRate / (1 - falseRate));
    std::memmove(candidates_.data() + count * width_, doubtful, survivors * rowBytes());
    count += survivors;
    doubtful_.store(0, std::memory_order_relaxed);
  }
  if (count > 1) sortRows(candidates_.data(), scratch_.data(), count, width_, options_.poll, crew_);
  log_.append(candidates_.data(), count, width_, depth_);
  certain_.store(0, std::memory_order_relaxed);
}

/// Every key is written to RocksDB once in any case; what an update costs is one more sorted run to probe.
bool VisitedSet::indexIsDue(bool atCheckpoint) const {
  constexpr uint64_t kSmallRun = uint64_t{1} << 22;
  constexpr uint64_t kLargeRun = uint64_t{1} << 28;
  const uint64_t missing = log_.states() - indexed();
  if (atCheckpoint && missing >= std::clamp(indexed() / 8, kSmallRun, kLargeRun)) return true;
  return missing != 0 &&
         history_.avoidableScans > kSmallRun + missing * (missing >= indexed() / 2 ? 16 : 128);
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
  if (!index_) index_.emplace(options_.directory, percent(options_.memory, kCacheShare));
  catchUp(*index_, log_.reader(), committed, {candidates_.data(), scratch_.data(), capacity_, width_}, crew_,
          options_.poll);
  history_.avoidableScans = 0;
}

}  // namespace pidmc::storage
