#pragma once

#include <algorithm>
#include <optional>

#include "search/pause.hpp"

namespace pidmc {

/// Where the user wants the search to pause.
struct SearchLimits {
  /// What forbids even a first round, if anything does.
  Pause beforeStart(uint64_t states, uint64_t layer) const {
    if (areEnough(states)) return Pause::StateLimit;
    return maxDepth && layer > *maxDepth ? Pause::DepthLimit : Pause::None;
  }

  /// Its states are checked, but not expanded.
  bool isLastLayer(uint64_t layer) const { return maxDepth && layer == *maxDepth; }
  bool areEnough(uint64_t states) const { return maxStates && states >= *maxStates; }

  /// The most states to expand next, so as not to pass the limit by much: a state seldom has more than four
  /// new successors. Batches do not shrink below the first one's size, which would only make them many.
  uint64_t largestBatch(uint64_t states, uint64_t firstBatch) const {
    if (!maxStates) return ~uint64_t{0};
    return std::max(firstBatch, (*maxStates - std::min(*maxStates, states)) / 4);
  }

  std::optional<uint64_t> maxStates, maxDepth;
};

}  // namespace pidmc
