#pragma once

#include <utility>

#include "firing/groups.hpp"
#include "model/token_counts.hpp"
#include "pid/bits.hpp"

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

/// Why states are interpreted, and where the model gives that reason.
struct SlowPath {
  Position at;
  std::string reason;

  /// `model.tnet:12: the reason`
  std::string text(const Net& net) const {
    const Source& source = net.sources[0];
    return source.name + (at.offset == 0 ? "" : ":" + std::to_string(locate(source, at.offset).line)) + ": " +
           reason;
  }
};

/// The one view that every algorithm has of a net: load a key, look at its state, list its successors.
/// One per thread. All of it may throw ModelError.
class Expander {
 public:
  virtual ~Expander() = default;

  /// `key` must stay as it is until the next load. If it is no key, this call or a later one throws KeyError.
  virtual void load(KeyView key) = 0;

  /// Gives successors to `sink`, and adds every enabled binding to `firings`, by transition. Returns the
  /// number of edges. For Edges::Every, their order is always the same.
  virtual uint64_t expand(Edges edges, SuccessorSink& sink, uint64_t* firings) = 0;

  /// Worked out anew by each call, and the same for all expanders of one StateSpace.
  virtual TransitionGroups groups() const = 0;
  /// The share of expand() that belongs to one of them.
  virtual uint64_t expandGroup(uint32_t group, Edges edges, SuccessorSink& sink, uint64_t* firings) = 0;

  virtual const State& state() = 0;
  virtual Value count(uint32_t place) = 0;
  virtual bool enabled(uint32_t transition) = 0;
  virtual bool deadlocked() = 0;
  /// Whether one of the edges fails an assertion. Such an edge has no successor.
  virtual bool failsAssertion() { return false; }
  virtual TokenCounts tokenCounts() = 0;

  /// The value of a state formula, if the expander has a quick way to it. `id` is the same for the same
  /// formula, and for no other.
  virtual std::optional<Value> quickValueOf(const Expr& /*formula*/, uint64_t /*id*/) { return std::nullopt; }
  /// enabled() of every transition, as bits, or null if the expander has no such table.
  virtual const uint64_t* enabledSet() { return nullptr; }
  /// count() of every place, or null if the expander has no such table or some count reaches kSmallCount.
  virtual const Value* smallCounts() { return nullptr; }
  static constexpr Value kSmallCount = Value{1} << 30;

  /// The key of a state of this net. Invalidates the loaded state; valid until the next call.
  virtual KeyView encode(const State& state) = 0;

  /// Whether a successor so far was not clean. Meaningful only if keys keep `parent`.
  virtual bool sawOrphan() const { return false; }
  /// Set if enough of the states so far were interpreted to slow the run down.
  virtual std::optional<SlowPath> slowPath() const { return std::nullopt; }
  /// Sets the flags of the statements that have run inside some step.
  virtual void noteStatementsRun(std::vector<uint8_t>& /*ran*/) const {}
};

}  // namespace pidmc
