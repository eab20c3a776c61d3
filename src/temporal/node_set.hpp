#pragma once

#include <bit>

#include "storage/paged_array.hpp"

namespace pidmc {

/// How a step of an algorithm is run, and by which thread.
struct Alone {
  static constexpr size_t member = 0;
};
struct Together {
  size_t member;
};

/// A set of a graph's nodes: one bit each, in memory while the pool has room and on disk beyond that.
class NodeSet {
 public:
  NodeSet(storage::PagePool& pool, uint64_t nodes)
      : pool_(&pool), nodes_(nodes), words_(pool, wordsFor(nodes)) {}

  static uint64_t wordsFor(uint64_t nodes) { return (nodes + 63) / 64; }

  NodeSet copy() const;
  uint64_t nodes() const { return nodes_; }
  storage::PagedArray<uint64_t>& words() { return words_; }
  const storage::PagedArray<uint64_t>& words() const { return words_; }

  [[gnu::always_inline]] bool has(uint64_t node) const {
    return (words_.load(node / 64) >> node % 64 & 1) != 0;
  }
  [[gnu::always_inline]] void add(uint64_t node, Alone /*how*/ = {}) {
    words_.modify(node / 64) |= uint64_t{1} << node % 64;
  }
  [[gnu::always_inline]] void remove(uint64_t node, Alone /*how*/ = {}) {
    words_.modify(node / 64) &= ~(uint64_t{1} << node % 64);
  }

  /// The same, for a set that other threads change too.
  [[gnu::always_inline]] void add(uint64_t node, Together /*how*/) {
    std::atomic_ref(words_.modify(node / 64)) |= uint64_t{1} << node % 64;
  }
  [[gnu::always_inline]] void remove(uint64_t node, Together /*how*/) {
    std::atomic_ref(words_.modify(node / 64)) &= ~(uint64_t{1} << node % 64);
  }

  uint64_t count() const;
  void complement();
  void intersect(const NodeSet& other);
  void unite(const NodeSet& other);

  /// In ascending order.
  template <class Visit>
  void forEach(const Visit& visit) const {
    for (uint64_t index = 0; index < words_.size(); ++index) {
      for (uint64_t bits = words_[index]; bits != 0; bits &= bits - 1)
        visit(index * 64 + std::countr_zero(bits));
    }
  }

 private:
  storage::PagePool* pool_;
  uint64_t nodes_;
  storage::PagedArray<uint64_t> words_;
};

}  // namespace pidmc
