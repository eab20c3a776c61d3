#include "structure/closure.hpp"

namespace pidmc {

Dependencies::Dependencies(const FlatNet& net) : parts_(net.transitions.size()), actions_(net.slots.size()) {
  std::vector<bool> isReset(net.slots.size());
  for (uint32_t index = 0; index < net.transitions.size(); ++index) {
    for (const uint32_t slot : net.transitions[index].resets) {
      isReset[slot] = true;
      note(index, slot, {kWants, kFears, kRaises, kLowers});
    }
  }
  for (uint32_t index = 0; index < net.transitions.size(); ++index) {
    const FlatNet::Transition& transition = net.transitions[index];
    for (const auto& [slot, count] : transition.needs) note(index, slot, {kWants});
    for (const FlatNet::Limit& limit : transition.limits) {
      for (const uint32_t slot : limit.slots) note(index, slot, {kFears});
    }
    for (const auto& [slot, count] : transition.effect) {
      note(index, slot, {count > 0 ? kRaises : kLowers});
      // A reset commutes with no other change of its slot.
      if (isReset[slot]) note(index, slot, {kWants, kFears});
    }
  }
}

Dependencies::Dependencies(const TransitionGroups& groups)
    : parts_(groups.all.size()), actions_(groups.parts) {
  for (uint32_t index = 0; index < groups.all.size(); ++index) {
    for (const uint32_t part : groups.all[index].reads) note(index, part, {kWants, kFears});
    for (const uint32_t part : groups.all[index].writes)
      note(index, part, {kWants, kFears, kRaises, kLowers});
  }
}

void Dependencies::note(uint32_t action, uint32_t part, std::initializer_list<Role> roles) {
  for (const Role role : roles) {
    parts_[action][role].push_back(part);
    actions_[part][role].push_back(action);
  }
}

Closure::Closure(const Dependencies& dependencies)
    : dependencies_(dependencies), actionStamps_(dependencies.actions()), partStamps_(dependencies.parts()) {}

void Closure::clear() {
  ++stamp_;
  due_.clear();
  done_ = 0;
}

void Closure::addAll(uint32_t part, Dependencies::Role role) {
  if (std::exchange(partStamps_[part][role], stamp_) == stamp_) return;
  for (const uint32_t action : dependencies_.actionsOn(part, role)) add(action);
}

void Closure::addVictimsOf(uint32_t action) {
  for (const uint32_t part : dependencies_.partsOf(action, Dependencies::kLowers))
    addAll(part, Dependencies::kWants);
  for (const uint32_t part : dependencies_.partsOf(action, Dependencies::kRaises))
    addAll(part, Dependencies::kFears);
}

void Closure::addThreatsTo(uint32_t action) {
  for (const uint32_t part : dependencies_.partsOf(action, Dependencies::kWants))
    addAll(part, Dependencies::kLowers);
  for (const uint32_t part : dependencies_.partsOf(action, Dependencies::kFears))
    addAll(part, Dependencies::kRaises);
}

}  // namespace pidmc
