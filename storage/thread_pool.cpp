#include "storage/thread_pool.hpp"

#include <algorithm>

#include "storage/occupancy.hpp"

namespace pidmc::storage {
namespace {

/// Jobs follow one another closely, and waking a sleeping thread takes longer than many of them.
void awaitChange(const std::atomic<uint32_t>& value, uint32_t old) {
  for (int spin = 0; spin < 300 && value.load() == old; ++spin) std::this_thread::yield();
  value.wait(old);
}

}  // namespace

ThreadPool::~ThreadPool() {
  job_ = nullptr;
  ++jobNumber_;
  jobNumber_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void ThreadPool::run(const std::function<void(size_t)>& job) {
  while (threads_.size() + 1 < size_)
    threads_.emplace_back(&ThreadPool::serve, this, threads_.size() + 1, jobNumber_.load());
  job_ = &job;
  failing_ = false;
  busy_ = static_cast<uint32_t>(threads_.size());
  ++jobNumber_;
  jobNumber_.notify_all();
  perform(0);
  if (size_ > 1) {
    const Occupancy::Waiting waiting;
    for (uint32_t busy = 0; (busy = busy_.load()) != 0;) awaitChange(busy_, busy);
  }
  if (failing_.exchange(false)) std::rethrow_exception(failure_);
}

void ThreadPool::forEach(size_t count, const std::function<void(size_t, size_t)>& task) {
  if (count == 0) return;
  if (count == 1) return task(0, 0);
  std::atomic<size_t> next = 0;
  run([&](size_t member) {
    for (size_t index = 0; !failing() && (index = next++) < count;) task(member, index);
  });
}

std::vector<uint64_t> ThreadPool::cut(uint64_t total, uint64_t smallest, uint64_t largest) const {
  std::vector<uint64_t> cuts{0};
  while (cuts.back() < total) {
    const uint64_t left = total - cuts.back();
    const uint64_t size =
        std::clamp<uint64_t>(size_ == 1 ? left : std::max(smallest, left / (2 * size_)), 1, largest);
    cuts.push_back(cuts.back() + (left <= std::min(largest, size + size / 2) ? left : size));
  }
  return cuts;
}

void ThreadPool::serve(size_t member, uint32_t seen) {
  for (;; ++seen) {
    awaitChange(jobNumber_, seen);
    if (job_ == nullptr) return;
    {
      const Occupancy::Working working;
      perform(member);
    }
    if (--busy_ == 0) busy_.notify_one();
  }
}

void ThreadPool::perform(size_t member) {
  try {
    (*job_)(member);
  } catch (...) {
    if (!failing_.exchange(true)) failure_ = std::current_exception();
  }
}

}  // namespace pidmc::storage
