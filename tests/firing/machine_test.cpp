#include <gmock/gmock.h>

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <filesystem>
#include <map>
#include <set>

#include "firing/key_planner.hpp"
#include "firing/machine_engine.hpp"
#include "formats/read.hpp"
#include "logic/state_formula.hpp"
#include "support/random_models.hpp"
#include "support/random_programs.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

using KeyWords = std::vector<uint64_t>;

class EdgeList final : public SuccessorSink {
 public:
  EdgeList() : SuccessorSink(1) {}

  std::vector<std::pair<uint32_t, KeyWords>> edges;

 private:
  void receive(const uint64_t* keys, const uint32_t* transitions, size_t count) override {
    for (size_t index = 0; index < count; ++index) {
      const KeyView key = trimmed({keys + index * width(), width()});
      edges.emplace_back(transitions[index], KeyWords(key.begin(), key.end()));
    }
  }
};

struct Coverage {
  uint64_t regular = 0, irregular = 0, errors = 0, skipped = 0;
};

/// Explores with the machine, and asks the interpreter about each state under its general key.
class SideBySide {
 public:
  SideBySide(const KeyScheme& scheme, const machine::KeyPlan& plan, Coverage& coverage)
      : net_(scheme.net()),
        quick_(scheme, plan, Interrupt::never()),
        reader_(scheme, plan, Interrupt::never()),
        slow_(scheme, Interrupt::never()),
        coder_(net_, scheme.reduction, scheme.relations),
        coverage_(coverage) {}

  void explore(size_t limit) {
    const KeyView first = reader_.encode(State::initial(net_), nullptr);
    generalKeyOf({first.begin(), first.end()});
    for (size_t done = 0; done < std::min(limit, keys_.size()) && !testing::Test::HasFailure(); ++done)
      compare(keys_[done]);
  }

 private:
  /// Also checks that the two kinds of key tell the same states apart.
  KeyWords generalKeyOf(const KeyWords& key) {
    if (const auto known = general_.find(key); known != general_.end()) return known->second;
    reader_.load(key);
    const State state = reader_.state();
    const KeyView general = coder_.keyOf(state), again = reader_.encode(state, nullptr);
    EXPECT_THAT(again, testing::ElementsAreArray(key));
    EXPECT_TRUE(seen_.emplace(general.begin(), general.end()).second) << "one state has two keys";
    keys_.push_back(key);
    ++(machine::CellCoder::isRegular(key) ? coverage_.regular : coverage_.irregular);
    return general_[key] = {general.begin(), general.end()};
  }

  struct Expansion {
    std::vector<std::pair<uint32_t, KeyWords>> edges;
    KeyWords firings;
    bool failed = false;
  };

  Expansion expand(Engine& engine, Edges edges) {
    Expansion result{{}, KeyWords(net_.transitions.size())};
    EdgeList list;
    try {
      engine.expand({}, edges, list, result.firings.data());
    } catch (const ModelError&) {
      return {{}, {}, true};
    }
    list.flush();
    for (auto& [transition, key] : list.edges)
      result.edges.emplace_back(transition, &engine == &slow_ ? key : generalKeyOf(key));
    std::ranges::sort(result.edges);
    return result;
  }

  void compare(const KeyWords& key) {
    quick_.load(key);
    slow_.load(general_.at(key));
    EXPECT_EQ(quick_.tokenCounts().total, slow_.tokenCounts().total);
    EXPECT_EQ(quick_.tokenCounts().mostOfOneValue, slow_.tokenCounts().mostOfOneValue);
    Expansion expected = expand(slow_, Edges::Every);
    const Expansion every = expand(quick_, Edges::Every);
    Expansion some = expand(quick_, Edges::UpToSymmetry);
    ASSERT_EQ(every.failed, expected.failed);
    ASSERT_EQ(some.failed, expected.failed);
    coverage_.errors += expected.failed;
    if (expected.failed) return;
    EXPECT_EQ(every.edges, expected.edges);
    EXPECT_EQ(every.firings, expected.firings);
    EXPECT_EQ(some.firings, expected.firings);
    coverage_.skipped += every.edges.size() - some.edges.size();
    EXPECT_EQ(std::set(some.edges.begin(), some.edges.end()),
              std::set(expected.edges.begin(), expected.edges.end()));
    EXPECT_EQ(quick_.failsAssertion(), slow_.failsAssertion());
    uint64_t id = 0;
    for (const Property& property : net_.properties) {
      if (!property.followed.empty()) continue;
      for (const Expr* atom : stateParts(property.formula)) {
        const auto value = quick_.quickValueOf(*atom, id++, {});
        EXPECT_TRUE(!value || *value == StateEvaluator(slow_).valueOf(*atom, property.variables))
            << property.name;
      }
    }
  }

  const Net& net_;
  MachineEngine quick_, reader_;
  TreeEngine slow_;
  StateCoder coder_;
  Coverage& coverage_;
  std::deque<KeyWords> keys_;
  std::map<KeyWords, KeyWords> general_;
  std::set<KeyWords> seen_;
};

/// Guesses that a sample would not have made: bags, tables with too few keys, and numbers of one bit.
void spoil(machine::KeyPlan& plan, Dice& dice) {
  plan.labels.resize(dice.below(plan.labels.size() + 1));
  for (auto& numbers : plan.numbers) numbers = {0, 1};
  for (auto& place : plan.places) {
    if (dice.oneIn(3)) place = {};
    if (!place.keys.empty() && dice.oneIn(4)) place.keys.pop_back();
    place.countBits = 1;
  }
  plan.mostNodes = plan.mostRows = 64;
}

void compareOn(const std::string& text, Reduction reduction, Dice& dice, Coverage& coverage,
               size_t limit = 40) {
  SCOPED_TRACE(std::string(nameOf(reduction)) + "\n" + text);
  const Net net = readNet({"model", text});
  const KeyScheme scheme(net, reduction, keptRelations(reduction, relationsIn(net)));
  if ((net.spawnsByPid || net.spawnsBySymmetricValue) && scheme.siblings.formsRuns()) return;
  auto planned = planKeys(net, reduction, scheme.relations);
  if (!std::holds_alternative<PlannedKeys>(planned)) return;
  machine::KeyPlan* const plan = &std::get<PlannedKeys>(planned).plan;
  dice.oneIn(2) ? setenv("PIDMC_PORTABLE", "1", 1) : unsetenv("PIDMC_PORTABLE");
  SideBySide(scheme, *plan, coverage).explore(limit);
  spoil(*plan, dice);
  try {
    requireFit(net, *plan, reduction, scheme.relations);
  } catch (const KeyError&) {
    return void(unsetenv("PIDMC_PORTABLE"));
  }
  SideBySide(scheme, *plan, coverage).explore(limit);
  unsetenv("PIDMC_PORTABLE");
}

Reduction anyReduction(Dice& dice) {
  return dice.oneIn(2) ? Reduction::Auto : static_cast<Reduction>(dice.below(4));
}

TEST(CompiledSteps, AgreesWithTheInterpreterOnNets) {
  Coverage coverage;
  for (uint64_t seed = 0; seed < rounds(96) && !HasFailure(); ++seed) {
    Dice dice(seed);
    const Relations relations{static_cast<uint8_t>(seed / 3 % 16)};
    const std::string text = seed % 3 == 0 ? randomThreadModel(dice, relations)
                             : seed % 3 == 1
                                 ? randomFamilyModel(dice, {static_cast<uint8_t>(relations.bits % 4)})
                                 : randomDataModel(dice);
    compareOn(text, anyReduction(dice), dice, coverage);
  }
  EXPECT_GT(coverage.regular, 2000U);
  EXPECT_GT(coverage.irregular, 100U);
  EXPECT_GT(coverage.errors, 0U);
  EXPECT_GT(coverage.skipped, 100U);
}

TEST(CompiledSteps, AgreesWithTheInterpreterOnPrograms) {
  Coverage coverage;
  for (uint64_t seed = 0; seed < rounds(20) && !HasFailure(); ++seed) {
    Dice dice(seed);
    compareOn(randomProgram(dice), anyReduction(dice), dice, coverage);
  }
  EXPECT_GT(coverage.regular, 1000U);
}

TEST(CompiledSteps, KeysStayExactAndCanonicalWhenHashesCollide) {
  Coverage coverage;
  for (const uint64_t mask : {uint64_t{0}, uint64_t{0x101}, uint64_t{7} << 61}) {
    const FewHashBits few(mask);
    Dice dice(mask);
    // Without hashes, labelling takes time that is exponential in the number of threads.
    for (const std::string name : {"long_labels", "messages", "swapped_parents", "ended_ancestors"})
      compareOn(loadSource(PIDMC_SOURCE_DIR "/tests/data/machine/" + name + ".tnet").text, Reduction::Auto,
                dice, coverage, rounds(100));
    for (uint64_t round = 0; round < rounds(4) && !HasFailure(); ++round) {
      compareOn(randomProgram(dice), Reduction::Auto, dice, coverage);
      compareOn(randomThreadModel(dice, {static_cast<uint8_t>(dice.below(16))}), Reduction::Auto, dice,
                coverage);
    }
  }
  EXPECT_GT(coverage.regular, 3000U);
}

TEST(CompiledSteps, AgreesWithTheInterpreterOnEveryModelOfTheLanguageTests) {
  Coverage coverage;
  Dice dice(1);
  for (const char* folder : {"/tests/language/meaning", "/tests/data/machine", "/examples"}) {
    std::set<std::filesystem::path> files;
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(PIDMC_SOURCE_DIR + std::string(folder))) {
      if (entry.path().extension() == ".tnet") files.insert(entry.path());
    }
    for (const std::filesystem::path& file : files) {
      const bool isTricky = std::string_view(folder).ends_with("machine");
      for (const Reduction reduction :
           {Reduction::Auto, isTricky ? Reduction::Expanded : Reduction::Complete, anyReduction(dice)})
        compareOn(loadSource(file).text, reduction, dice, coverage, rounds(isTricky ? 100 : 20));
    }
  }
  EXPECT_GT(coverage.regular, 1000U);
}

}  // namespace
}  // namespace pidmc::test
