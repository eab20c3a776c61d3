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

/// Outboxes, coded messages, MPI's copies of them and the received ones exist side by side.
constexpr size_t kCopiesInFlight = 6;

}  // namespace

Exchange::Exchange(Cluster& cluster, storage::VisitedSet& visited, size_t memory, storage::Poll poll)
    : cluster_(cluster),
      inlet_(visited),
      poll_(std::move(poll)),
      outboxWords_(memory / kCopiesInFlight / cluster.size() / sizeof(uint64_t)),
      outboxes_(cluster.size()) {}

void Exchange::route(const uint64_t* rows, size_t count, size_t width, storage::VisitedSet::Inlet& local) {
  const uint32_t ranks = cluster_.size();
  const uint32_t self = cluster_.rank();
  thread_local std::vector<uint64_t> mine;
  mine.clear();
  {
    const std::lock_guard lock(mutex_);
    if (width > width_) widen(width);
    for (const uint64_t* row = rows; row != rows + count * width; row += width) {
      const uint32_t owner = storage::ownerOf(storage::hashRow(row, width), ranks);
      std::vector<uint64_t>& box = owner == self ? mine : outboxes_[owner];
      for (size_t word = 0; word < width; ++word) box.push_back(row[word]);
      if (owner == self) continue;
      for (size_t word = width; word < width_; ++word) box.push_back(0);
      if (box.size() >= outboxWords_) exchange(true, false);
    }
  }
  local.add(mine.data(), mine.size() / width, width);
}

void Exchange::widen(size_t width) {
  for (std::vector<uint64_t>& box : outboxes_) {
    scratch_.resize(box.size() / width_ * width);
    storage::copyRows(scratch_.data(), width, box.data(), width_, box.size() / width_);
    box = scratch_;
  }
  width_ = width;
}

bool Exchange::endRound(bool interrupted) {
  while (exchange(false, interrupted)) {
  }
  return !dropped_;
}

bool Exchange::exchange(bool more, bool dropReceived) {
  std::vector<std::string> messages;
  for (std::vector<uint64_t>& box : outboxes_) {
    bytesSent_ += messages.emplace_back(pack(box, more)).size();
  }
  bool anyHasMore = false;
  for (const std::string& message : cluster_.allToAll(std::move(messages))) {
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

std::string Exchange::pack(std::vector<uint64_t>& rows, bool more) {
  const size_t count = rows.size() / width_;
  scratch_.resize(std::max(scratch_.size(), rows.size()));
  storage::sortRows(rows.data(), scratch_.data(), count, width_, [] {});
  size_t distinct = 0;
  for (size_t index = 0; index < count; ++index) {
    if (distinct != 0 && storage::equalRows(&rows[index * width_], &rows[(distinct - 1) * width_], width_))
      continue;
    storage::copyRow(&rows[distinct++ * width_], &rows[index * width_], width_);
  }
  const MessageHeader header{static_cast<uint32_t>(distinct), static_cast<uint32_t>(width_), more};
  std::string message(sizeof header + storage::maxEncodedSize(distinct, width_), '\0');
  std::memcpy(message.data(), &header, sizeof header);
  const size_t bytes =
      storage::encodeRows(rows.data(), distinct, width_, reinterpret_cast<uint8_t*>(&message[sizeof header]));
  message.resize(sizeof header + bytes + storage::kCodecSlack);
  rows.clear();
  return message;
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
