#pragma once

#include "firing/unfold.hpp"

namespace pidmc {

/// A net's edges, divided so that a reduction can choose among them. A state is divided into numbered
/// *parts*. Firing a group changes only the parts that it writes, and which edges it has depends only on
/// those that it reads.
struct TransitionGroups {
  struct Group {
    uint32_t transition = 0;
    std::vector<uint32_t> reads, writes;  ///< ascending
  };

  /// A group for each transition. The parts are the places, and after them one for the live threads and the
  /// numbers that they will give their children. It is for nets that are no programs.
  static TransitionGroups byTransition(const Net& net);
  /// A group for each binding, in the order of `flat.transitions`. The parts are the slots.
  static TransitionGroups byBinding(const Net& net, const FlatNet& flat);

  uint32_t parts = 0;
  std::vector<Group> all;
};

}  // namespace pidmc
