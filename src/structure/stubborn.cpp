#include "structure/stubborn.hpp"

#include <algorithm>

#include "model/state.hpp"

namespace pidmc {
namespace {

/// Each seed costs a closure, and later ones seldom give a smaller set.
constexpr size_t kMostSeeds = 16;

}  // namespace

const StubbornSets::Transitions& StubbornSets::lowerersOf(const Condition& leaf) {
  const auto [entry, isNew] = lowerers_.try_emplace(&leaf);
  Transitions& lowerers = entry->second;
  if (!isNew) return lowerers;
  for (const auto& [slot, factor] : leaf.sum) {
    const Transitions& own =
        dependencies_.actionsOn(slot, factor > 0 ? Dependencies::kLowers : Dependencies::kRaises);
    lowerers.insert(lowerers.end(), own.begin(), own.end());
  }
  std::ranges::sort(lowerers);
  lowerers.erase(std::unique(lowerers.begin(), lowerers.end()), lowerers.end());
  std::erase_if(lowerers, [&](uint32_t index) {
    return net_.transitions[index].resets.empty() && changeOf(leaf.sum, net_.transitions[index]) >= 0;
  });
  return lowerers;
}

/// Transitions of which one has to fire before the goal, which does not hold, can.
void StubbornSets::addNecessary(const Condition& goal, const SlotCounts& marking,
                                const Transitions& enabled) {
  if (goal.kind == Condition::Kind::Dead) {
    const uint32_t key = std::ranges::min(enabled);
    closure_.add(key);
    closure_.addThreatsTo(key);
  } else if (goal.kind == Condition::Kind::AtMost) {
    for (const uint32_t transition : lowerersOf(goal)) closure_.add(transition);
  }
  for (const Condition& part : goal.parts) {
    if (goal.kind == Condition::Kind::All && part.holdsIn(marking, false)) continue;
    addNecessary(part, marking, enabled);
    if (goal.kind == Condition::Kind::All) return;
  }
}

bool StubbornSets::addRemedies(uint32_t transition, const SlotCounts& marking) {
  const FlatNet::Transition& own = net_.transitions[transition];
  std::optional<uint32_t> scapegoat;
  const auto feeders = [&](uint32_t slot) {
    return dependencies_.actionsOn(slot, Dependencies::kRaises).size();
  };
  for (const auto& [slot, count] : own.needs) {
    if (marking[slot] >= count) continue;
    if (closure_.hasAll(slot, Dependencies::kRaises)) return true;
    if (!scapegoat || feeders(slot) < feeders(*scapegoat)) scapegoat = slot;
  }
  if (scapegoat) {
    closure_.addAll(*scapegoat, Dependencies::kRaises);
    return true;
  }
  for (const FlatNet::Limit& limit : own.limits) {
    Value tokens = 0;
    for (const uint32_t slot : limit.slots) tokens = saturatingAdd(tokens, marking[slot]);
    if (tokens < limit.below) continue;
    for (const uint32_t slot : limit.slots) closure_.addAll(slot, Dependencies::kLowers);
    return true;
  }
  return false;
}

bool StubbornSets::close(const SlotCounts& marking, size_t most, const std::vector<bool>& barred) {
  found_.clear();
  while (const std::optional<uint32_t> member = closure_.next()) {
    if (addRemedies(*member, marking)) continue;
    found_.push_back(*member);
    if (found_.size() >= most || (!barred.empty() && barred[*member])) return false;
    closure_.addVictimsOf(*member);
  }
  return true;
}

const StubbornSets::Transitions& StubbornSets::towards(std::span<const Condition> goals,
                                                       const SlotCounts& marking,
                                                       const Transitions& enabled) {
  if (enabled.empty()) return enabled;
  if (goals.size() == 1 && goals[0].kind == Condition::Kind::Dead) return persistent(marking, enabled, {});
  closure_.clear();
  for (const Condition& goal : goals) {
    if (!goal.holdsIn(marking, false)) addNecessary(goal, marking, enabled);
  }
  return close(marking, enabled.size(), {}) ? found_ : enabled;
}

const StubbornSets::Transitions& StubbornSets::persistent(const SlotCounts& marking,
                                                          const Transitions& enabled,
                                                          const std::vector<bool>& barred) {
  Transitions seeds;
  std::ranges::copy_if(enabled, std::back_inserter(seeds),
                       [&](uint32_t seed) { return barred.empty() || !barred[seed]; });
  const auto tried = static_cast<ptrdiff_t>(std::min(seeds.size(), kMostSeeds));
  std::ranges::partial_sort(seeds, seeds.begin() + tried);
  best_ = enabled;
  for (auto seed = seeds.begin(); seed != seeds.begin() + tried && best_.size() > 1; ++seed) {
    closure_.clear();
    closure_.add(*seed);
    closure_.addThreatsTo(*seed);
    if (close(marking, best_.size(), barred)) best_.swap(found_);
  }
  return best_;
}

/// One part at a time, and of alternatives the nearest of a few.
void StubbornSets::addPromising(const Condition& goal, const SlotCounts& marking, std::mt19937_64& random) {
  if (goal.kind == Condition::Kind::AtMost) {
    const Transitions& lowerers = lowerersOf(goal);
    const size_t first = random();
    for (size_t count = 0; count < lowerers.size(); ++count)
      closure_.add(lowerers[(first + count) % lowerers.size()]);
  }
  constexpr size_t kMostAlternatives = 64;
  const size_t first = random() >> 1;
  for (size_t count = 0, added = 0; count < goal.parts.size() && added < kMostAlternatives; ++count) {
    const Condition& part = goal.parts[(first + count) % goal.parts.size()];
    if (part.holdsIn(marking, false)) continue;
    addPromising(part, marking, random);
    if (goal.kind == Condition::Kind::All) return;
    ++added;
  }
}

std::optional<uint32_t> StubbornSets::helperOf(const Condition& goal, const SlotCounts& marking,
                                               std::mt19937_64& random) {
  closure_.clear();
  addPromising(goal, marking, random);
  found_.clear();
  // A few more are looked at after the first, so that a walk does not always make the same mistake.
  constexpr size_t kLookedAtAfter = 4;
  size_t since = 0;
  while (const std::optional<uint32_t> member = closure_.next()) {
    const FlatNet::Transition& transition = net_.transitions[*member];
    if (!found_.empty() && ++since > kLookedAtAfter) break;
    std::optional<uint32_t> lacking;
    size_t lacks = 0;
    for (const auto& [slot, count] : transition.needs) {
      if (marking[slot] < count && (++lacks == 1 || random() % lacks == 0)) lacking = slot;
    }
    if (lacking) {
      closure_.addAll(*lacking, Dependencies::kRaises);
    } else if (!addRemedies(*member, marking)) {
      found_.push_back(*member);
    }
  }
  if (found_.empty()) return std::nullopt;
  return found_[random() % 2 == 0 ? 0 : random() % found_.size()];
}

}  // namespace pidmc
