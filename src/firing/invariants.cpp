#include "firing/invariants.hpp"

#include <algorithm>

#include "model/state.hpp"

namespace pidmc {
namespace {

/// Grows a set of slots from a seed: while some transition adds tokens to the set, one of the slots that it
/// takes from must join. An *exclusive* set holds at most one token, so a transition that needs two from it
/// never fires, and two slots that the sample saw marked together cannot both be in it.
class InvariantFinder {
 public:
  InvariantFinder(const FlatNet& net, const Sample& sample)
      : net_(net),
        sample_(sample),
        uses_(net.slots.size()),
        isReset_(net.slots.size()),
        member_(net.slots.size()),
        covered_(net.slots.size()),
        balance_(net.transitions.size()),
        needed_(net.transitions.size()) {
    for (uint32_t index = 0; index < net.transitions.size(); ++index) {
      for (const auto& [slot, count] : net.transitions[index].effect)
        uses_[slot].push_back({index, count, 0});
      for (const auto& [slot, count] : net.transitions[index].needs) uses_[slot].push_back({index, 0, count});
      for (const uint32_t slot : net.transitions[index].resets) isReset_[slot] = true;
    }
  }

  std::vector<Invariant> run() {
    std::vector<Invariant> found;
    for (const bool exclusive : {true, false}) {
      exclusive_ = exclusive;
      work_ = 0;
      for (uint32_t seed = 0; seed < net_.slots.size() && work_ < kTotalWork; ++seed) {
        workLimit_ = work_ + kWorkPerSeed;
        if (covered_[seed] || !admissible(seed) || !tryWith(seed)) continue;
        extendForwards();
        found.push_back(harvest());
      }
    }
    return found;
  }

 private:
  static constexpr size_t kTotalWork = 6'000'000;
  static constexpr size_t kWorkPerSeed = 100'000;
  static constexpr size_t kLargestSet = 1024;

  struct Use {
    uint32_t transition;
    Value effect, need;
  };

  bool admissible(uint32_t slot) const {
    if (member_[slot] || members_.size() >= kLargestSet) return false;
    return !exclusive_ || (sample_.most[slot] <= 1 && (sample_.marked[slot] & marked_).none());
  }

  bool neverFires(uint32_t transition) const { return exclusive_ && needed_[transition] > 1; }
  bool violates(uint32_t transition) const { return balance_[transition] > 0 && !neverFires(transition); }

  void toggle(uint32_t slot, int sign) {
    member_[slot] = sign > 0;
    marked_ ^= sample_.marked[slot];
    for (const Use& use : uses_[slot]) {
      balance_[use.transition] += sign * use.effect;
      needed_[use.transition] += sign * use.need;
      if (sign > 0 && use.effect > 0) suspects_.push_back(use.transition);
    }
    work_ += uses_[slot].size() + 1;
  }

  void dropLast() {
    toggle(members_.back(), -1);
    members_.pop_back();
  }

  std::vector<uint32_t> remedies(uint32_t transition) {
    std::vector<uint32_t> slots;
    for (const auto& [slot, count] : net_.transitions[transition].effect) {
      if (count < 0 && admissible(slot)) slots.push_back(slot);
    }
    work_ += net_.transitions[transition].effect.size();
    return slots;
  }

  /// Adds `slot` and whatever that forces. Leaves the set as it was if that fails.
  bool tryWith(uint32_t slot) {
    const size_t suspectsBefore = suspects_.size();
    members_.push_back(slot);
    toggle(slot, 1);

    bool violated = false;
    std::vector<uint32_t> fewest;
    size_t examined = 0;
    for (auto suspect = suspects_.rbegin(); suspect != suspects_.rend() && examined < 16;
         ++suspect, ++work_) {
      if (!violates(*suspect)) continue;
      std::vector<uint32_t> options = remedies(*suspect);
      if (!violated || options.size() < fewest.size()) fewest = std::move(options);
      violated = true;
      examined += fewest.size() <= 1 ? 16 : 1;
    }
    std::stable_sort(fewest.begin(), fewest.end(), [&](uint32_t left, uint32_t right) {
      return std::pair<bool, Value>(covered_[left], net_.initial[left]) <
             std::pair<bool, Value>(covered_[right], net_.initial[right]);
    });
    if (!violated) {
      suspects_.clear();
      return true;
    }
    for (const uint32_t option : fewest) {
      if (work_ < workLimit_ && tryWith(option)) return true;
    }
    dropLast();
    suspects_.resize(suspectsBefore);
    return false;
  }

  /// Follows the tokens that leave the set, so that it covers a whole component rather than a part.
  void extendForwards() {
    workLimit_ = work_ + kWorkPerSeed;
    for (size_t next = 0; next < members_.size() && work_ < workLimit_; ++next) {
      for (const Use& use : uses_[members_[next]]) {
        for (const auto& [slot, count] : net_.transitions[use.transition].effect) {
          if (balance_[use.transition] >= 0 || neverFires(use.transition) || work_++ >= workLimit_) break;
          if (count > 0 && !covered_[slot] && admissible(slot)) tryWith(slot);
        }
      }
    }
  }

  Invariant harvest() {
    Invariant invariant{members_, 0, true};
    std::sort(invariant.slots.begin(), invariant.slots.end());
    for (const uint32_t slot : members_) {
      covered_[slot] = true;
      invariant.bound = saturatingAdd(invariant.bound, net_.initial[slot]);
      invariant.exact = invariant.exact && !isReset_[slot] &&
                        std::all_of(uses_[slot].begin(), uses_[slot].end(), [&](const Use& use) {
                          return balance_[use.transition] == 0 || neverFires(use.transition);
                        });
    }
    while (!members_.empty()) dropLast();
    return invariant;
  }

  const FlatNet& net_;
  const Sample& sample_;
  std::vector<std::vector<Use>> uses_;
  std::vector<bool> isReset_, member_, covered_;
  __extension__ std::vector<__int128> balance_, needed_;  ///< by transition, summed over the set
  std::vector<uint32_t> members_, suspects_;
  Sample::Snapshots marked_;
  bool exclusive_ = true;
  size_t work_ = 0, workLimit_ = 0;
};

}  // namespace

std::vector<Invariant> findInvariants(const FlatNet& net, const Sample& sample) {
  return InvariantFinder(net, sample).run();
}

}  // namespace pidmc
