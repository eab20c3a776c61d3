#include "decide/view.hpp"

#include "structure/translation.hpp"

namespace pidmc::deciding {
namespace {

/// The sizes of the shrunk nets that are kept for later attempts, together: about 100 MiB.
constexpr size_t kMostKeptSize = 1'000'000;
/// More are of no use to a reader.
constexpr size_t kMostInequalitiesShown = 50;

}  // namespace

Target View::targetOf(const Probe& probe) const {
  Target target;
  if (!probe.isNumber) {
    const Translation found = translate(counters, *probe.formula, probe.variables);
    target.condition = facts.simplified(found.condition, target.reasons);
    target.isExact = found.isExact;
  } else if (const std::optional<LinearForm> form = linearFormOf(counters, *probe.formula, probe.variables)) {
    target = {{Condition::Kind::AtMost, opposite(form->sum), -2 * kMostTokens * kMostFactors},
              counters.isExact,
              true,
              form->constant};
  }
  return target;
}

Arena View::arenaFor(std::vector<Target> targets, const std::vector<Target>& others, bool keepsEdges) const {
  std::vector<bool> observed(counters.flat.slots.size());
  bool keepsDeadlocks = false;
  for (const std::vector<Target>* list : {&std::as_const(targets), &others}) {
    for (const Target& target : *list) {
      target.condition.forEachSlot([&](uint32_t slot) { observed[slot] = true; });
      keepsDeadlocks = keepsDeadlocks || target.condition.mentions(Condition::Kind::Dead);
      keepsEdges = keepsEdges || target.condition.mentions(Condition::Kind::Alive);
    }
  }
  if (keepsEdges) observed.assign(observed.size(), true);
  using Keeps = ShrunkNet::Keeps;
  const std::pair name(keepsEdges       ? Keeps::Edges
                       : keepsDeadlocks ? Keeps::Deadlocks
                                        : Keeps::Counts,
                       observed);

  Arena arena{&counters, {}, std::move(targets)};
  {
    const Lock lock(mutex_);
    if (const auto known = grounds_.find(name); known != grounds_.end()) arena.ground = known->second;
  }
  if (!arena.ground) {
    arena.ground =
        std::make_shared<Arena::Ground>(counters.flat, facts.dead, std::move(observed), name.first);
    const Lock lock(mutex_);
    if (grounds_.size() * size > kMostKeptSize && grounds_.size() > 2) grounds_.clear();
    grounds_[name] = arena.ground;
  }
  for (Target& target : arena.targets) target.condition = arena.ground->renamed(target.condition);
  return arena;
}

std::vector<std::string> View::textOf(const Facts::Reasons& reasons) const {
  std::vector<std::string> lines;
  for (const uint32_t reason : reasons) {
    if (lines.size() == kMostInequalitiesShown) {
      lines.push_back("and " + std::to_string(reasons.size() - lines.size()) + " more");
      break;
    }
    lines.push_back(counters.text(facts.inequalities[reason]));
  }
  return lines;
}

}  // namespace pidmc::deciding
