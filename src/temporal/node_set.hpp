#pragma once

#include <bit>

#include "storage/paged_array.hpp"

namespace pidmc {

/// A set of a graph's nodes: one bit each, in memory while the pool has room and on disk beyond that.
class NodeSet {
 public:
  NodeSet(storage::PagePool& pool, uint64_t nodes)
      : pool_(&pool), nodes_(nodes), words_(pool, wordsFor(nodes)) {}

  static uint64_t wordsFor(uint64_t nodes) { return (nodes + 63) / 64; }

  NodeSet copy() const;
  uint64_t nodes() const { return nodes_; }
  storage::PagedArray<uint64_t>& words() { return words_; }

  [[gnu::always_inline]] bool has(uint64_t node) const { return (words_[node / 64] >> node % 64 & 1) != 0; }
  [[gnu::always_inline]] void add(uint64_t node) { words_.modify(node / 64) |= uint64_t{1} << node % 64; }
  [[gnu::always_inline]] void remove(uint64_t node) {
    words_.modify(node / 64) &= ~(uint64_t{1} << node % 64);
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

/// Nodes that wait to be looked at. They come out in sweeps, up and down in turn, so the disk is read in
/// order; a sweep jumps over empty stretches and turns at its last node, so a long chain costs no pass per
/// step.
class Worklist {
 public:
  Worklist(storage::PagePool& pool, NodeSet initial, bool ascending);

  void push(uint64_t node) {
    if (waiting_.has(node)) return;
    waiting_.add(node);
    blocks_.add(node / kBlock);
    ++((ascending_ ? node >= position_ : node <= position_) ? ahead_ : behind_);
  }

  bool pop(uint64_t& node);

 private:
  static constexpr uint64_t kBlock = 512;

  /// The bits of the word that holds `from` that lie at or ahead of it.
  uint64_t aheadInWord(NodeSet& set, uint64_t from) const;
  uint64_t nearest(uint64_t from, uint64_t bits) const;

  NodeSet waiting_;
  NodeSet blocks_;  ///< those that may hold a waiting node
  bool ascending_;
  uint64_t position_, ahead_ = 0, behind_ = 0;
};

}  // namespace pidmc
