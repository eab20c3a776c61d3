#include <gtest/gtest.h>

#include <regex>
#include <set>

#include "firing/key_planner.hpp"
#include "firing/locality.hpp"
#include "firing/machine_engine.hpp"
#include "formats/read.hpp"
#include "support/random_models.hpp"

namespace pidmc::test {
namespace {

using Key = std::vector<uint64_t>;

/// All that a search learns from one state.
struct Expansion final : SuccessorSink {
  Expansion(Engine& engine, const Key& key, Edges which, size_t transitions)
      : SuccessorSink(1), firings(transitions) {
    engine.load(key);
    try {
      edges = engine.expand({}, which, *this, firings.data());
      deadlocked = engine.deadlocked();
      tokens = engine.tokenCounts();
    } catch (const ModelError& thrown) {
      error = thrown.what();
    }
    flush();
  }

  void receive(const uint64_t* keys, const uint32_t* transitions, size_t count) override {
    for (size_t index = 0; index < count; ++index) {
      const KeyView key = trimmed({keys + index * width(), width()});
      successors.emplace(Key(key.begin(), key.end()), transitions[index]);
    }
  }

  auto all() const {
    return std::tie(successors, firings, edges, deadlocked, tokens.mostOfOneValue, tokens.total);
  }

  std::set<std::pair<Key, uint32_t>> successors;
  std::vector<uint64_t> firings;
  uint64_t edges = 0;
  bool deadlocked = false;
  TokenCounts tokens;
  std::string error;
};

struct Walk {
  uint64_t states = 0, remembered = 0, errors = 0;
};

/// Walks at random, so as to reach large states soon. An engine that is asked for every edge runs the steps.
void compareWithRunning(const std::string& model, Dice& dice, int steps, Walk& walk) {
  const Net net = readNet({"model", model});
  const KeyScheme scheme(net, Reduction::Auto, relationsIn(net));
  const auto planned = planKeys(net, Reduction::Auto, scheme.relations);
  if (!std::holds_alternative<PlannedKeys>(planned)) return;
  const machine::KeyPlan& plan = std::get<PlannedKeys>(planned).plan;
  MachineEngine running(scheme, plan, Interrupt::never()), remembering(scheme, plan, Interrupt::never());
  const KeyView initial = running.encode(State::initial(net), nullptr);
  const Key start(initial.begin(), initial.end());
  for (Key key = start; steps > 0; --steps, ++walk.states) {
    const Expansion expected(running, key, Edges::Every, net.transitions.size());
    const Expansion found(remembering, key, Edges::UpToSymmetry, net.transitions.size());
    ASSERT_EQ(found.error, expected.error) << model;
    ASSERT_TRUE(!expected.error.empty() || found.all() == expected.all()) << model;
    walk.errors += !expected.error.empty();
    const auto& next = expected.successors;
    key = next.empty() || expected.edges > 300
              ? start
              : std::next(next.begin(), static_cast<ptrdiff_t>(dice.below(next.size())))->first;
  }
  ASSERT_EQ(running.rememberedStates(), 0U);
  walk.remembered += remembering.rememberedStates();
}

/// Moves are remembered only where every transition is local, and tokens have few values.
std::string localPartOf(const std::string& model) {
  std::string kept;
  std::istringstream lines(model);
  for (std::string line; std::getline(lines, line);) {
    line = std::regex_replace(line, std::regex("int, int"), "bool, 0..0");
    line = std::regex_replace(line, std::regex("(1 - )?9000000000, [0-9]+"), "true, 0") + "\n";
    if (!line.starts_with("transition") || linesOf(readNet({"model", kept + line}))) kept += line;
  }
  return kept;
}

TEST(MoveMemory, AgreesWithRunningTheStepsOfRandomModels) {
  for (uint8_t bits = 0; bits <= (Relations::kParent | Relations::kAncestor); ++bits) {
    Dice dice(bits);
    Walk walk;
    for (int count = 0; count < 60 && !HasFailure(); ++count)
      compareWithRunning(localPartOf(randomFamilyModel(dice, {bits})), dice, 60, walk);
    EXPECT_GT(walk.remembered, walk.states / 10);
    EXPECT_LT(walk.remembered, walk.states);
    EXPECT_GT(walk.errors, 0);
  }
}

// It would be shorter to keep the one token of `boss` as a global that points to its pid.
TEST(MoveMemory, AgreesWhereAPlaceHasOneTokenAmongManyPids) {
  Dice dice(1);
  for (const std::string step :
       {"read boss(_);", "take boss(x); give boss(x);", "take boss(x); give hand(x);"}) {
    Walk walk;
    compareWithRunning(
        "place boss(pid), hand(pid), quota; init boss(root), quota * 64;"
        "transition hire { take quota; read boss(x); spawn y from x; give hand(y); }"
        "transition step {" +
            step + "}",
        dice, 200, walk);
    EXPECT_GT(walk.remembered, 100U);
  }
}

TEST(MoveMemory, AgreesWhenItsTableOverflows) {
  const std::string start =
      "place at(pid), n(int), quota; init at(root), n(0), quota * 3;"
      "transition fork { read at(t); take quota; spawn c from t; give at(c); }";
  Dice dice(1);
  for (const std::string more : {"transition count { read at(_); take n(i); give n(i + 1); }",
                                 "transition pick { take n(0); choose i in 1..9000; give n(i); }"}) {
    Walk walk;
    compareWithRunning(start + more, dice, more.find("pick") == std::string::npos ? 3000 : 3, walk);
    EXPECT_LT(walk.remembered, walk.states);
  }
}

}  // namespace
}  // namespace pidmc::test
