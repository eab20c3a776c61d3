#include "temporal/worklist.hpp"

namespace pidmc {
namespace {

/// A shared sweep passes every word of the set twice, which must be little beside its steps.
constexpr uint64_t kNodesPerWaitingNode = 256;

}  // namespace

Worklist::Worklist(Workbench& bench, NodeSet initial, bool ascending)
    : bench_(bench),
      waiting_(std::move(initial)),
      blocks_(bench.pool, waiting_.nodes() / kBlock + 1),
      nextOffer_(waiting_.nodes() / kNodesPerWaitingNode + 1) {
  startSweep(ascending);
}

void Worklist::startSweep(bool ascending) {
  ascending_ = ascending;
  position_ = ascending ? 0 : waiting_.nodes() - 1;
  ahead_ = behind_ = 0;
  for (uint64_t index = 0; index < waiting_.words().size(); ++index) {
    const uint64_t bits = waiting_.words()[index];
    if (bits != 0) blocks_.add(index * 64 / kBlock);
    ahead_ += std::popcount(bits);
  }
}

bool Worklist::isWorthSharing() {
  if (bench_.canShare(ahead_ + behind_)) return true;
  nextOffer_ = (ahead_ + behind_) * 5 / 4 + 1;
  return false;
}

uint64_t Worklist::aheadInWord(NodeSet& set, uint64_t from) const {
  return set.words()[from / 64] & (ascending_ ? ~uint64_t{0} << from % 64 : ~uint64_t{0} >> (63 - from % 64));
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
