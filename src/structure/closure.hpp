#pragma once

#include <array>
#include <utility>

#include "firing/groups.hpp"

namespace pidmc {

/// How actions can get in one another's way, through the parts of a state.
class Dependencies {
 public:
  enum Role : uint8_t {
    kWants,  ///< lowering the part may disable it
    kFears,  ///< raising it may
    kRaises,
    kLowers,
    kRoles
  };
  using List = std::vector<uint32_t>;

  explicit Dependencies(const FlatNet& net);
  /// Which way a group changes a part is not known, so it has both roles of each pair.
  explicit Dependencies(const TransitionGroups& groups);

  const List& partsOf(uint32_t action, Role role) const { return parts_[action][role]; }
  const List& actionsOn(uint32_t part, Role role) const { return actions_[part][role]; }
  size_t actions() const { return parts_.size(); }
  size_t parts() const { return actions_.size(); }

 private:
  void note(uint32_t action, uint32_t part, std::initializer_list<Role> roles);

  std::vector<std::array<List, kRoles>> parts_, actions_;
};

/// A growing set of actions, which hands each out once, the earliest first. Clearing it costs nothing.
class Closure {
 public:
  explicit Closure(const Dependencies& dependencies);

  void clear();
  void add(uint32_t action) {
    if (std::exchange(actionStamps_[action], stamp_) != stamp_) due_.push_back(action);
  }
  void addAll(uint32_t part, Dependencies::Role role);
  bool hasAll(uint32_t part, Dependencies::Role role) const { return partStamps_[part][role] == stamp_; }
  /// Those that `action` may disable, and those that may disable it.
  void addVictimsOf(uint32_t action);
  void addThreatsTo(uint32_t action);

  std::optional<uint32_t> next() { return done_ < due_.size() ? std::optional(due_[done_++]) : std::nullopt; }

 private:
  const Dependencies& dependencies_;
  uint64_t stamp_ = 1;
  std::vector<uint64_t> actionStamps_;
  std::vector<std::array<uint64_t, Dependencies::kRoles>> partStamps_;
  std::vector<uint32_t> due_;
  size_t done_ = 0;
};

}  // namespace pidmc
