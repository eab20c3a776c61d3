#include "temporal/fixed_points.hpp"

#include <gtest/gtest.h>

#include <set>

#include "support/random_models.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

/// Mostly short edges, as between layers, and a few long ones. The lists are paged, like the real graph's.
class RandomGraph {
 public:
  static constexpr uint64_t kNodes = 60'003, kFan = 2;

  RandomGraph(storage::PagePool& pool, Dice& dice) : predecessors(kNodes), targets_(pool, kNodes * kFan) {
    for (uint64_t edge = 0; edge < kNodes * kFan; ++edge) {
      const uint64_t source = edge / kFan;
      const uint64_t target = dice.oneIn(20) ? dice.below(kNodes) : (source + dice.below(3000)) % kNodes;
      targets_.modify(edge) = target;
      predecessors[target].push_back(source);
    }
  }

  template <class Test>
  bool anySuccessor(uint64_t node, const Test& test) const {
    return test(targets_[node * kFan]) || test(targets_[node * kFan + 1]);
  }
  template <class Test>
  bool anyPredecessor(uint64_t node, const Test& test) const {
    return std::ranges::any_of(predecessors[node], test);
  }

  std::vector<std::vector<uint64_t>> predecessors;

 private:
  storage::PagedArray<uint64_t> targets_;
};

struct Bench {
  Bench(size_t memory, size_t threads)
      : pool(memory, scratch.fresh()), bench(pool, memo, rest, threads, [] {}) {}

  Scratch scratch;
  storage::PagePool pool;
  FixedPointMemo memo{pool, {pool, scratch.fresh(), 1, {}}};
  std::function<void()> rest = [] {};
  Workbench bench;
};

void expectSame(const NodeSet& found, const std::vector<bool>& expected) {
  for (uint64_t node = 0; node < expected.size(); ++node) ASSERT_EQ(found.has(node), expected[node]) << node;
  EXPECT_GT(found.count(), expected.size() / 100);
  EXPECT_LT(found.count(), expected.size() / 10 * 9);
}

/// The reference applies the definition to every node, until nothing changes.
template <class Rule>
std::vector<bool> iterated(std::vector<bool> set, const Rule& rule) {
  for (bool changed = true; std::exchange(changed, false);) {
    for (uint64_t node = set.size(); node-- > 0;) {
      const bool member = rule(set, node);
      changed |= member != set[node];
      set[node] = member;
    }
  }
  return set;
}

TEST(Threads, FixedPointsAgreeWithTheirDefinitions) {
  constexpr uint64_t kNodes = RandomGraph::kNodes;
  const auto isSeed = [](uint64_t node) { return node % 5 == 0; };
  const auto isAllowed = [](uint64_t node) { return node * 2654435761U % 97 < 70; };
  for (const auto& [memory, threads] : {std::pair<size_t, size_t>{64, 1}, {64, 4}, {0, 2}}) {
    Bench at(memory << 20, threads);
    Dice dice(9);
    const RandomGraph graph(at.pool, dice);
    const auto select = [&](const auto& test) {
      return at.bench.select(kNodes, nullptr, [&](uint64_t node, auto /*how*/) { return test(node); });
    };
    const auto leadsInto = [&](const std::vector<bool>& set, uint64_t node) {
      return isAllowed(node) && graph.anySuccessor(node, [&](uint64_t next) { return set[next]; });
    };
    expectSame(closure<Direction::Backwards>(graph, at.bench, select(isSeed), isAllowed),
               iterated(std::vector(kNodes, false), [&](const auto& set, uint64_t node) {
                 return isSeed(node) || leadsInto(set, node);
               }));
    expectSame(withoutDeadEnds(graph, at.bench, select(isAllowed), [](uint64_t /*node*/) { return false; }),
               iterated(std::vector(kNodes, true), leadsInto));
  }
}

TEST(Temporal, AWorklistGivesBackWhatWasPushed) {
  Dice dice(4);
  constexpr uint64_t kNodes = 100'003;
  Bench at(size_t{1} << 20, 1);
  Worklist work(at.bench, NodeSet(at.pool, kNodes), false);
  std::set<uint64_t> expected;
  const auto push = [&] {
    const uint64_t node = dice.oneIn(4) ? dice.pick<uint64_t>({0, 511, 512, kNodes - 1}) : dice.below(kNodes);
    work.push(node, Alone());
    expected.insert(node);
  };
  for (int start = 0; start < 300; ++start) {
    push();
    work.drain([&](uint64_t node, auto /*how*/) {
      EXPECT_EQ(expected.erase(node), 1);
      for (uint64_t count = dice.below(3); count > 0 && expected.size() < 20; --count) push();
    });
    ASSERT_TRUE(expected.empty());
  }
}

}  // namespace
}  // namespace pidmc::test
