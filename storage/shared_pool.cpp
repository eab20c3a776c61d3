#include "storage/shared_pool.hpp"

#include <thread>

namespace pidmc::storage {
namespace {

/// For each thread: the frames that wait for everyone to rest, so that it is seldom necessary to wait for
/// that; and those too for the pages that it is reading.
constexpr size_t kEvictedPerThread = 2, kFramesPerThread = 12;

thread_local const SharedPool::User* currentUser = nullptr;

}  // namespace

SharedPool::User::User(SharedPool& pool, size_t thread) : pool_(pool), seen_(pool.seen_[thread].evictions) {
  currentUser = this;
  const std::lock_guard lock(pool.mutex_);
  rest();
}

SharedPool::User::~User() {
  seen_ = kResting;
  currentUser = nullptr;
}

bool SharedPool::isPossible(const PagePool& pool, size_t threads) {
  size_t pages = 0;
  for (const PagedBytes* array : pool.scratchArrays_) pages += array->pages_.size();
  return pages + std::max(pool.frames_ / 8, kFramesPerThread * threads) <= pool.frames_;
}

SharedPool::SharedPool(PagePool& pool, size_t threads) : pool_(pool), seen_(threads) { pool.shared_ = this; }

SharedPool::~SharedPool() {
  for (const Evicted& evicted : evicted_) pool_.freeFrames_.push_back(evicted.frame);
  pool_.shared_ = nullptr;
}

SharedPool::Evicted SharedPool::takeFrame() {
  if (char* const frame = pool_.takeUnusedFrame()) return {frame, 0};
  while (evicted_.size() <= kEvictedPerThread * seen_.size()) {
    char* const frame = PagePool::evictOldest(pool_.stored_);
    evicted_.push_back({frame, ++evictions_});
  }
  const Evicted oldest = evicted_.front();
  evicted_.pop_front();
  return oldest;
}

char* SharedPool::fault(PagedBytes& array, size_t page) {
  const User& user = *currentUser;
  user.seen_ = kResting;
  PagedBytes::PageState& state = array.pages_[page];
  std::unique_lock lock(mutex_);
  if (state.frame == nullptr) {
    const auto [frame, eviction] = takeFrame();
    const bool onDisk = state.onDisk;
    if (onDisk && !array.input_) array.input_.emplace(array.path_);
    lock.unlock();
    for (const Seen& seen : seen_) {
      while (seen.evictions < eviction) std::this_thread::yield();
    }
    array.fill(frame, page, onDisk);
    lock.lock();
    if (state.frame == nullptr) {
      array.adopt(frame, page);
    } else {
      pool_.freeFrames_.push_back(frame);
    }
  }
  user.rest();
  return state.frame;
}

}  // namespace pidmc::storage
