#pragma once

#include "search/cluster.hpp"
#include "storage/visited_set.hpp"

namespace pidmc {

/// Takes successors to the ranks that own them, in sorted and compressed batches. A rank whose outbox is full
/// starts a collective exchange; the others join when theirs is full or their round is over.
class Exchange {
 public:
  Exchange(Cluster& cluster, storage::VisitedSet& visited, size_t memory, storage::Poll poll);

  /// Queues the rows of other ranks, and gives the rest to `local`. Thread-safe.
  void route(const uint64_t* rows, size_t count, size_t width, storage::VisitedSet::Inlet& local);

  /// Exchanges until every rank has ended its round. Returns false if received keys had to be dropped because
  /// of an interruption.
  bool endRound(bool interrupted);

  uint64_t bytesSent() const { return bytesSent_; }

 private:
  /// Returns whether any rank has more to send.
  bool exchange(bool more, bool dropReceived);
  std::string pack(std::vector<uint64_t>& rows, bool more);
  void unpack(const std::string& message);
  void widen(size_t width);

  Cluster& cluster_;
  storage::VisitedSet::Inlet inlet_;
  storage::Poll poll_;
  size_t outboxWords_;

  std::mutex mutex_;
  size_t width_ = 1;
  std::vector<std::vector<uint64_t>> outboxes_;
  std::vector<uint64_t> scratch_;
  uint64_t bytesSent_ = 0;
  bool dropped_ = false;
};

}  // namespace pidmc
