#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "storage/memory_plan.hpp"

namespace pidmc::storage {

/// One thread's way into a visited set. It gathers keys by shard, so that a lock is taken once for many.
class Inlet {
 public:
  /// Takes away rows that belong elsewhere, moves the rest to the front and returns their number.
  using Diversion = std::function<size_t(uint64_t* rows, size_t count, size_t width)>;
  /// Takes the rows and returns `width`, or leaves them and returns the greater width that it needs.
  using Receiver = std::function<size_t(size_t shard, uint64_t* rows, size_t count, size_t width)>;

  Inlet(const MemoryPlan& plan, Receiver receive, Diversion divert)
      : plan_(plan), receive_(std::move(receive)), divert_(std::move(divert)), counts_(plan.shards) {}

  void add(const uint64_t* rows, size_t count, size_t width);
  void flush();
  void widen(size_t width);

  /// The keys that it dropped, as it had only just passed them on.
  uint64_t repeats() const { return repeats_; }

 private:
  size_t copyUnseen(const uint64_t* rows, size_t count, size_t width);
  void distribute(const uint64_t* rows, size_t count, size_t width);
  void deliver(size_t shard);

  const MemoryPlan plan_;
  Receiver receive_;
  Diversion divert_;
  size_t width_ = 0, capacity_ = 0;
  std::vector<uint64_t> recent_, unseen_;
  std::vector<uint64_t> rows_;  ///< a buffer for each shard
  std::vector<uint32_t> counts_;
  uint64_t repeats_ = 0;
};

}  // namespace pidmc::storage
