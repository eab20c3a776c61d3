// Another --gtest_random_seed gives other programs.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "model/evaluate.hpp"
#include "run/job.hpp"
#include "support/reference_data.hpp"
#include "support/reference_programs.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

constexpr Reduction kEveryReduction[] = {Reduction::None, Reduction::Expanded, Reduction::Stripped,
                                         Reduction::Complete, Reduction::Auto};

using ProgramKey = std::vector<uint64_t>;

ProgramKey withoutPadding(KeyView key) {
  const KeyView own = trimmed(key);
  return {own.begin(), own.end()};
}

/// The first keys of a breadth-first search.
class KeySearch final : public SuccessorSink {
 public:
  KeySearch(const StateSpace& space, size_t limit) : SuccessorSink(1) {
    Expander expander = space.expander();
    std::vector<uint64_t> firings(space.net().transitions.size());
    add(space.initialKey(), 0);
    flush();
    try {
      for (size_t done = 0; done < keys.size() && keys.size() <= limit; ++done) {
        const ProgramKey key = keys[done];
        expander.load(key);
        edges += expander.expand(Edges::Every, *this, firings.data());
        deadlocks += expander.engine().deadlocked();
        flush();
      }
    } catch (const ModelError& caught) {
      error = caught.what();
    }
  }

  std::vector<ProgramKey> keys;
  uint64_t edges = 0, deadlocks = 0;
  std::string error;

 private:
  void receive(const uint64_t* rows, const uint32_t* /*transitions*/, size_t count) override {
    for (size_t row = 0; row < count; ++row) {
      const auto [key, isNew] = seen_.insert(withoutPadding({rows + row * width(), width()}));
      if (isNew) keys.push_back(*key);
    }
  }

  std::set<ProgramKey> seen_;
};

/// The slot of each of a job's properties, by name.
std::map<std::string, size_t> slotsOf(const Job& job) {
  std::map<std::string, size_t> slots;
  const JobNet read(job);
  for (const Property& property : read.net.properties) slots.emplace(property.name, slots.size());
  return slots;
}

/// Counts in `seen` what kind of case it was.
void compareWithReference(const ProgramSyntax& program, Reduction reduction, size_t limit,
                          std::map<std::string, size_t>& seen) {
  const std::string model = program.text();
  SCOPED_TRACE(model);
  const JobNet read(textJob(model));
  SCOPED_TRACE(nameOf(reduction));
  // The reference is slow to find out that a program is too large.
  const KeySearch search(StateSpace(read.net, reduction, read.used), limit);
  if (search.keys.size() > limit) return;
  const auto expected = reference::explore(program, keptRelations(reduction, read.used), limit);
  if (!search.error.empty()) {
    // A loop is judged at its end, so it may be refused though the rest of its step hides the difference.
    ASSERT_THAT(search.error, testing::HasSubstr("order"));
    ++seen[expected && expected->dependsOnOrder ? "refused" : "refused early"];
    return;
  }
  if (!expected) {
    ++seen["too many pids"];
    return;
  }
  ASSERT_FALSE(expected->dependsOnOrder);
  ASSERT_EQ(std::tuple(search.keys.size(), search.edges, search.deadlocks),
            std::tuple(expected->states, expected->edges, expected->deadlocks));
  // A whole run costs more than all the rest.
  const bool isSmall = expected->states < 20;
  ++seen[isSmall ? "small" : "large"];
  if (isSmall) return;
  const Outcome found = startRun(textJob(model), reduction);
  ASSERT_EQ(std::tuple(found.states, found.edges, found.depth, found.deadlocks),
            std::tuple(expected->states, expected->edges, expected->depth, expected->deadlocks));
  const Job job = textJob(model, true);
  const Outcome checked = startRun(job, reduction);
  for (const auto& [name, slot] : slotsOf(job)) {
    ASSERT_EQ(checked.traceLengths[slot], name == kAssertions ? expected->toFailure : expected->toStuck)
        << name;
    ++seen[name + " " + checked.verdicts[slot]];
  }
}

TEST(Programs, FiguresAgreeWithTheReference) {
  Dice dice(21 + 1000 * GTEST_FLAG_GET(random_seed));
  std::map<std::string, size_t> seen;
  for (size_t round = 0; seen["large"] < 36 || (seen["assertions false"] < 2 && round < 400); ++round)
    ASSERT_NO_FATAL_FAILURE(compareWithReference(
        randomProgramSyntax(dice), round % 3 == 0 ? Reduction::Complete : Reduction::Auto, 120, seen));
  for (const char* name : {"assertions true", "assertions false", "never_stuck true", "never_stuck false"})
    EXPECT_GE(seen[name], 2) << name;
  EXPECT_LE(seen["refused early"] + seen["too many pids"], 6) << testing::PrintToString(seen);
}

TEST(Programs, ALoopIsRefusedIfItsResultDependsOnTheOrder) {
  Dice dice(24 + 1000 * GTEST_FLAG_GET(random_seed));
  std::map<std::string, size_t> seen;
  for (int round = 0; round < 200; ++round)
    ASSERT_NO_FATAL_FAILURE(compareWithReference(randomLoopSyntax(dice), Reduction::Auto, 19, seen));
  EXPECT_GE(seen["refused"], 4);
  EXPECT_GE(seen["small"], 50);
  EXPECT_LE(seen["refused early"], seen["refused"]);
}

TEST(Programs, KeysDecodeAndAreEqualExactlyForEquivalentReachableStates) {
  Dice dice(22 + 1000 * GTEST_FLAG_GET(random_seed));
  size_t folded = 0;
  for (int round = 0; round < 200 && (round < 25 || folded < 100); ++round) {
    const ProgramSyntax program = randomProgramSyntax(dice);
    SCOPED_TRACE(program.text());
    const JobNet read(textJob(program.text()));
    for (const Reduction reduction : kEveryReduction) {
      const StateSpace space(read.net, reduction, read.used);
      const auto decoder = space.engine(), encoder = space.engine();
      for (const ProgramKey& key : KeySearch(space, 60).keys) {
        decoder->load(key);
        ASSERT_EQ(withoutPadding(encoder->encode(decoder->state(), nullptr)), key) << nameOf(reduction);
      }
    }
    const Relations kept{static_cast<uint8_t>(dice.below(16))};
    const StateSpace concrete(read.net, Reduction::None, read.used), reduced(read.net, Reduction::Auto, kept);
    const auto decoder = concrete.engine(), encoder = reduced.engine();
    std::map<ProgramKey, std::string> classes;
    std::map<std::string, ProgramKey> keys;
    for (const ProgramKey& whole : KeySearch(concrete, 60).keys) {
      decoder->load(whole);
      const ProgramKey key = withoutPadding(encoder->encode(decoder->state(), nullptr));
      const std::string name =
          reference::classOf(reference::snapshotOf(decoder->state()), {program.symmetricValues}, kept);
      folded += keys.contains(name);
      ASSERT_EQ(classes.emplace(key, name).first->second, name);
      ASSERT_EQ(keys.emplace(name, key).first->second, key);
    }
  }
  EXPECT_GE(folded, 100);
}

TEST(Programs, NoReductionChangesAVerdictOrTheLengthOfAShortestTrace) {
  constexpr size_t kLimit = 500;
  Dice dice(23 + 1000 * GTEST_FLAG_GET(random_seed));
  std::map<std::string, size_t> seen;
  for (int compared = 0; compared < 20;) {
    const ProgramSyntax program = randomProgramSyntax(dice);
    const Job job = textJob(program.text() + program.properties, true);
    SCOPED_TRACE(job.model.text);
    const JobNet read(job);
    const KeySearch search(StateSpace(read.net, Reduction::None, read.used), kLimit);
    if (search.keys.size() < 15 || search.keys.size() > kLimit || !search.error.empty()) continue;
    if (KeySearch(StateSpace(read.net, Reduction::Auto, read.used), kLimit).keys.size() == search.keys.size())
      continue;
    ++compared;
    const Outcome whole = startRun(job, Reduction::None);
    ASSERT_EQ(whole.status, "complete");
    for (const Reduction reduction : std::span(kEveryReduction).subspan(1)) {
      const Outcome found = startRun(job, reduction);
      ASSERT_EQ(found.verdicts, whole.verdicts) << nameOf(reduction);
      for (size_t slot = 0; slot < whole.verdicts.size(); ++slot) {
        if (read.net.properties[slot].temporal()) continue;
        ASSERT_EQ(found.traceLengths[slot], whole.traceLengths[slot]) << nameOf(reduction) << ", " << slot;
      }
    }
    for (size_t slot = 0; slot < whole.verdicts.size(); ++slot)
      ++seen[(read.net.properties[slot].temporal() ? "temporal " : "state ") + whole.verdicts[slot]];
  }
  for (const char* name : {"state true", "state false", "temporal true", "temporal false"})
    EXPECT_GE(seen[name], 10) << name;
}

}  // namespace
}  // namespace pidmc::test
