#include "search/exchange.hpp"

#include <cstring>

#include "model/interrupt.hpp"
#include "storage/key_codec.hpp"
#include "storage/key_sort.hpp"

namespace pidmc {
namespace {

struct MessageHeader {
  uint32_t count, width, more;
};

/// Outboxes (twice, as vectors grow), scratch, coded messages, MPI's copies, the received ones and the recent
/// keys exist side by side.
constexpr size_t kCopiesInFlight = 7;
/// Past the processor's own cache, looking would cost more than sending.
constexpr size_t kMostRecentBytes = size_t{4} << 20;

}  // namespace

Exchange::Exchange(Cluster& cluster, storage::VisitedSet& visited, size_t memory, storage::Poll poll)
    : cluster_(cluster),
      poll_(std::move(poll)),
      outboxWords_(memory / kCopiesInFlight / cluster.size() / sizeof(uint64_t)),
      inlet_(visited.inlet()),
      outboxes_(cluster.size()),
      recent_(std::min(memory / kCopiesInFlight, kMostRecentBytes) / sizeof(uint64_t)),
      sent_(cluster.size()) {}

size_t Exchange::divert(uint64_t* rows, size_t count, size_t width) {
  const uint32_t ranks = cluster_.size();
  const uint32_t self = cluster_.rank();
  thread_local std::vector<uint64_t> theirs, hashes;
  theirs.resize(std::max(theirs.size(), count * width));
  hashes.resize(std::max(hashes.size(), count));
  size_t leaving = 0;
  storage::withWidth(width, [&](auto fixed) {
    // The owner is a coin toss, so each row is written to both sides rather than branched on.
    for (size_t index = 0; index < count; ++index) {
      const uint64_t* const row = rows + index * fixed;
      const uint64_t hash = hashes[leaving] = storage::hashRow(row, fixed);
      storage::copyRow(&theirs[leaving * fixed], row, fixed);
      storage::copyRow(rows + (index - leaving) * fixed, row, fixed);
      leaving += storage::ownerOf(hash, ranks) != self;
    }
  });
  const Lock lock(mutex_);
  if (width > width_) widen(width);
  post(theirs.data(), hashes.data(), dropRepeats(theirs.data(), hashes.data(), leaving, width), width);
  return count - leaving;
}

size_t Exchange::dropRepeats(uint64_t* rows, uint64_t* hashes, size_t count, size_t width) {
  const size_t slots = recent_.size() / width;
  if (width != width_ || slots == 0) return count;
  uint64_t* const recent = recent_.data();
  size_t kept = 0;
  storage::withWidth(width, [&](auto fixed) {
    const auto slotOf = [&](size_t index) { return &recent[storage::scaled(hashes[index], slots) * fixed]; };
    for (size_t index = 0; index < count; ++index) __builtin_prefetch(slotOf(index));
    for (size_t index = 0; index < count; ++index) {
      uint64_t* const slot = slotOf(index);
      const bool repeated = storage::equalRows(slot, rows + index * fixed, fixed);
      storage::copyRow(slot, rows + index * fixed, fixed);
      storage::copyRow(rows + kept * fixed, slot, fixed);
      hashes[kept] = hashes[index];
      kept += !repeated;
    }
  });
  repeats_ += count - kept;
  return kept;
}

void Exchange::post(const uint64_t* rows, const uint64_t* hashes, size_t count, size_t width) {
  const uint32_t ranks = cluster_.size();
  // The caller holds the lock, but the analysis cannot follow that into the lambda.
  storage::withWidth(width, [&](auto fixed) PIDMC_UNCHECKED_LOCKING {
    for (size_t index = 0; index < count; ++index, rows += fixed) {
      std::vector<uint64_t>& box = outboxes_[storage::ownerOf(hashes[index], ranks)];
      for (size_t word = 0; word < fixed; ++word) box.push_back(rows[word]);
      for (size_t word = fixed; word < width_; ++word) box.push_back(0);
      if (box.size() >= outboxWords_) exchange(true, false);
    }
  });
}

void Exchange::widen(size_t width) {
  for (std::vector<uint64_t>& box : outboxes_) {
    scratch_.resize(box.size() / width_ * width);
    storage::copyRows(scratch_.data(), width, box.data(), width_, box.size() / width_);
    box = scratch_;
  }
  std::ranges::fill(recent_, 0);
  width_ = width;
}

bool Exchange::endRound(bool interrupted) {
  const Lock lock(mutex_);
  while (exchange(false, interrupted)) {
  }
  return !dropped_;
}

bool Exchange::exchange(bool more, bool dropReceived) {
  for (size_t rank = 0; rank < outboxes_.size(); ++rank) {
    pack(outboxes_[rank], more, sent_[rank]);
    bytesSent_ += sent_[rank].size();
  }
  cluster_.allToAll(sent_, received_);
  bool anyHasMore = false;
  for (const std::string& message : received_) {
    MessageHeader header{};
    std::memcpy(&header, message.data(), sizeof header);
    anyHasMore = anyHasMore || header.more != 0;
    try {
      if (header.count != 0 && !dropReceived && !dropped_) unpack(message);
    } catch (const Interrupted&) {
      dropped_ = true;  // This rank still has to take part until the round is over everywhere.
    }
  }
  return anyHasMore;
}

void Exchange::pack(std::vector<uint64_t>& rows, bool more, std::string& message) {
  const size_t count = rows.size() / width_;
  scratch_.resize(std::max(scratch_.size(), rows.size()));
  storage::sortRows(rows.data(), scratch_.data(), count, width_, [] {});
  const MessageHeader header{static_cast<uint32_t>(count), static_cast<uint32_t>(width_), more};
  message.resize(sizeof header + storage::maxEncodedSize(count, width_));
  std::memcpy(message.data(), &header, sizeof header);
  const size_t bytes =
      storage::encodeRows(rows.data(), count, width_, reinterpret_cast<uint8_t*>(&message[sizeof header]));
  message.resize(sizeof header + bytes + storage::kCodecSlack);
  rows.clear();
}

void Exchange::unpack(const std::string& message) {
  MessageHeader header{};
  std::memcpy(&header, message.data(), sizeof header);
  scratch_.resize(std::max(scratch_.size(), size_t{header.count} * header.width));
  if (!storage::decodeRows(reinterpret_cast<const uint8_t*>(&message[sizeof header]),
                           message.size() - sizeof header - storage::kCodecSlack, header.count, header.width,
                           scratch_.data())) {
    throw storage::StoreError("a message from another rank is damaged; do all ranks run the same pidmc?");
  }
  poll_();
  inlet_.add(scratch_.data(), header.count, header.width);
  inlet_.flush();
}

}  // namespace pidmc
