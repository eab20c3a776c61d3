#include <fmt/core.h>
#include <gtest/gtest.h>

#include "search/trace_writer.hpp"
#include "support/random_models.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

const std::string kDial = R"(place dial(0..200), lamp, dark, bell; init dial(0), dark;
    transition tick { take dial(n); give dial((n + 1) % 201); }
    transition on { take dark; give lamp; }  transition off { take lamp; give dark; })";

/// The steps of the stem and of the loop.
std::pair<uint64_t, uint64_t> shapeOf(const std::string& model) {
  Runner runner(Cluster::solo(), {{0, 1}});
  runner.create(textJob(model, true), Reduction::Auto, "");
  runner.proceed();
  const SavedTrace trace = runner.store()->record.properties[0].trace.value();
  return {trace.loopStart.value(), trace.length - *trace.loopStart};
}

TEST(Lassos, TakeNoDetour) {
  using Shape = std::pair<uint64_t, uint64_t>;
  EXPECT_EQ(shapeOf(kDial + "ltl p: F G !lamp;"), Shape(0, 2));
  EXPECT_EQ(shapeOf(kDial + "ctl p: EG !bell;"), Shape(0, 2));
  // The automaton has to count, the run need not.
  EXPECT_EQ(shapeOf(kDial + "ltl p: X X X X X F bell;"), Shape(0, 2));
  EXPECT_EQ(shapeOf(kDial + "ltl p: F G !lamp || F G !dark || G !dial(3);"), Shape(3, 2));
  EXPECT_EQ(shapeOf(kDial + "transition ring { read dial(2), dark; } ltl p: G F lamp;"), Shape(2, 1));
  // Fairness leaves no short loop.
  EXPECT_EQ(shapeOf(kDial + "fair tick; ltl p: F G !lamp;"), Shape(1, 201));
}

TEST(Lassos, PassAStateTwiceOnlyWhereTheyMust) {
  const std::string hub = R"(place hub, a, b; init hub;
      transition toA { take hub; give a; }  transition fromA { take a; give hub; }
      transition toB { take hub; give b; }  transition fromB { take b; give hub; })";
  EXPECT_EQ(shapeOf(hub + "ltl p: F G !a || F G !b;").second, 4);
  EXPECT_EQ(shapeOf(hub + "ltl p: F G !(a && X X a && X X X X a);").second, 2);
  EXPECT_EQ(shapeOf(hub + "ltl p: F G !a || F G !hub || F G X X !a;").second, 2);
}

/// Here every state has one successor, so the shortest lasso is known: the way to the cycle, and the cycle
/// once.
TEST(Lassos, OfTheOnlyRunAreNeverUnrolled) {
  Dice dice(3);
  for (int trial = 0; trial < 40; ++trial) {
    const uint64_t stem = dice.below(5), loop = 1 + dice.below(5);
    std::string formula = "never";
    for (int depth = 0; depth < 6; ++depth)
      formula = fmt::format("{}({})", dice.pick<std::string>({"X ", "F ", "G ", "X ", "n(0) U ", "n(1) R "}),
                            formula);
    const std::string model =
        "const STEM = " + std::to_string(stem) + "; const LAST = " + std::to_string(stem + loop - 1) +
        "; place n(0..9), never; init n(0); transition t { take n(x); give n(x == LAST ? STEM : x + 1); }";
    EXPECT_EQ(shapeOf(fmt::format("{}ltl p: {};", model, formula)), std::pair(stem, loop)) << formula;
  }
}

}  // namespace
}  // namespace pidmc::test
