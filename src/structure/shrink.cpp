#include "structure/shrink.hpp"

#include <algorithm>
#include <unordered_map>

namespace pidmc {
namespace {

/// Later passes find next to nothing.
constexpr int kMostShrinkPasses = 12;
/// Fusing doubles recipes and sums their weights, so both need a limit.
constexpr size_t kLongestRecipe = 256;
constexpr Value kHeaviestFused = 1 << 20;
/// Fusing producers with consumers may make this many transitions more than it removes.
constexpr size_t kMostGrowth = 2;

uint64_t mixed(uint64_t hash, uint64_t value) {
  return (hash ^ value) * 0x9E3779B97F4A7C15ULL + (hash >> 29);
}

/// Applies the rules until none does. A slot that an inhibitor or a reset looks at counts as observed, so the
/// rules only meet plain arcs.
class Shrinker {
 public:
  struct Move : FlatNet::Transition {
    std::vector<uint32_t> recipe;
    bool isGone = false;
  };

  Shrinker(const FlatNet& whole, const std::vector<bool>& dead, std::vector<bool> observed,
           ShrunkNet::Keeps keeps)
      : initial(whole.initial),
        isGone(initial.size()),
        observed_(std::move(observed)),
        keepsDeadlocks_(keeps == ShrunkNet::Keeps::Deadlocks),
        changed_(keeps != ShrunkNet::Keeps::Edges) {
    for (uint32_t index = 0; index < whole.transitions.size(); ++index) {
      const FlatNet::Transition& given = whole.transitions[index];
      if (dead[index]) continue;
      moves.push_back({{0, {}, given.needs, given.effect, given.limits, given.resets}, {index}});
      for (const uint32_t slot : given.resets) observed_[slot] = true;
      for (const FlatNet::Limit& limit : given.limits) {
        for (const uint32_t slot : limit.slots) observed_[slot] = true;
      }
    }
    for (int pass = 0; pass < kMostShrinkPasses && std::exchange(changed_, false); ++pass) {
      index();
      if (!keepsDeadlocks_) dropIrrelevant();
      dropSlots();
      dropDuplicateMoves();
      index();
      for (uint32_t slot = 0; slot < initial.size(); ++slot) fuseAround(slot);
    }
  }

  SlotCounts initial;
  std::vector<bool> isGone;
  std::vector<Move> moves;
  std::vector<uint32_t> prelude;

 private:
  using List = std::vector<uint32_t>;

  void index() {
    std::erase_if(moves, [](const Move& move) { return move.isGone; });
    for (std::vector<List>* lists : {&consumers_, &producers_}) {
      lists->resize(initial.size());
      for (List& list : *lists) list.clear();
    }
    for (uint32_t move = 0; move < moves.size(); ++move) enlist(move);
  }

  void enlist(uint32_t move) {
    for (const auto& [slot, count] : moves[move].needs) consumers_[slot].push_back(move);
    for (const auto& [slot, count] : moves[move].effect) {
      if (count > 0) producers_[slot].push_back(move);
    }
  }

  const List& remaining(List& list) const {
    std::erase_if(list, [&](uint32_t move) { return moves[move].isGone; });
    return list;
  }

  void drop(uint32_t move) { changed_ |= !std::exchange(moves[move].isGone, true); }

  bool isVisible(const Move& move) const {
    return !move.resets.empty() || std::ranges::any_of(move.effect, [&](const FlatNet::Amount& change) {
      return observed_[change.slot];
    });
  }

  /// What neither changes an observed slot nor feeds something that does can only take tokens away.
  void dropIrrelevant() {
    std::vector<bool> matters(moves.size()), isFed(initial.size());
    List due;
    const auto note = [&](uint32_t move) {
      if (!matters[move]) due.push_back(move);
      matters[move] = true;
    };
    for (uint32_t move = 0; move < moves.size(); ++move) {
      if (isVisible(moves[move])) note(move);
    }
    for (size_t next = 0; next < due.size(); ++next) {
      for (const auto& [slot, count] : moves[due[next]].needs) {
        if (!isFed[slot]) std::ranges::for_each(producers_[slot], note);
        isFed[slot] = true;
      }
    }
    for (uint32_t move = 0; move < moves.size(); ++move) {
      if (!matters[move]) drop(move);
    }
  }

  /// Whether `slot` has the arcs of `other`, and so never fewer tokens.
  bool shadows(uint32_t slot, uint32_t other) const {
    const auto isAlike = [&](uint32_t move) {
      return factorOf(moves[move].needs, slot) == factorOf(moves[move].needs, other) &&
             factorOf(moves[move].effect, slot) == factorOf(moves[move].effect, other);
    };
    return initial[slot] >= initial[other] && consumers_[slot] == consumers_[other] &&
           producers_[slot] == producers_[other] && std::ranges::all_of(consumers_[slot], isAlike) &&
           std::ranges::all_of(producers_[slot], isAlike);
  }

  /// Those that can never hold a transition back.
  void dropSlots() {
    std::unordered_map<uint64_t, uint32_t> byArcs;
    for (uint32_t slot = 0; slot < initial.size(); ++slot) {
      if (isGone[slot] || observed_[slot]) continue;
      uint64_t hash = remaining(producers_[slot]).size();
      bool isIdle = true;
      for (const uint32_t move : remaining(consumers_[slot])) {
        const bool lacks = factorOf(moves[move].needs, slot) > initial[slot];
        if (lacks && producers_[slot].empty()) drop(move);
        isIdle = isIdle && !lacks && factorOf(moves[move].effect, slot) >= 0;
        hash = mixed(hash, move);
      }
      for (const uint32_t move : producers_[slot]) hash = mixed(hash, move);
      const auto [duplicate, isFirst] =
          isIdle ? std::pair(byArcs.end(), true) : byArcs.try_emplace(hash, slot);
      if (isIdle || (!isFirst && shadows(slot, duplicate->second))) isGone[slot] = changed_ = true;
    }
    const auto isLost = [&](const FlatNet::Amount& amount) { return isGone[amount.slot]; };
    for (Move& move : moves) {
      std::erase_if(move.needs, isLost);
      std::erase_if(move.effect, isLost);
    }
  }

  void dropDuplicateMoves() {
    const auto isSame = [](const FlatNet::Amount& left, const FlatNet::Amount& right) {
      return left.slot == right.slot && left.count == right.count;
    };
    std::unordered_map<uint64_t, uint32_t> byArcs(moves.size());
    for (uint32_t index = 0; index < moves.size(); ++index) {
      const Move& move = moves[index];
      if (move.isGone || !move.limits.empty() || !move.resets.empty()) continue;
      uint64_t hash = move.needs.size();
      for (const Sum* sum : {&move.needs, &move.effect}) {
        for (const auto& [slot, count] : *sum) hash = mixed(mixed(hash, slot), static_cast<uint64_t>(count));
      }
      const Move& first = moves[byArcs.try_emplace(hash, index).first->second];
      if (&first != &move && std::ranges::equal(first.needs, move.needs, isSame) &&
          std::ranges::equal(first.effect, move.effect, isSame))
        drop(index);
    }
  }

  /// It takes one token from its one input, unseen, so it may as well do that as soon as the token is there.
  bool canHurry(const Move& consumer) const {
    return consumer.needs.size() == 1 && consumer.limits.empty() && !isVisible(consumer);
  }

  /// It only turns tokens into one for `slot`, unseen, so it may as well wait until that is wanted. For
  /// deadlocks, nothing else may take its tokens meanwhile, and it must not be able to fire for ever.
  bool canWait(const Move& producer, uint32_t slot) {
    if (!producer.limits.empty() || isVisible(producer) || factorOf(producer.effect, slot) != 1 ||
        producer.effect.size() != producer.needs.size() + 1 || (keepsDeadlocks_ && producer.needs.empty()))
      return false;
    return std::ranges::all_of(producer.needs, [&](const FlatNet::Amount& need) {
      return factorOf(producer.effect, need.slot) == -need.count &&
             (!keepsDeadlocks_ || remaining(consumers_[need.slot]).size() == 1);
    });
  }

  static Move followedBy(const Move& first, const Move& second) {
    Move both = first;
    for (const auto& [slot, count] : second.needs) {
      const Value more = count - factorOf(first.effect, slot) - factorOf(first.needs, slot);
      if (more > 0) both.needs.push_back({slot, more});
    }
    both.needs = normalised(std::move(both.needs));
    both.effect.insert(both.effect.end(), second.effect.begin(), second.effect.end());
    both.effect = normalised(std::move(both.effect));
    both.limits.insert(both.limits.end(), second.limits.begin(), second.limits.end());
    both.resets.insert(both.resets.end(), second.resets.begin(), second.resets.end());
    both.recipe.insert(both.recipe.end(), second.recipe.begin(), second.recipe.end());
    return both;
  }

  static bool isLight(const Move& move) {
    const auto light = [](const FlatNet::Amount& amount) { return std::abs(amount.count) <= kHeaviestFused; };
    return move.recipe.size() <= kLongestRecipe && std::ranges::all_of(move.needs, light) &&
           std::ranges::all_of(move.effect, light);
  }

  /// Agglomeration: each producer of the slot and each consumer become one transition.
  void fuseAround(uint32_t slot) {
    if (isGone[slot] || observed_[slot]) return;
    const List producers = remaining(producers_[slot]), consumers = remaining(consumers_[slot]);
    const auto takesOne = [&](uint32_t move) {
      return factorOf(moves[move].needs, slot) == 1 && factorOf(moves[move].effect, slot) == -1 &&
             isLight(moves[move]);
    };
    if (consumers.empty() ||
        producers.size() * consumers.size() > producers.size() + consumers.size() + kMostGrowth ||
        !std::ranges::all_of(consumers, takesOne))
      return;
    // Several tokens at once could go to different consumers.
    const Value mostAtOnce = consumers.size() == 1 ? 8 : 1;
    const bool hurries =
        initial[slot] < mostAtOnce &&
        std::ranges::all_of(consumers, [&](uint32_t move) { return canHurry(moves[move]); }) &&
        std::ranges::all_of(producers,
                            [&](uint32_t move) { return factorOf(moves[move].effect, slot) <= mostAtOnce; });
    const bool waits =
        !hurries && initial[slot] == 0 && (!keepsDeadlocks_ || producers.size() == 1) &&
        std::ranges::all_of(producers, [&](uint32_t move) { return canWait(moves[move], slot); });
    if (!hurries && !waits) return;
    std::vector<Move> fused;
    for (const uint32_t producer : producers) {
      for (const uint32_t consumer : consumers) {
        Move both = moves[producer];
        while (factorOf(both.effect, slot) > 0) both = followedBy(both, moves[consumer]);
        if (!isLight(both)) return;
        fused.push_back(std::move(both));
      }
    }
    if (!fireAtOnce(moves[consumers[0]], initial[slot])) return;
    for (const List* list : {&producers, &consumers})
      std::ranges::for_each(*list, [&](uint32_t move) { drop(move); });
    for (Move& move : fused) {
      moves.push_back(std::move(move));
      enlist(static_cast<uint32_t>(moves.size() - 1));
    }
    isGone[slot] = true;
  }

  bool fireAtOnce(const Move& move, Value times) {
    for (const auto& [slot, count] : move.effect) {
      if (initial[slot] + times * count > kMostTokens) return false;
    }
    for (; times > 0; --times) {
      move.fire(initial);
      prelude.insert(prelude.end(), move.recipe.begin(), move.recipe.end());
    }
    return true;
  }

  std::vector<bool> observed_;
  const bool keepsDeadlocks_;
  std::vector<List> consumers_, producers_;  ///< by slot; a consumer is any move that needs it
  bool changed_;
};

}  // namespace

ShrunkNet::ShrunkNet(const FlatNet& whole, const std::vector<bool>& dead, std::vector<bool> observed,
                     Keeps keeps)
    : slotOf(whole.slots.size(), kNoIndex) {
  Shrinker shrinker(whole, dead, std::move(observed), keeps);
  prelude = std::move(shrinker.prelude);
  for (uint32_t slot = 0; slot < slotOf.size(); ++slot) {
    if (shrinker.isGone[slot]) continue;
    slotOf[slot] = static_cast<uint32_t>(origins.size());
    origins.push_back(slot);
    net.initial.push_back(shrinker.initial[slot]);
  }
  net.slots.resize(origins.size());
  for (Shrinker::Move& move : shrinker.moves) {
    if (move.isGone) continue;
    for (uint32_t& slot : move.resets) slot = slotOf[slot];
    for (FlatNet::Limit& limit : move.limits) {
      for (uint32_t& slot : limit.slots) slot = slotOf[slot];
    }
    net.transitions.push_back({static_cast<uint32_t>(recipes.size()),
                               {},
                               renamed(std::move(move.needs)),
                               renamed(std::move(move.effect)),
                               std::move(move.limits),
                               std::move(move.resets)});
    recipes.push_back(std::move(move.recipe));
  }
}

Sum ShrunkNet::renamed(Sum sum) const {
  for (FlatNet::Amount& term : sum) term.slot = slotOf[term.slot];
  return sum;
}

Condition ShrunkNet::renamed(const Condition& condition) const {
  return condition.rewritten([&](const Condition& leaf) {
    return Condition{leaf.kind, renamed(leaf.sum), leaf.most};
  });
}

}  // namespace pidmc
