#include <gtest/gtest.h>

#include "run/verify.hpp"
#include "support/random_models.hpp"
#include "support/reference.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

Reduction reductionNamed(const std::string& name) {
  return static_cast<Reduction>(std::find(kReductionNames.begin(), kReductionNames.end(), name) -
                                kReductionNames.begin());
}

/// Returns false if the model is too large for the reference.
bool agreesWithReference(const std::string& model, Reduction reduction) {
  const Job job = textJob(model);
  const JobNet read(job);
  const auto quotient = reference::explore(read.net, keptRelations(reduction, read.used), 120);
  if (!quotient) return false;
  uint64_t edges = 0, deadlocks = 0;
  for (const auto& leaving : quotient->edges) {
    edges += leaving.size();
    deadlocks += leaving.empty();
  }
  const Outcome found = startRun(job, reduction);
  EXPECT_EQ(std::tuple(found.states, found.edges, found.depth, found.deadlocks),
            std::tuple(quotient->states.size(), edges, quotient->depths.back(), deadlocks))
      << model;
  return quotient->states.size() > 4;
}

TEST(Search, GivesTheKnownFigures) {
  size_t rows = 0;
  for (const auto& row : readTable("expected.csv")) {
    if (std::stoull(row[3]) > 30'000) continue;
    const Outcome found = startRun(exampleJob(row[0], row[1]), reductionNamed(row[2]));
    const std::array figures{found.states, found.edges, found.depth, found.deadlocks};
    for (size_t column = 0; column < figures.size(); ++column) {
      EXPECT_TRUE(row[3 + column].empty() || std::stoull(row[3 + column]) == figures[column])
          << testing::PrintToString(row) << found;
    }
    ++rows;
  }
  EXPECT_EQ(rows, 66);
}

TEST(Search, GivesTheKnownVerdictsAndShortestTraces) {
  const auto table = readTable("verdicts.csv");
  ASSERT_GE(table.size(), 20);
  for (const auto& row : table) {
    const Job job = exampleJob(row[0], row[1], true);
    const std::vector<Property> properties = JobNet(job).net.properties;
    const auto slot = std::find_if(properties.begin(), properties.end(),
                                   [&](const Property& property) { return property.name == row[2]; }) -
                      properties.begin();
    for (const Reduction reduction : {Reduction::Auto, Reduction::Stripped}) {
      if (reduction == Reduction::Stripped && row[1].starts_with("LISTENERS=3")) continue;
      const Outcome found = startRun(job, reduction);
      EXPECT_EQ(found.verdicts.at(slot), row[3]) << testing::PrintToString(row);
      EXPECT_EQ(found.traceLengths.at(slot), row[4].empty() ? -1 : std::stoll(row[4]))
          << testing::PrintToString(row);
    }
  }
}

TEST(Search, RandomThreadModelsAgreeWithTheReferenceForEverySetOfRelations) {
  for (uint8_t bits = 0; bits <= Relations::kAll; ++bits) {
    Dice dice(100 + bits);
    for (int compared = 0; compared < 3;)
      compared += agreesWithReference(randomThreadModel(dice, {bits}), Reduction::Auto);
  }
}

TEST(Search, RandomDataModelsAgreeWithTheReferencePackedAndAsTrees) {
  Dice dice(7);
  for (int compared = 0; compared < 40;) {
    const std::string model = randomDataModel(dice);
    if (!agreesWithReference(model, Reduction::Auto)) continue;
    ASSERT_TRUE(agreesWithReference(model + "place unused(pid);", Reduction::Auto));
    ++compared;
  }
}

TEST(Search, ACountThatOutgrowsItsFieldKeepsItsKeys) {
  // Random walks nearly always take `quit` at once, so the layout guesses too few bits for `heap`.
  Job job = textJob(R"(place on, heap; init on;
                       transition add { read on; absent heap * 5000; give heap; }
                       transition quit { take on; }
                       transition drop { read on; take heap * 1000; })");
  const Outcome found = startRun(job);
  EXPECT_EQ(found.states, 2 * 5001);
  EXPECT_EQ(found.edges, 5000 + 5001 + 4001);
}

TEST(Search, PrioritiesHoldPackedAndAsTrees) {
  const std::string model = R"(place a, b; init a * 2;
                               transition low { take a; give b; }
                               transition high { take b; }
                               priority high > low;)";
  for (const char* extra : {"", "place unused(pid);"}) EXPECT_EQ(startRun(textJob(model + extra)).states, 5);
}

TEST(Search, ModelErrorsHaveShortestTraces) {
  for (const auto& [model, steps] : std::vector<std::pair<std::string, int64_t>>{
           {"place n(0..3); init n(0); transition t { take n(x); give n(x + 1); }", 3},
           {"place n(int); init n(2); transition t { take n(x); when 6 / x > 0; give n(x - 1); }", 2},
           {"place n(int); init n(3); transition t { take n(x); give n(x * x * x * x); }", 2},
           {"place n(int), p; init n(1); transition t { take n(x); give n(x - 1), p * x; }", 2},
           {"place p; init p; transition t { give p * 4611686018427387904; }", 1},
           {"place p, q(pid); init p; transition t { give p * 4611686018427387904; }", 1},
           {"place p(0..1); init p(i) * 9223372036854775807 for i in 0..1; bound b: count(p);", 0},
           {"place p; init p * 2; transition t { take p; } invariant i: 4 / count(p) > 0;", 2},
           {"place p; init p * 2; transition t { take p; } ltl l: G (4 / count(p) > 0);", 2}}) {
    const Outcome found = startRun(textJob(model, true));
    EXPECT_EQ(found.status, "error") << model;
    EXPECT_EQ(found.traceLengths.back(), steps) << model;
  }
}

TEST(Search, AGuardProtectsTheGuardsAndGivesAfterIt) {
  const Outcome found =
      startRun(textJob("place n(int); init n(2); transition t { take n(x); when x != 0; when 6 / x > 0; give "
                       "n(x - x / x); }"));
  EXPECT_EQ(std::pair(found.status, found.states), std::pair(std::string("complete"), uint64_t{3}));
}

TEST(Search, ALimitLeavesVerdictsUnknownAndResumesToTheSameOutcome) {
  Scratch scratch;
  const std::string store = scratch.fresh();
  const Job job = exampleJob("philosophers", "", true);
  const Outcome early = startRun(job, Reduction::Auto, store, {{}, {{}, 2}});
  EXPECT_EQ(std::tuple(early.status, early.states, early.depth), std::tuple("stopped", 1 + 10 + 40, 2));
  EXPECT_EQ(early.verdicts, (std::vector<std::string>{"unknown", "unknown"}));
  const Outcome later = resumeRun(store, {{}, {{}, 5}});
  EXPECT_EQ(later.verdicts, (std::vector<std::string>{"unknown", "false"}));
  EXPECT_EQ(later.deadlocks, 2);
  EXPECT_EQ(resumeRun(store), startRun(job));
}

TEST(Search, ResumingWithoutProgressKeepsTheDeadlocksOfTheLastLayer) {
  Scratch scratch;
  const std::string store = scratch.fresh();
  EXPECT_EQ(startRun(exampleJob("philosophers"), Reduction::Auto, store, {{}, {{}, 5}}).deadlocks, 2);
  EXPECT_EQ(resumeRun(store, {{}, {2}}).deadlocks, 2);
}

TEST(Search, AViolationInTheInitialStateHasATraceOfNoSteps) {
  const Outcome found = startRun(withFormula(exampleJob("server"), Property::Kind::Invariant, "threads > 1"));
  EXPECT_EQ(std::pair(found.status, found.traceLengths[0]), std::pair(std::string("decided"), int64_t{0}));
}

TEST(Search, SaysWhetherEveryStateWasClean) {
  Scratch scratch;
  for (const auto& [job, clean] : {std::pair{exampleJob("server"), true},
                                   {exampleJob("daemons"), false},
                                   {textJob("transition t { spawn c from p; exit p; }"), false}}) {
    const std::string store = scratch.fresh();
    startRun(job, Reduction::Complete, store);
    EXPECT_EQ(Summary(Store(storage::StoreDirectory(store))).clean, clean) << job.model.name;
  }
}

TEST(Threads, NeitherThreadsNorMemoryNorStopsChangeTheOutcome) {
  Scratch scratch;
  for (const auto& [job, reduction] :
       {std::pair{withFormula(exampleJob("kanban", "N=3"), Property::Kind::Ctl, "AG EF (count(free1) == 3)"),
                  Reduction::Auto},
        {exampleJob("server", "", true), Reduction::Stripped},
        {exampleJob("graphs"), Reduction::None},
        {exampleJob("counter", "N=20000"), Reduction::Auto}}) {
    const Outcome unbroken = startRun(job, reduction);
    EXPECT_EQ(startRun(job, reduction, "", {{0, 4}}), unbroken);
    const TinyMemory tiny(size_t{160} << 10);
    EXPECT_EQ(startRun(job, reduction, "", {{0, 3}}), unbroken);
    const std::string store = scratch.fresh();
    startRun(job, reduction, store, {{0, 2}, {unbroken.states / 7}});
    for (uint32_t part = 2; part < 7; ++part)
      EXPECT_EQ(resumeRun(store, {{0, 1 + part % 3}, {unbroken.states * part / 7}}).status, "stopped");
    EXPECT_EQ(resumeRun(store), unbroken);
    EXPECT_EQ(verify(Store(storage::StoreDirectory(store)), true, Resources({0, 2})).edges, unbroken.edges);
  }
}

TEST(Threads, OneStateMayHaveMoreSuccessorsThanFitInMemory) {
  const TinyMemory tiny;
  const Outcome found = startRun(
      textJob(
          "place go, n(int); init go * 2; transition t { take go; reset n; choose x in 0..299; give n(x); }"
          "transition u { take go * 2; choose x in 0..49999; give n(x * 1000003); }"),
      Reduction::Auto, "", {{0, 2}});
  EXPECT_EQ(found.states, 1 + 300 + 300 + 49999);
}

}  // namespace
}  // namespace pidmc::test
