#pragma once

#include <bitset>

#include "firing/unfold.hpp"

namespace pidmc {

/// What a few seeded random walks saw. It guides the choice of a layout and proves nothing.
struct Sample {
  static constexpr size_t kSnapshots = 1024;
  using Snapshots = std::bitset<kSnapshots>;

  explicit Sample(const FlatNet& net);

  std::vector<Value> most;        ///< by slot
  std::vector<Snapshots> marked;  ///< by slot; snapshot 0 is the initial marking
};

}  // namespace pidmc
