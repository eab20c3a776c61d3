#include "temporal/node_set.hpp"

namespace pidmc {

NodeSet NodeSet::copy() const {
  NodeSet result(*pool_, nodes_);
  result.unite(*this);
  return result;
}

uint64_t NodeSet::count() const {
  uint64_t sum = 0;
  for (uint64_t index = 0; index < words_.size(); ++index) sum += std::popcount(words_[index]);
  return sum;
}

void NodeSet::complement() {
  for (uint64_t index = 0; index < words_.size(); ++index) words_.modify(index) ^= ~uint64_t{0};
  if (nodes_ % 64 != 0) words_.modify(nodes_ / 64) &= (uint64_t{1} << nodes_ % 64) - 1;
}

void NodeSet::intersect(const NodeSet& other) {
  for (uint64_t index = 0; index < words_.size(); ++index) {
    const uint64_t bits = other.words_[index];
    words_.modify(index) &= bits;
  }
}

void NodeSet::unite(const NodeSet& other) {
  for (uint64_t index = 0; index < words_.size(); ++index) {
    if (const uint64_t bits = other.words_[index]; bits != 0) words_.modify(index) |= bits;
  }
}

Worklist::Worklist(storage::PagePool& pool, NodeSet initial, bool ascending)
    : waiting_(std::move(initial)),
      blocks_(pool, waiting_.nodes() / kBlock + 1),
      ascending_(ascending),
      position_(ascending ? 0 : waiting_.nodes() - 1) {
  for (uint64_t index = 0; index < waiting_.words().size(); ++index) {
    const uint64_t bits = waiting_.words()[index];
    if (bits != 0) blocks_.add(index * 64 / kBlock);
    ahead_ += std::popcount(bits);
  }
}

uint64_t Worklist::aheadInWord(NodeSet& set, uint64_t from) const {
  return set.words()[from / 64] & (ascending_ ? ~uint64_t{0} << from % 64 : ~uint64_t{0} >> (63 - from % 64));
}

uint64_t Worklist::nearest(uint64_t from, uint64_t bits) const {
  return from / 64 * 64 + (ascending_ ? std::countr_zero(bits) : 63 - std::countl_zero(bits));
}

bool Worklist::pop(uint64_t& node) {
  if (ahead_ == 0) {
    if (behind_ == 0) return false;
    std::swap(ahead_, behind_);
    ascending_ = !ascending_;
  }
  const auto nextWord = [&](uint64_t from) { return ascending_ ? (from | 63) + 1 : from / 64 * 64 - 1; };
  uint64_t bits = 0;
  for (bool enteredAtEdge = false; (bits = aheadInWord(waiting_, position_)) == 0;) {
    const uint64_t left = position_ / kBlock;
    position_ = nextWord(position_);
    uint64_t block = position_ / kBlock;
    if (block == left) continue;
    if (enteredAtEdge) blocks_.remove(left);
    uint64_t marked = 0;
    while ((marked = aheadInWord(blocks_, block)) == 0) block = nextWord(block);
    block = nearest(block, marked);
    position_ = ascending_ ? block * kBlock : block * kBlock + kBlock - 1;
    enteredAtEdge = true;
  }
  node = position_ = nearest(position_, bits);
  waiting_.remove(node);
  --ahead_;
  return true;
}

}  // namespace pidmc
