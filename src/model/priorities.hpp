#pragma once

#include <algorithm>
#include <vector>

#include "model/net.hpp"

namespace pidmc {

inline bool hasPriorities(const Net& net) {
  return std::any_of(net.transitions.begin(), net.transitions.end(), [&](const Transition& transition) {
    return !transition.yieldsTo.empty() || transition.priority != net.transitions[0].priority;
  });
}

/// `enabled` says which transitions would be enabled if there were no priorities; `allowed`, which are.
inline void applyPriorities(const Net& net, const std::vector<uint8_t>& enabled,
                            std::vector<uint8_t>& allowed) {
  Value highest = std::numeric_limits<Value>::min();
  for (size_t index = 0; index < enabled.size(); ++index) {
    if (enabled[index] != 0) highest = std::max(highest, net.transitions[index].priority);
  }
  allowed.resize(enabled.size());
  for (size_t index = 0; index < enabled.size(); ++index) {
    const Transition& transition = net.transitions[index];
    allowed[index] = enabled[index] != 0 && transition.priority == highest &&
                     std::none_of(transition.yieldsTo.begin(), transition.yieldsTo.end(),
                                  [&](uint32_t other) { return enabled[other] != 0; });
  }
}

}  // namespace pidmc
