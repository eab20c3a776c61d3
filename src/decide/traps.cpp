// The state equation, with more constraints for each solution that no run can have. A *trap* is a set of
// slots that keeps a token once it has one; a set of empty slots gets its first token from outside.
#include "decide/state_equation.hpp"

namespace pidmc::deciding {
namespace {

class RefinedEquation final : public StateEquation {
 public:
  using StateEquation::StateEquation;

  bool refine(Budget& /*budget*/) override {
    const bool hasTrap = requireTraps(), hasCause = requireCauses();
    isRefined_ = isRefined_ || hasTrap || hasCause;
    return hasTrap || hasCause;
  }

  Grounds grounds(const Target& target) const override {
    constexpr size_t kMostTrapsShown = 10;
    Grounds grounds = StateEquation::grounds(target);
    if (isRefined_) grounds.method = "traps";
    for (size_t index = 0; index < std::min(kMostTrapsShown, traps_.size()); ++index)
      grounds.proof.push_back("in that net, " + view_.counters.text(traps_[index]));
    if (traps_.size() > kMostTrapsShown)
      grounds.proof.push_back("and " + std::to_string(traps_.size() - kMostTrapsShown) + " more traps");
    return grounds;
  }

 private:
  using Slots = std::vector<uint32_t>;
  /// Several at once save calls of the solver.
  static constexpr size_t kMostAtOnce = 16;

  const Slots& actionsOn(uint32_t slot, Dependencies::Role role) const {
    return ground_.dependencies.actionsOn(slot, role);
  }

  /// The slots that certainly have a token after it.
  static Slots outputsOf(const FlatNet::Transition& transition) {
    Sum after = transition.effect;
    for (const FlatNet::Amount& need : transition.needs) {
      if (std::ranges::count(transition.resets, need.slot) == 0) after.push_back(need);
    }
    Slots outputs;
    for (const auto& [slot, count] : normalised(std::move(after))) outputs.push_back(slot);
    return outputs;
  }

  /// Of the slots that the solution leaves empty.
  std::vector<bool> largestTrap() {
    if (outputs_.empty()) std::ranges::transform(net_.transitions, std::back_inserter(outputs_), outputsOf);
    std::vector<bool> isIn(net_.slots.size());
    for (size_t slot = 0; slot < isIn.size(); ++slot) isIn[slot] = solver.solution[slot] == 0;
    std::vector<Slots> feeders(isIn.size());
    std::vector<size_t> kept(outputs_.size());
    Slots leaking;
    for (uint32_t index = 0; index < outputs_.size(); ++index) {
      for (const uint32_t slot : outputs_[index]) {
        if (isIn[slot]) {
          ++kept[index];
          feeders[slot].push_back(index);
        }
      }
      if (kept[index] == 0) leaking.push_back(index);
    }
    for (size_t next = 0; next < leaking.size(); ++next) {
      for (const uint32_t slot : ground_.dependencies.partsOf(leaking[next], Dependencies::kLowers)) {
        if (!isIn[slot]) continue;
        isIn[slot] = false;
        for (const uint32_t feeder : feeders[slot]) {
          if (--kept[feeder] == 0) leaking.push_back(feeder);
        }
      }
    }
    return isIn;
  }

  /// A small trap says more, so each is grown from one marked slot by just what it must have.
  bool requireTraps() {
    const std::vector<bool> isInLargest = largestTrap();
    std::vector<bool> isUsed(isInLargest.size());
    size_t found = 0;
    for (uint32_t seed = 0; seed < isUsed.size() && found < kMostAtOnce; ++seed) {
      if (!isInLargest[seed] || net_.initial[seed] == 0 || isUsed[seed]) continue;
      std::vector<bool> isIn(isUsed.size());
      isIn[seed] = true;
      Sum trap{{seed, -1}};
      for (size_t next = 0; next < trap.size(); ++next) {
        isUsed[trap[next].slot] = true;
        for (const uint32_t taker : actionsOn(trap[next].slot, Dependencies::kLowers)) {
          const Slots& outputs = outputs_[taker];
          if (std::ranges::any_of(outputs, [&](uint32_t slot) { return isIn[slot]; })) continue;
          const uint32_t slot =
              *std::ranges::find_if(outputs, [&](uint32_t each) { return isInLargest[each]; });
          isIn[slot] = true;
          trap.push_back({slot, -1});
        }
      }
      solver.require(Inequality{trap, -1});
      for (FlatNet::Amount& term : trap) term.slot = ground_.origins[term.slot];
      traps_.push_back({normalised(std::move(trap)), -1});
      ++found;
    }
    return found != 0;
  }

  bool fires(uint32_t transition) const { return solver.solution[firingsOf(transition)] != 0; }

  /// Those that the solution's transitions could mark, in some order, if tokens were never used up.
  std::vector<bool> markableSlots() const {
    std::vector<bool> isMarkable(net_.slots.size());
    std::vector<size_t> lacking(net_.transitions.size());
    std::vector<Slots> waiting(isMarkable.size());
    Slots ready;
    for (size_t slot = 0; slot < isMarkable.size(); ++slot) isMarkable[slot] = net_.initial[slot] != 0;
    for (uint32_t index = 0; index < lacking.size(); ++index) {
      if (!fires(index)) continue;
      for (const auto& [slot, count] : net_.transitions[index].needs) {
        if (!isMarkable[slot]) {
          ++lacking[index];
          waiting[slot].push_back(index);
        }
      }
      if (lacking[index] == 0) ready.push_back(index);
    }
    for (size_t next = 0; next < ready.size(); ++next) {
      for (const auto& [slot, change] : net_.transitions[ready[next]].effect) {
        isMarkable[slot] = true;
        for (const uint32_t other : std::exchange(waiting[slot], {})) {
          if (--lacking[other] == 0) ready.push_back(other);
        }
      }
    }
    return isMarkable;
  }

  /// For a set of slots that start empty: if a transition that needs one of them fires, so does one that
  /// feeds them and needs none.
  bool requireCauses() {
    const std::vector<bool> isMarkable = markableSlots();
    const auto lackOf = [&](uint32_t transition) {
      const Sum& needs = net_.transitions[transition].needs;
      const auto found =
          std::ranges::find_if(needs, [&](const FlatNet::Amount& need) { return !isMarkable[need.slot]; });
      return found == needs.end() ? std::nullopt : std::optional(found->slot);
    };
    std::vector<bool> isUsed(isMarkable.size());
    size_t found = 0;
    for (uint32_t stuck = 0; stuck < net_.transitions.size() && found < kMostAtOnce; ++stuck) {
      const std::optional<uint32_t> seed = fires(stuck) ? lackOf(stuck) : std::nullopt;
      if (!seed || isUsed[*seed]) continue;
      std::set<uint32_t> members{*seed};
      for (Slots due{*seed}; !due.empty();) {
        const uint32_t slot = due.back();
        due.pop_back();
        isUsed[slot] = true;
        for (const uint32_t feeder : actionsOn(slot, Dependencies::kRaises)) {
          const std::optional<uint32_t> lack = fires(feeder) ? lackOf(feeder) : std::nullopt;
          if (lack && members.insert(*lack).second) due.push_back(*lack);
        }
      }
      found += requireCauseOf(members) ? 1 : 0;
    }
    return found != 0;
  }

  /// Returns false if the solution has one.
  bool requireCauseOf(const std::set<uint32_t>& slots) {
    Sum users, causes;
    for (const uint32_t slot : slots) {
      for (const uint32_t user : actionsOn(slot, Dependencies::kWants)) {
        if (factorOf(net_.transitions[user].needs, slot) != 0) users.push_back({firingsOf(user), 1});
      }
    }
    users = normalised(std::move(users));
    for (const uint32_t slot : slots) {
      for (const uint32_t feeder : actionsOn(slot, Dependencies::kRaises)) {
        if (factorOf(users, firingsOf(feeder)) == 0 && factorOf(net_.transitions[feeder].effect, slot) > 0)
          causes.push_back({firingsOf(feeder), 1});
      }
    }
    const Condition caused = Condition::joined(
        Condition::Kind::Any,
        {Condition::atMost(users, 0), Condition::atLeast(normalised(std::move(causes)), 1)});
    if (caused.holdsIn(solver.solution, false)) return false;
    solver.require(caused);
    return true;
  }

  std::vector<Slots> outputs_;     ///< by transition
  std::vector<Inequality> traps_;  ///< on the whole net's slots
  bool isRefined_ = false;
};

}  // namespace

void traps(Attempt& attempt) { solveStateEquations<RefinedEquation>(attempt); }

}  // namespace pidmc::deciding
