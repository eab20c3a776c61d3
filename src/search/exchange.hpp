#pragma once

#include "base/locking.hpp"
#include "search/cluster.hpp"
#include "storage/visited_set.hpp"

namespace pidmc {

/// Takes successors to the ranks that own them, in sorted and compressed batches. A rank whose outbox is full
/// starts a collective exchange; the others join when theirs is full or their round is over.
class Exchange {
 public:
  Exchange(Cluster& cluster, storage::VisitedSet& visited, size_t memory, storage::Poll poll);

  /// An Inlet::Diversion that queues the rows of other ranks. Thread-safe.
  size_t divert(uint64_t* rows, size_t count, size_t width);

  /// Exchanges until every rank has ended its round. Returns false if received keys had to be dropped because
  /// of an interruption.
  bool endRound(bool interrupted);

  uint64_t bytesSent() const {
    const Lock lock(mutex_);
    return bytesSent_;
  }
  /// The keys that were dropped on either side, having only just been passed on.
  uint64_t repeats() const {
    const Lock lock(mutex_);
    return repeats_ + inlet_.repeats();
  }

 private:
  /// Removes the rows, and their hashes, that were posted a short while ago. Returns how many are left.
  size_t dropRepeats(uint64_t* rows, uint64_t* hashes, size_t count, size_t width) PIDMC_REQUIRES(mutex_);
  void post(const uint64_t* rows, const uint64_t* hashes, size_t count, size_t width) PIDMC_REQUIRES(mutex_);
  /// Returns whether any rank has more to send.
  bool exchange(bool more, bool dropReceived) PIDMC_REQUIRES(mutex_);
  void pack(std::vector<uint64_t>& rows, bool more, std::string& message) PIDMC_REQUIRES(mutex_);
  void unpack(const std::string& message) PIDMC_REQUIRES(mutex_);
  void widen(size_t width) PIDMC_REQUIRES(mutex_);

  Cluster& cluster_;
  storage::Poll poll_;
  size_t outboxWords_;

  mutable Mutex mutex_;
  storage::Inlet inlet_ PIDMC_GUARDED_BY(mutex_);
  size_t width_ PIDMC_GUARDED_BY(mutex_) = 1;
  std::vector<std::vector<uint64_t>> outboxes_ PIDMC_GUARDED_BY(mutex_);
  std::vector<uint64_t> recent_ PIDMC_GUARDED_BY(mutex_);  ///< the last row posted with each hash
  std::vector<uint64_t> scratch_ PIDMC_GUARDED_BY(mutex_);
  std::vector<std::string> sent_ PIDMC_GUARDED_BY(mutex_), received_ PIDMC_GUARDED_BY(mutex_);
  uint64_t bytesSent_ PIDMC_GUARDED_BY(mutex_) = 0, repeats_ PIDMC_GUARDED_BY(mutex_) = 0;
  bool dropped_ PIDMC_GUARDED_BY(mutex_) = false;
};

}  // namespace pidmc
