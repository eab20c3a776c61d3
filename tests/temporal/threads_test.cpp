#include <gtest/gtest.h>

#include "support/runs.hpp"
#include "support/thread_system.hpp"

namespace pidmc::test {
namespace {

std::vector<std::string> bruteForceVerdicts(const ThreadSystem& system) {
  std::vector<std::string> verdicts;
  verdicts.reserve(system.questions.size());
  for (const ThreadSystem::Question& question : system.questions)
    verdicts.emplace_back(system.holds(question) ? "true" : "false");
  return verdicts;
}

// Every lasso is also replayed and judged by the run itself, thread by thread, which throws if one is wrong.
TEST(EveryThread, VerdictsAgreeWithBruteForceOnTheUnreducedGraph) {
  Dice dice(17);
  std::map<std::string, int> seen;
  for (uint64_t trial = 0; trial < rounds(40);) {
    ThreadSystem system(dice);
    const Job job = textJob(system.text(), true);
    Scratch scratch;
    // Larger ones would only make the reference slow.
    const Outcome reduced = startRun(job, Reduction::Auto, scratch.fresh(), {{0, 1}, {120}});
    if (reduced.status != "complete" || reduced.states < 8) continue;
    ++trial;
    std::vector<std::string> expected = bruteForceVerdicts(system);
    const size_t asked = expected.size();
    // What is only watched must be the same under each reduction.
    expected.insert(expected.end(), reduced.verdicts.begin() + std::ssize(expected), reduced.verdicts.end());
    ASSERT_EQ(reduced.verdicts, expected) << system.text();
    const Reduction other =
        system.spawns() ? dice.pick<Reduction>({Reduction::Complete, Reduction::Stripped}) : Reduction::None;
    const Outcome wider = startRun(job, other, scratch.fresh(), {{0, 2}, {2000}});
    if (wider.status == "complete") {
      ASSERT_EQ(wider.verdicts, expected) << nameOf(other) << '\n' << system.text();
      ++seen[other == Reduction::None ? "fixed threads" : "changing threads"];
    }
    std::ranges::fill(system.processFairness, ThreadSystem::Fair::No);
    std::ranges::fill(system.ruleFairness, ThreadSystem::Fair::No);
    const std::vector<std::string> unfair = startRun(textJob(system.text(), true)).verdicts;
    for (size_t index = 0; index < asked; ++index)
      ++seen[unfair[index] == expected[index] ? expected[index] : "true by fairness"];
  }
  for (const char* name : {"true", "false", "true by fairness", "fixed threads", "changing threads"})
    EXPECT_GE(seen[name], 8) << name;
}

TEST(EveryThread, TheCheckFitsLittleMemoryAndResumesFromAnyStop) {
  const std::string starving = "forall c in Client: G F (c@critical && c.before == null)";
  const Job job = withFormula(withFormula(exampleJob("mcs", "N=4"), Property::Kind::Ltl, starving),
                              Property::Kind::Ltl, "forall c in Client: G (c@want -> F c@critical)");
  const Outcome roomy = startRun(job);
  ASSERT_EQ(roomy.verdicts, (std::vector<std::string>{"false", "true"}));
  const TinyMemory tiny(size_t{3} << 20);
  Scratch scratch;
  const std::string store = scratch.fresh();
  RunSettings settings{{0, 2, 1}};
  int stops = 0;
  // A fixed point starts again after a stop, so the time has to grow.
  settings.supervision.timeLimit = std::chrono::milliseconds(0);
  for (Outcome found = startRun(job, Reduction::Auto, store, settings); found != roomy; ++stops) {
    ASSERT_EQ(found.status, "stopped") << found;
    settings.supervision.start = Clock::now();
    settings.supervision.timeLimit = std::chrono::milliseconds(10 << stops);
    found = resumeRun(store, settings);
  }
  EXPECT_GE(stops, 1);
}

}  // namespace
}  // namespace pidmc::test
