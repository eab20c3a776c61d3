#pragma once

#include <algorithm>
#include <cstdint>

namespace pidmc {

/// What the ranks tell one another after each round, so that all take the same next step.
struct Vote {
  enum Flag : uint32_t {
    kInterrupted = 1,
    kStop = 2,
    kTick = 4,
    kCommitNow = 8,
    kCrowded = 16,
    kLayerGoesOn = 32,
    kNews = 64,
    kDiskLow = 128,
    kCommitSoon = 256,  ///< after the next settling
  };

  bool has(uint32_t wanted) const { return (flags & wanted) != 0; }

  void add(const Vote& other) {
    flags |= other.flags;
    batch = std::min(batch, other.batch);
    states += other.states;
    candidates += other.candidates;
    expanded += other.expanded;
    edges += other.edges;
  }

  uint32_t flags = 0;
  uint32_t batch = 0;
  uint64_t states = 0, candidates = 0, expanded = 0, edges = 0;
};

}  // namespace pidmc
