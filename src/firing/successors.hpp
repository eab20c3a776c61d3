#pragma once

#include <utility>

#include "machine/edge.hpp"

namespace pidmc {

/// Collects successors' keys in rows of equal width, and hands them on in batches.
class SuccessorSink {
 public:
  explicit SuccessorSink(size_t width) : width_(width) {}
  virtual ~SuccessorSink() = default;

  size_t width() const { return width_; }

  void add(KeyView key, uint32_t transition) {
    if (key.size() > width_) [[unlikely]]
      widen(key.size());
    if (size_ == capacity_) [[unlikely]]
      reserve(1);
    const size_t width = width_;
    uint64_t* const row = &keys_[size_ * width];
    row[0] = key[0];
    for (size_t word = 1; word < width; ++word) row[word] = word < key.size() ? key[word] : 0;
    transitions_[size_++] = transition;
  }

  /// For writing rows in place: makes room for `count` of them, at most 64.
  void reserve(size_t count) {
    if (size_ + count <= capacity_) return;
    flush();
    capacity_ = std::max(count, std::min(kBatch, kBatchWords / width_));
    keys_.resize(capacity_ * width_);
  }
  uint64_t* nextKey() { return keys_.data() + size_ * width_; }
  uint32_t* nextTransition() { return transitions_ + size_; }
  void advance(size_t count) { size_ += count; }

  void flush() {
    if (const size_t count = std::exchange(size_, 0); count != 0) receive(keys_.data(), transitions_, count);
  }

  void widen(size_t width) {
    flush();
    width_ = width;
    capacity_ = 0;
  }

 protected:
  virtual void receive(const uint64_t* keys, const uint32_t* transitions, size_t count) = 0;

 private:
  static constexpr size_t kBatch = 256, kBatchWords = size_t{1} << 13;

  size_t width_;
  size_t size_ = 0, capacity_ = 0;
  std::vector<uint64_t> keys_;
  uint32_t transitions_[kBatch] = {};
};

class DiscardingSink final : public SuccessorSink {
 public:
  DiscardingSink() : SuccessorSink(1) {}

 private:
  void receive(const uint64_t* /*keys*/, const uint32_t* /*transitions*/, size_t /*count*/) override {}
};

/// Which edges of a state get a successor's key.
enum class Edges : uint8_t {
  Every,
  UpToSymmetry,  ///< a binding may be left out if another of its transition is known to give the same key
  None,
};

/// The edges of the state that an Engine has loaded. All of it may throw ModelError.
class Successors {
 public:
  virtual ~Successors() = default;

  /// The quick way, for a search. Gives keys to `sink`, and adds every enabled binding to `firings`, by
  /// transition. Returns the number of edges. For Edges::Every, their order is always the same.
  virtual uint64_t expand(Selection selection, Edges edges, SuccessorSink& sink, uint64_t* firings) = 0;

  /// Each edge with its label, always in the same order. Neither callback may use the engine.
  virtual void forEachEdge(Selection selection, WantsKey wantsKey, EdgeVisit visit) = 0;
};

}  // namespace pidmc
