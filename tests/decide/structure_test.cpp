// What is worked out from a net's structure, against all its reachable markings.
#include <gtest/gtest.h>

#include "formats/read.hpp"
#include "structure/facts.hpp"
#include "structure/shrink.hpp"
#include "structure/stubborn.hpp"
#include "structure/token_game.hpp"
#include "structure/translation.hpp"
#include "support/random_nets.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

using Markings = std::set<SlotCounts>;
using Enabled = std::vector<uint32_t>;

Enabled enabledIn(const FlatNet& net, const SlotCounts& marking) {
  Enabled enabled;
  for (uint32_t index = 0; index < net.transitions.size(); ++index) {
    if (net.transitions[index].enabledIn(marking)) enabled.push_back(index);
  }
  return enabled;
}

/// Empty if there are too many.
Markings reachedBy(const FlatNet& net, FunctionRef<Enabled(const SlotCounts&, const Enabled&)> choose) {
  Markings seen{net.initial};
  for (std::vector<SlotCounts> due{net.initial}; !due.empty();) {
    const SlotCounts marking = due.back();
    due.pop_back();
    for (const uint32_t transition : choose(marking, enabledIn(net, marking))) {
      SlotCounts next = marking;
      net.transitions[transition].fire(next);
      if (seen.insert(next).second) due.push_back(next);
    }
    if (seen.size() > 120) return {};
  }
  return seen;
}

Markings allOf(const FlatNet& net) {
  return reachedBy(net, [](const SlotCounts& /*marking*/, const Enabled& enabled) { return enabled; });
}

bool someMeets(const FlatNet& net, const Markings& markings, const Condition& goal) {
  return std::ranges::any_of(markings, [&](const SlotCounts& marking) {
    return goal.holdsIn(marking, enabledIn(net, marking).empty());
  });
}

/// Visits small random nets without priorities, each with all its markings and a goal.
void forRandomNets(uint64_t count,
                   FunctionRef<void(const FlatNet&, const Markings&, const Condition&)> visit) {
  Dice dice(5);
  for (uint64_t left = rounds(count); left > 0 && !testing::Test::HasFailure();) {
    const std::string text = randomPlainNet(dice) +
                             "reachable goal: " + randomStateFormula(dice, static_cast<int>(dice.below(2))) +
                             ";";
    const Net net = readModel(textJob(text));
    const std::optional<CounterNet> counters = CounterNet::unfolding(net, {});
    const Markings all = counters->isExact ? allOf(counters->flat) : Markings();
    if (all.size() < 4) continue;
    SCOPED_TRACE(text);
    visit(counters->flat, all, translate(*counters, net.properties[0].formula, 0).condition);
    --left;
  }
}

TEST(Structure, FactsHoldInEveryMarking) {
  size_t decided = 0;
  forRandomNets(500, [&](const FlatNet& net, const Markings& all, const Condition& goal) {
    const Facts facts(net);
    Facts::Reasons reasons;
    const Condition simple = facts.simplified(goal, reasons);
    decided += reasons.empty() ? 0 : 1;
    for (const SlotCounts& marking : all) {
      for (const auto& [sum, most, isEquation] : facts.inequalities)
        ASSERT_TRUE(isEquation ? valueOf(sum, marking) == most : valueOf(sum, marking) <= most);
      for (uint32_t slot = 0; slot < marking.size(); ++slot)
        ASSERT_LE(marking[slot], facts.ceilingOf(slot).value_or(1000));
      const Enabled enabled = enabledIn(net, marking);
      for (const uint32_t transition : enabled) ASSERT_FALSE(facts.dead[transition]);
      ASSERT_EQ(simple.holdsIn(marking, enabled.empty()), goal.holdsIn(marking, enabled.empty()));
    }
  });
  EXPECT_GT(decided, 20);
}

TEST(Structure, AShrunkNetReachesTheSameGoals) {
  size_t fused = 0;
  forRandomNets(2000, [&](const FlatNet& net, const Markings& all, const Condition& goal) {
    if (goal.mentions(Condition::Kind::Alive)) return;
    std::vector<bool> observed(net.slots.size());
    goal.forEachSlot([&](uint32_t slot) { observed[slot] = true; });
    const ShrunkNet shrunk(
        net, std::vector<bool>(net.transitions.size()), observed,
        goal.mentions(Condition::Kind::Dead) ? ShrunkNet::Keeps::Deadlocks : ShrunkNet::Keeps::Counts);
    fused +=
        std::ranges::any_of(shrunk.recipes, [](const auto& recipe) { return recipe.size() > 1; }) ? 1 : 0;
    ASSERT_EQ(someMeets(shrunk.net, allOf(shrunk.net), shrunk.renamed(goal)), someMeets(net, all, goal));
  });
  EXPECT_GT(fused, 300);
}

TEST(Structure, StubbornSetsReachTheSameGoals) {
  size_t smaller = 0;
  forRandomNets(2000, [&](const FlatNet& net, const Markings& all, const Condition& goal) {
    const Dependencies dependencies(net);
    StubbornSets sets(net, dependencies);
    const Markings some = reachedBy(net, [&](const SlotCounts& marking, const Enabled& enabled) {
      return sets.towards({&goal, 1}, marking, enabled);
    });
    smaller += some.size() < all.size() ? 1 : 0;
    ASSERT_EQ(someMeets(net, some, goal), someMeets(net, all, goal));
  });
  EXPECT_GT(smaller, 1000);
}

TEST(Structure, TheTokenGameKeepsUpWithFiringsAndJumps) {
  Dice dice(8);
  forRandomNets(100, [&](const FlatNet& net, const Markings& /*all*/, const Condition& goal) {
    TokenGame game(net, {&goal, 1});
    std::vector<std::pair<std::string, SlotCounts>> visited{{"", net.initial}};
    for (int step = 0; step < 50; ++step) {
      auto [key, marking] = dice.pick(visited);
      game.jumpTo(key);
      if (game.enabled().empty()) continue;
      const uint32_t transition = dice.pick(game.enabled());
      game.writeKeyAfter(transition, key);
      game.fire(transition);
      net.transitions[transition].fire(marking);
      visited.emplace_back(key, marking);
      ASSERT_EQ(game.marking(), marking);
      ASSERT_TRUE(std::ranges::is_permutation(game.enabled(), enabledIn(net, marking)));
      ASSERT_EQ(game.distance(0) == 0, goal.holdsIn(marking, game.enabled().empty()));
    }
  });
}

}  // namespace
}  // namespace pidmc::test
