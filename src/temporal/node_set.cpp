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

}  // namespace pidmc
