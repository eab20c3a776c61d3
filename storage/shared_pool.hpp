#pragma once

#include <mutex>

#include "storage/paged_array.hpp"

namespace pidmc::storage {

/// While it exists, several threads may read a pool's arrays, and change the elements of its scratch arrays.
/// None may be made, grown, saved or destroyed.
///
/// Reading takes no lock. Scratch pages stay where they are, and a stored page that is evicted keeps its
/// frame until every thread has *rested* since, that is, has been at a point where it holds no pointer into
/// any page.
class SharedPool {
 public:
  /// One thread's use of the pool.
  class User {
   public:
    User(SharedPool& pool, size_t thread);
    User(const User&) = delete;
    ~User();

    /// Others may wait for this, so call it every few microseconds.
    void rest() const { seen_.store(pool_.evictions_, std::memory_order_release); }

   private:
    friend class SharedPool;

    SharedPool& pool_;
    std::atomic<uint64_t>& seen_;
  };

  /// Whether all scratch arrays fit in the pool, and leave room for the stored ones to pass through.
  static bool isPossible(const PagePool& pool, size_t threads);

  SharedPool(PagePool& pool, size_t threads);
  SharedPool(const SharedPool&) = delete;
  ~SharedPool();

  char* fault(PagedBytes& array, size_t page);

 private:
  static constexpr uint64_t kResting = ~uint64_t{0};

  struct alignas(64) Seen {
    std::atomic<uint64_t> evictions = kResting;
  };
  struct Evicted {
    char* frame;
    uint64_t number;
  };

  Evicted takeFrame();

  PagePool& pool_;
  std::vector<Seen> seen_;  ///< by thread: the evictions before its last rest
  std::atomic<uint64_t> evictions_ = 0;
  std::mutex mutex_;
  std::deque<Evicted> evicted_;
};

}  // namespace pidmc::storage
