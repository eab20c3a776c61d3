#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace pidmc::storage {

/// Called often during long work; it throws to abandon that work.
using Poll = std::function<void()>;

/// Threads that do one job at a time together. Members keep their numbers, so each can have state of its own,
/// and they may block on one another, which a work-stealing pool does not allow.
class ThreadPool {
 public:
  explicit ThreadPool(size_t size) : size_(size) {}
  ~ThreadPool();

  size_t size() const { return size_; }

  /// Runs `job(member)` on every member, the caller being member 0, and rethrows the first exception.
  void run(const std::function<void(size_t)>& job);

  /// Runs `task(member, index)` for every index below `count`.
  void forEach(size_t count, const std::function<void(size_t, size_t)>& task);

  /// Cuts 0 to `total` into tasks that shrink towards the end, so that the members finish together.
  std::vector<uint64_t> cut(uint64_t total, uint64_t smallest, uint64_t largest) const;

  /// Whether a member has thrown during the current job.
  bool failing() const { return failing_.load(std::memory_order_relaxed); }

 private:
  void serve(size_t member, uint32_t seen);
  void perform(size_t member);

  size_t size_;
  std::vector<std::thread> threads_;  ///< started by the first job
  const std::function<void(size_t)>* job_ = nullptr;
  std::atomic<uint32_t> jobNumber_ = 0, busy_ = 0;
  std::atomic<bool> failing_ = false;
  std::exception_ptr failure_;
};

}  // namespace pidmc::storage
