#include <gtest/gtest.h>

#include <set>

#include "firing/key_planner.hpp"
#include "firing/machine_engine.hpp"
#include "formats/read.hpp"
#include "support/random_models.hpp"
#include "support/random_programs.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

using Key = std::vector<uint64_t>;

struct Labelled {
  auto operator<=>(const Labelled&) const = default;

  friend void PrintTo(const Labelled& edge, std::ostream* out) {
    *out << edge.transition << testing::PrintToString(edge.scalars);
  }

  uint32_t transition;
  bool failsAssertion;
  std::vector<std::tuple<Edge::Detail::Role, uint32_t, Value>> scalars;
  Key key;
};

Labelled copyOf(const Edge& edge) {
  Labelled copy{edge.transition, edge.failsAssertion, {}, {edge.key.begin(), edge.key.end()}};
  for (const Edge::Detail& detail : edge.details) {
    if (!detail.type->isComposite()) copy.scalars.emplace_back(detail.role, detail.index, detail.value);
  }
  std::ranges::stable_sort(copy.scalars, {}, [](const auto& detail) { return std::get<0>(detail); });
  return copy;
}

/// Walks through a model on the machine, and has the interpreter label the same states' edges.
class LabelWalk {
 public:
  LabelWalk(const KeyScheme& scheme, const machine::KeyPlan& plan)
      : net_(scheme.net()),
        quick_(scheme, plan, Interrupt::never()),
        keys_(scheme, plan, Interrupt::never()),
        slow_(scheme, Interrupt::never()) {}

  void walk(Dice& dice, uint64_t& edgeCount, uint64_t& movedThreads) {
    const KeyView first = keys_.encode(State::initial(net_), nullptr);
    Key key(first.begin(), first.end());
    for (int step = 0; step < 25; ++step) {
      quick_.load(key);
      std::multiset<Labelled> edges, expected;
      std::vector<std::pair<Labelled, std::vector<Name>>> renamings;
      quick_.forEachEdge({}, always, [&](const Edge& edge) {
        edges.insert(copyOf(edge));
        if (!edge.failsAssertion)
          renamings.emplace_back(copyOf(edge), std::vector(edge.renaming.begin(), edge.renaming.end()));
      });
      const std::vector<Queries::Pid> pids(quick_.pids().begin(), quick_.pids().end());
      expectThreadsShareOut(edges, pids.size());
      quick_.forEachEdge({}, never, [&](const Edge& edge) { EXPECT_TRUE(edge.key.empty()); });

      const State state = quick_.state();
      slow_.load(state, &quick_.names());
      slow_.forEachEdge(
          {}, always, [&](const Edge& edge) { expected.insert(copyOf(edge)); }, keys_);
      ASSERT_EQ(edges, expected);
      edgeCount += edges.size();
      for (const auto& [edge, renaming] : renamings) expectOthersStay(edge, renaming, pids, movedThreads);
      if (renamings.empty() || renamings.size() > 100) return;
      key = renamings[dice.below(renamings.size())].first.key;
    }
  }

 private:
  static constexpr auto always = [](const Edge& /*edge*/) { return true; };
  static constexpr auto never = [](const Edge& /*edge*/) { return false; };

  bool isStepOfThread(const Labelled& edge) const {
    return net_.transitions[edge.transition].point != kNoIndex;
  }

  void expectThreadsShareOut(const std::multiset<Labelled>& edges, size_t pids) {
    for (Value thread = 0; thread < static_cast<Value>(pids); ++thread) {
      std::multiset<Labelled> own, expected;
      quick_.forEachEdge({kNoIndex, thread}, always, [&](const Edge& edge) { own.insert(copyOf(edge)); });
      for (const Labelled& edge : edges) {
        if (isStepOfThread(edge) && std::get<2>(edge.scalars[0]) == thread) expected.insert(edge);
      }
      EXPECT_EQ(own, expected);
    }
  }

  /// A thread that did not act stands where it stood, under its new name; and no two share a name.
  void expectOthersStay(const Labelled& edge, const std::vector<Name>& renaming,
                        const std::vector<Queries::Pid>& before, uint64_t& movedThreads) {
    keys_.load(edge.key);
    const uint32_t firstPid = firstNames(net_).back();
    std::set<Name> taken;
    for (const Name name : renaming) EXPECT_TRUE(name == kGone || taken.insert(name).second);
    for (size_t pid = 0; pid < before.size() && isStepOfThread(edge); ++pid) {
      const bool acts = std::ranges::any_of(
          edge.scalars, [&](const auto& detail) { return std::get<2>(detail) == static_cast<Value>(pid); });
      if (acts || before[pid].point == kNoIndex) continue;
      ASSERT_NE(renaming[firstPid + pid], kGone);
      EXPECT_EQ(keys_.pids()[renaming[firstPid + pid] - firstPid].point, before[pid].point);
      movedThreads += renaming[firstPid + pid] != firstPid + pid;
    }
  }

  const Net& net_;
  MachineEngine quick_, keys_;
  TreeEngine slow_;
};

TEST(LabelledEdges, AreTheInterpretersAndFollowEachThread) {
  uint64_t edges = 0, movedThreads = 0;
  for (uint64_t seed = 0; seed < rounds(90) && !HasFailure(); ++seed) {
    Dice dice(seed);
    const std::string text =
        seed % 3 == 0 ? randomThreadModel(dice, {static_cast<uint8_t>(seed / 3 % 16)}) : randomProgram(dice);
    SCOPED_TRACE(text);
    const Net net = readNet({"model", text});
    const KeyScheme scheme(net, Reduction::Auto, relationsIn(net));
    if ((net.spawnsByPid || net.spawnsBySymmetricValue) && scheme.siblings.formsRuns()) continue;
    const auto planned = planKeys(net, Reduction::Auto, scheme.relations);
    if (!std::holds_alternative<PlannedKeys>(planned)) continue;
    try {
      LabelWalk(scheme, std::get<PlannedKeys>(planned).plan).walk(dice, edges, movedThreads);
    } catch (const ModelError&) {
      continue;
    }
  }
  EXPECT_GT(edges, 1000U);
  EXPECT_GT(movedThreads, 50U);
}

}  // namespace
}  // namespace pidmc::test
