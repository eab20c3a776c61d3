// Two steps from one state that leave the same values in the same cells have the same successor. The hash is
// a sum, so the order of the changes does not count, and a match is confirmed by comparing them.
#include "machine/earlier_steps.hpp"

#include <algorithm>

#include "machine/label_code.hpp"

namespace pidmc::machine {
namespace {

/// Scanning this many hashes still costs less than the key of a state with many links.
constexpr size_t kMostSteps = 512;

}  // namespace

void EarlierSteps::clear() {
  hashes_.clear();
  keys_.clear();
  steps_.clear();
}

std::span<const uint64_t> EarlierSteps::keyAfter(const Value* cells, std::span<const Change> changes) {
  const size_t begin = steps_.empty() ? 0 : steps_.back().effectEnd;
  effects_.resize(begin);
  hash_ = 0;
  for (const Change& change : changes) {
    if (change.address < 0) continue;
    effects_.emplace_back(change.address, cells[change.address]);
    hash_ += stirred(stirred(change.address) + cells[change.address]);
  }
  const auto effect = std::span(effects_).subspan(begin);
  std::ranges::sort(effect);
  const auto same = std::ranges::find(hashes_, hash_);
  if (same == hashes_.end()) return {};
  const Step& step = steps_[same - hashes_.begin()];
  if (!std::ranges::equal(effect, std::span(effects_).first(step.effectEnd).subspan(step.effectBegin)))
    return {};
  return std::span(keys_).first(step.keyEnd).subspan(step.keyBegin);
}

void EarlierSteps::remember(std::span<const uint64_t> key) {
  if (steps_.size() == kMostSteps) return;
  hashes_.push_back(hash_);
  steps_.push_back({steps_.empty() ? 0 : steps_.back().effectEnd, effects_.size(), keys_.size(),
                    keys_.size() + key.size()});
  keys_.insert(keys_.end(), key.begin(), key.end());
}

}  // namespace pidmc::machine
