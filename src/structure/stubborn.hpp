#pragma once

#include <random>
#include <span>
#include <unordered_map>

#include "structure/closure.hpp"
#include "structure/condition.hpp"

namespace pidmc {

/// Stubborn sets of a net of counters. In such a set, no sequence of outside transitions enables a disabled
/// member, and an enabled member can be moved to the front of any such sequence that it follows. So a path
/// that must use some member may as well start with one. What is returned are the enabled members; it depends
/// on the marking alone, and is valid until the next call.
class StubbornSets {
 public:
  using Transitions = std::vector<uint32_t>;

  StubbornSets(const FlatNet& net, const Dependencies& dependencies)
      : net_(net), dependencies_(dependencies), closure_(dependencies) {}

  /// Keeps a shortest path to each of the goals that do not hold. They must outlive this.
  const Transitions& towards(std::span<const Condition> goals, const SlotCounts& marking,
                             const Transitions& enabled);

  /// A set with a member that nothing outside can disable, which keeps all deadlocks. It is all that are
  /// enabled unless it can do without the `barred` ones, which may be none.
  const Transitions& persistent(const SlotCounts& marking, const Transitions& enabled,
                                const std::vector<bool>& barred);

  /// An enabled transition that is among the nearest to help the goal, or to feed one that would.
  std::optional<uint32_t> helperOf(const Condition& goal, const SlotCounts& marking, std::mt19937_64& random);

 private:
  void addNecessary(const Condition& goal, const SlotCounts& marking, const Transitions& enabled);
  void addPromising(const Condition& goal, const SlotCounts& marking, std::mt19937_64& random);
  const Transitions& lowerersOf(const Condition& leaf);
  /// Returns false if the transition is enabled.
  bool addRemedies(uint32_t transition, const SlotCounts& marking);
  /// Returns false as soon as `most` members are enabled, or a barred one.
  bool close(const SlotCounts& marking, size_t most, const std::vector<bool>& barred);

  const FlatNet& net_;
  const Dependencies& dependencies_;
  Closure closure_;
  Transitions found_, best_;
  std::unordered_map<const Condition*, Transitions> lowerers_;
};

}  // namespace pidmc
