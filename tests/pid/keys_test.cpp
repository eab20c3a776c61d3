#include <gtest/gtest.h>

#include <numeric>

#include "formats/read.hpp"
#include "pid/decoder.hpp"
#include "pid/encoder.hpp"
#include "support/random_models.hpp"
#include "support/reference_trees.hpp"

namespace pidmc::test {
namespace {

using reference::Item;
using reference::Marking;
using Key = std::vector<uint64_t>;

class PidKeys : public testing::Test {
 protected:
  enum Places : uint32_t { kA, kB, kTriple, kLink, kNumber };

  Key keyOf(const Marking& marking, Reduction reduction, Relations kept = {Relations::kAll}) const {
    const KeyScheme scheme(net_, reduction, kept);
    KeyEncoder encoder(scheme);
    const State state = reference::stateOf(net_, marking);
    const KeyView key = encoder.keyOf(state);
    return {key.begin(), key.end()};
  }

  Marking decode(const Key& key, Reduction reduction, Relations kept = {Relations::kAll}) const {
    const KeyScheme scheme(net_, reduction, kept);
    State state(net_);
    KeyDecoder(scheme).decode(key, state);
    return reference::markingOf(net_, state);
  }

  /// The reductions under which two markings have the same key.
  std::string sameUnder(const Marking& left, const Marking& right) const {
    std::string names;
    for (const Reduction reduction :
         {Reduction::None, Reduction::Expanded, Reduction::Stripped, Reduction::Complete}) {
      if (keyOf(left, reduction) == keyOf(right, reduction)) (names += nameOf(reduction)) += ' ';
    }
    return names;
  }

  static Marking randomMarking(Dice& dice) {
    std::vector<Item> pids{{1}};
    std::map<Item, int64_t> children;
    for (size_t count = dice.below(7); count > 0; --count) {
      Item pid = dice.pick(pids);
      pid.push_back(children[pid] += dice.oneIn(4) ? 2 : 1);
      pids.push_back(pid);
    }
    std::vector<Item> active;
    for (size_t count = 1 + dice.below(4); count > 0; --count) active.push_back(dice.pick(pids));
    Marking marking;
    for (const Item& pid : active) {
      if (!dice.oneIn(4)) marking.live[pid] = children[pid] + dice.oneIn(4);
    }
    for (size_t count = dice.below(3); count > 0; --count) {
      const Item first = dice.pick(active);
      if (dice.oneIn(2)) {
        ++marking.tokens[{kA, {first}}];
      } else {
        ++marking.tokens[{kLink, {first, dice.pick(active)}}];
      }
    }
    return marking;
  }

  static Marking graph(const std::vector<std::pair<int64_t, int64_t>>& edges,
                       const std::vector<int64_t>& names) {
    Marking marking{{{{1}, std::ssize(names)}}};
    for (const auto& [from, to] : edges) {
      marking.tokens[{kLink, {{1, names[from]}, {1, names[to]}}}] =
          marking.tokens[{kLink, {{1, names[to]}, {1, names[from]}}}] = 1;
    }
    return marking;
  }

  const Net net_ =
      readNet({"keys", "place a(pid), b(pid), triple(pid, pid, pid), link(pid, pid), number(int, -5..5);"});
};

TEST_F(PidKeys, CasesAToDOfThePaper) {
  const auto marking = [](int64_t children, const Item& thread, int64_t grandchildren, const Item& first,
                          const Item& second) {
    return Marking{{{{1}, children}, {thread, grandchildren}},
                   {{{kA, {{1}}}, 1}, {{kTriple, {thread, first, second}}, 1}}};
  };
  const Marking a = marking(2, {1, 1}, 0, {1, 2, 1}, {1, 2, 2});
  const Marking b = marking(6, {1, 4}, 1, {1, 3, 1}, {1, 3, 2});
  const Marking c = marking(4, {1, 4}, 1, {1, 3, 1}, {1, 3, 2});
  const Marking d = marking(5, {1, 4}, 1, {1, 3, 1}, {1, 3, 3});
  EXPECT_EQ(sameUnder(a, b), "stripped complete ");
  for (const auto& [left, right] : {std::pair{a, c}, {a, d}, {b, c}, {b, d}, {c, d}})
    EXPECT_EQ(sameUnder(left, right), "");
}

TEST_F(PidKeys, CasesEAndFSwapOrphans) {
  const std::map<Item, int64_t> live{{{1}, 2}, {{1, 1, 1}, 0}, {{1, 2, 1}, 0}};
  EXPECT_EQ(sameUnder({live, {{{kA, {{1, 1, 1}}}, 1}, {{kB, {{1, 2, 1}}}, 1}}},
                      {live, {{{kB, {{1, 1, 1}}}, 1}, {{kA, {{1, 2, 1}}}, 1}}}),
            "complete ");
}

TEST_F(PidKeys, EqualExactlyWhenEquivalentForEverySetOfRelations) {
  for (uint8_t bits = 0; bits <= Relations::kAll; ++bits) {
    Dice dice(bits);
    std::map<Key, std::vector<int64_t>> classByKey;
    std::map<std::vector<int64_t>, Key> keyByClass;
    constexpr size_t kSamples = 600;
    for (size_t sample = 0; sample < kSamples; ++sample) {
      const Marking marking = randomMarking(dice);
      const Key key = keyOf(marking, Reduction::Auto, {bits});
      const auto equivalents = reference::classOf(net_, marking, {bits});
      ASSERT_EQ(classByKey.emplace(key, equivalents).first->second, equivalents)
          << "relations " << +bits << ", sample " << sample;
      ASSERT_EQ(keyByClass.emplace(equivalents, key).first->second, key)
          << "relations " << +bits << ", sample " << sample;
      const Marking decoded = decode(key, Reduction::Auto, {bits});
      ASSERT_EQ(reference::classOf(net_, decoded, {bits}), equivalents);
      ASSERT_EQ(keyOf(decoded, Reduction::Auto, {bits}), key);
    }
    EXPECT_GT(classByKey.size(), 50);
    EXPECT_LT(classByKey.size(), kSamples - 100);
  }
}

TEST_F(PidKeys, ExpandedAndStrippedAreEqualExactlyWhenThePapersTreesAre) {
  for (const Reduction reduction : {Reduction::Expanded, Reduction::Stripped}) {
    Dice dice(21);
    std::map<Key, std::vector<int64_t>> treeByKey;
    std::map<std::vector<int64_t>, Key> keyByTree;
    constexpr size_t kSamples = 6000;
    for (size_t sample = 0; sample < kSamples; ++sample) {
      const Marking marking = randomMarking(dice);
      const Key key = keyOf(marking, reduction);
      const auto tree = reference::paperTreeOf(net_, marking, reduction == Reduction::Expanded);
      ASSERT_EQ(treeByKey.emplace(key, tree).first->second, tree)
          << nameOf(reduction) << " folds too much at " << sample;
      ASSERT_EQ(keyByTree.emplace(tree, key).first->second, key)
          << nameOf(reduction) << " folds too little at " << sample;
    }
    EXPECT_GT(treeByKey.size(), 500);
    EXPECT_LT(treeByKey.size(), kSamples - 2000);
  }
}

TEST_F(PidKeys, OnCleanStatesStrippedIsComplete) {
  Dice dice(22);
  const KeyScheme scheme(net_, Reduction::Stripped, {Relations::kAll});
  std::map<Key, Key> strippedByComplete;
  for (int sample = 0; sample < 3000; ++sample) {
    const Marking marking = randomMarking(dice);
    KeyEncoder encoder(scheme);
    encoder.keyOf(reference::stateOf(net_, marking));
    ASSERT_EQ(!encoder.sawOrphan(), reference::isClean(net_, marking)) << sample;
    if (encoder.sawOrphan()) continue;
    const Key stripped = keyOf(marking, Reduction::Stripped);
    ASSERT_EQ(strippedByComplete.emplace(keyOf(marking, Reduction::Complete), stripped).first->second,
              stripped);
  }
  EXPECT_GT(strippedByComplete.size(), 100);
}

TEST_F(PidKeys, ThePapersTreesDecodeToEquivalentStates) {
  Dice dice(99);
  for (int sample = 0; sample < 600; ++sample) {
    const Marking marking = randomMarking(dice);
    for (const Reduction reduction : {Reduction::None, Reduction::Expanded, Reduction::Stripped}) {
      const Key key = keyOf(marking, reduction);
      const Marking decoded = decode(key, reduction);
      ASSERT_EQ(keyOf(decoded, reduction), key);
      ASSERT_EQ(reference::classOf(net_, decoded, {Relations::kAll}),
                reference::classOf(net_, marking, {Relations::kAll}));
      ASSERT_TRUE(reduction != Reduction::None ||
                  (decoded.live == marking.live && decoded.tokens == marking.tokens));
    }
  }
}

TEST_F(PidKeys, ExtremeValuesSurvive) {
  constexpr int64_t kMost = std::numeric_limits<int64_t>::max();
  const Marking marking{{{{1}, 0}},
                        {{{kNumber, {{-kMost - 1}, {-5}}}, kMost},
                         {{kNumber, {{kMost}, {5}}}, 1},
                         {{kNumber, {{0}, {0}}}, 1LL << 32}}};
  EXPECT_EQ(decode(keyOf(marking, Reduction::Complete), Reduction::Complete).tokens, marking.tokens);
}

// Refinement alone cannot tell regular graphs apart, and a search without pruning would not end on the large
// ones.
TEST_F(PidKeys, RegularGraphsGetOneKeyEach) {
  const std::vector<std::pair<int64_t, std::function<bool(int64_t, int64_t)>>> families{
      {16, [](auto a,
              auto b) { return a / 4 == b / 4 || a % 4 == b % 4; }},  // the rook's graph, and Shrikhande's
      {16,
       [](auto a, auto b) {
         return std::set<int64_t>{1, 3, 4, 12, 5, 15}.contains((a / 4 - b / 4 + 4) % 4 * 4 +
                                                               (a % 4 - b % 4 + 4) % 4);
       }},
      {12, [](auto a, auto b) { return a - b == 1 || a - b == 11; }},
      {12, [](auto a, auto b) { return a / 3 == b / 3; }},
      {12, [](auto a, auto b) { return b < 6 ? a < 6 && (a - b == 1 || a - b == 5) : a / 3 == b / 3; }},
      {20, [](auto a, auto b) { return a / 2 != b / 2; }},
      {50, [](auto a, auto b) { return a / 2 == b / 2; }},
      {200, [](auto /*a*/, auto b) { return b == 0; }}};
  std::set<Key> keys;
  std::mt19937 random(5);
  for (const auto& [size, joined] : families) {
    std::vector<std::pair<int64_t, int64_t>> edges;
    for (int64_t a = 0; a < size; ++a) {
      for (int64_t b = 0; b < a; ++b) {
        if (joined(a, b)) edges.emplace_back(a, b);
      }
    }
    std::vector<int64_t> names(size);
    std::iota(names.begin(), names.end(), 1);
    const Key key = keyOf(graph(edges, names), Reduction::Auto, {});
    keys.insert(key);
    for (int shuffle = 0; shuffle < 4; ++shuffle) {
      std::shuffle(names.begin(), names.end(), random);
      EXPECT_EQ(keyOf(graph(edges, names), Reduction::Auto, {}), key) << size << " nodes";
    }
  }
  EXPECT_EQ(keys.size(), families.size());
}

}  // namespace
}  // namespace pidmc::test
