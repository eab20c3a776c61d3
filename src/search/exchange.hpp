#pragma once

#include "search/cluster.hpp"
#include "storage/visited_set.hpp"

namespace pidmc {

/// Takes successors to the ranks that own them, in sorted and compressed batches. A rank whose outbox is full
/// starts a collective exchange; the others join when theirs is full or their round is over.
class Exchange {
 public:
  Exchange(Cluster& cluster, storage::VisitedSet& visited, size_t memory, storage::Poll poll);

  /// A VisitedSet::Inlet::Diversion that queues the rows of other ranks. Thread-safe.
  size_t divert(uint64_t* rows, size_t count, size_t width);

  /// Exchanges until every rank has ended its round. Returns false if received keys had to be dropped because
  /// of an interruption.
  bool endRound(bool interrupted);

  uint64_t bytesSent() const { return bytesSent_; }

 private:
  /// Removes the rows, and their hashes, that were posted a short while ago. Returns how many are left.
  size_t dropRepeats(uint64_t* rows, uint64_t* hashes, size_t count, size_t width);
  void post(const uint64_t* rows, const uint64_t* hashes, size_t count, size_t width);
  /// Returns whether any rank has more to send.
  bool exchange(bool more, bool dropReceived);
  void pack(std::vector<uint64_t>& rows, bool more, std::string& message);
  void unpack(const std::string& message);
  void widen(size_t width);

  Cluster& cluster_;
  storage::VisitedSet::Inlet inlet_;
  storage::Poll poll_;
  size_t outboxWords_;

  std::mutex mutex_;
  size_t width_ = 1;
  std::vector<std::vector<uint64_t>> outboxes_;
  std::vector<uint64_t> recent_;  ///< the last row posted with each hash
  std::vector<uint64_t> scratch_;
  std::vector<std::string> sent_, received_;
  uint64_t bytesSent_ = 0;
  bool dropped_ = false;
};

}  // namespace pidmc
