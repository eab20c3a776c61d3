#include <gtest/gtest.h>

#include "support/random_models.hpp"
#include "support/reference_logic.hpp"
#include "support/runs.hpp"
#include "temporal/node_set.hpp"

namespace pidmc::test {
namespace {

// Every lasso is also replayed and judged by the run itself, which throws if one is wrong.
TEST(Temporal, VerdictsAgreeWithTheReferenceUnderEveryReduction) {
  Dice dice(11);
  std::map<std::string, size_t> seen;
  for (int models = 0; models < 30;) {
    std::string model = models % 2 == 0 ? randomThreadModel(dice, {static_cast<uint8_t>(dice.below(16))})
                                        : randomDataModel(dice);
    if (dice.oneIn(2)) model += "fair t1, t3;";
    Job job = textJob(model);
    for (int formula = 0; formula < 12; ++formula) {
      job = withFormula(job, formula % 2 == 0 ? Property::Kind::Ctl : Property::Kind::Ltl,
                        randomFormula(dice, formula % 2 == 0, formula % 2 == 0 ? 3 : 2));
    }
    const JobNet read(job);
    const auto graph = reference::explore(read.net, read.used, 40);
    if (!graph || graph->states.size() < 6) continue;
    ++models;
    std::vector<std::string> expected;
    for (const Property& property : read.net.properties)
      ++seen[expected.emplace_back(reference::holds(read.net, *graph, property) ? "true" : "false")];
    Scratch scratch;
    for (const Reduction reduction :
         {Reduction::Auto, Reduction::Complete, Reduction::Stripped, Reduction::Expanded, Reduction::None}) {
      const Outcome found = startRun(job, reduction, reduction < Reduction::Stripped ? scratch.fresh() : "",
                                     {{0, 1}, {reduction < Reduction::Stripped ? 300 : 1'000'000}});
      if (found.status == "stopped" && reduction < Reduction::Stripped)
        continue;  // These two may be infinite.
      ASSERT_EQ(found.verdicts, expected) << nameOf(reduction) << '\n' << model;
      ++seen[std::string(nameOf(reduction))];
    }
  }
  for (const char* name : {"true", "false", "none", "expanded"}) EXPECT_GE(seen[name], 15) << name;
}

TEST(Temporal, ADeadlockRepeatsInLtlAndEndsThePathInCtl) {
  const Outcome found = startRun(textJob(R"(place p; init p; transition t { take p; }
      ltl repeats: X X X deadlock;  ltl moves: G F !deadlock;
      ctl ex: EX EX true;  ctl ax: AX AX false;  ctl eg: EG true;  ctl af: AF false;)",
                                         true));
  EXPECT_EQ(found.verdicts, (std::vector<std::string>{"true", "false", "false", "true", "true", "false"}));
  EXPECT_EQ(found.traceLengths, (std::vector<int64_t>{-1, 1, -1, -1, 1, 1, -1}));
}

// Elimination alone would take a round for every second state of this chain, and a plain iteration a pass for
// each.
TEST(Temporal, LongChainsOfComponentsAreDecided) {
  const Outcome found = startRun(textJob(R"(place n(0..40000); init n(0);
      transition up { take n(x); when x < 40000; give n(x + 1); }
      transition stay { read n(x); when x % 2 == 0; }
      ltl settles: F G (exists n(x): x % 2 == 0);  ltl arrives: F (count(n(40000)) == 1);  ctl can: AG EF (count(n(40000)) == 1);)",
                                         true));
  EXPECT_EQ(found.verdicts, (std::vector<std::string>{"true", "false", "true"}));
}

TEST(Temporal, TheFanOutMayJumpWithinALayer) {
  const TinyMemory tiny(size_t{2} << 20);
  const Outcome found = startRun(textJob(R"(place go, n(int); init go;
      transition spread { take go; choose x in 0..2999; give n(x); }
      transition fan { read n(x); when x >= 2600; choose y in 0..499; }
      ctl busy: EF EG !deadlock;)",
                                         true));
  EXPECT_EQ(found.verdicts[0], "true");
}

}  // namespace
}  // namespace pidmc::test
