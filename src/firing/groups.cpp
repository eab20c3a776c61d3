#include "firing/groups.hpp"

#include "model/priorities.hpp"
#include "passes/effects.hpp"

namespace pidmc {
namespace {

void sortParts(std::vector<uint32_t>& parts) {
  std::ranges::sort(parts);
  parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
}

/// A group is disabled by whatever enables one that outranks it, so it reads that too.
TransitionGroups withPriorities(const Net& net, TransitionGroups groups) {
  std::vector<std::vector<uint32_t>> readsOf(net.transitions.size());
  for (const TransitionGroups::Group& group : groups.all)
    readsOf[group.transition].insert(readsOf[group.transition].end(), group.reads.begin(), group.reads.end());
  const bool prioritised = hasPriorities(net);
  for (TransitionGroups::Group& group : groups.all) {
    const Transition& own = net.transitions[group.transition];
    for (uint32_t other = 0; prioritised && other < net.transitions.size(); ++other) {
      if (net.transitions[other].priority > own.priority || std::ranges::count(own.yieldsTo, other) != 0)
        group.reads.insert(group.reads.end(), readsOf[other].begin(), readsOf[other].end());
    }
    sortParts(group.reads);
    sortParts(group.writes);
  }
  return groups;
}

}  // namespace

TransitionGroups TransitionGroups::byTransition(const Net& net) {
  const auto threads = static_cast<uint32_t>(net.places.size());
  TransitionGroups groups{threads + 1};
  for (const Transition& transition : net.transitions) {
    const Effects effects(transition);
    const auto partOf = [&](const Access& access) {
      return access.root == Access::Root::Place ? access.index : threads;
    };
    Group& group = groups.all.emplace_back(Group{static_cast<uint32_t>(groups.all.size())});
    std::ranges::transform(effects.reads, std::back_inserter(group.reads), partOf);
    std::ranges::transform(effects.writes, std::back_inserter(group.writes), partOf);
  }
  return withPriorities(net, std::move(groups));
}

TransitionGroups TransitionGroups::byBinding(const Net& net, const FlatNet& flat) {
  TransitionGroups groups{static_cast<uint32_t>(flat.slots.size())};
  for (const FlatNet::Transition& transition : flat.transitions) {
    Group& group = groups.all.emplace_back(Group{transition.source, {}, transition.resets});
    for (const FlatNet::Amount& need : transition.needs) group.reads.push_back(need.slot);
    for (const FlatNet::Limit& limit : transition.limits)
      group.reads.insert(group.reads.end(), limit.slots.begin(), limit.slots.end());
    for (const FlatNet::Amount& change : transition.effect) {
      if (change.count != 0) group.writes.push_back(change.slot);
    }
  }
  return withPriorities(net, std::move(groups));
}

}  // namespace pidmc
