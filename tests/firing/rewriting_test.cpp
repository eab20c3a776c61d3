#include <gtest/gtest.h>

#include <set>

#include "firing/rewriting_expander.hpp"
#include "formats/read.hpp"
#include "support/random_models.hpp"

namespace pidmc::test {
namespace {

using Key = std::vector<uint64_t>;

/// All that a search learns from one state.
struct Expansion final : SuccessorSink {
  Expansion(Expander& expander, const Key& key, size_t transitions) : SuccessorSink(1), firings(transitions) {
    expander.load(key);
    tokens = expander.tokenCounts();
    try {
      edges = expander.expand(Edges::UpToSymmetry, *this, firings.data());
      deadlocked = expander.deadlocked();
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
    return std::tie(successors, firings, edges, deadlocked, tokens.mostOfOneValue, tokens.total, error);
  }

  std::set<std::pair<Key, uint32_t>> successors;
  std::vector<uint64_t> firings;
  uint64_t edges = 0;
  bool deadlocked = false;
  TokenCounts tokens;
  std::string error;
};

struct Walk {
  uint64_t edges = 0, rewritten = 0, errors = 0;
};

/// Walks at random, so as to reach large states soon.
void compareWithInterpreter(const std::string& model, Dice& dice, int steps, Walk& walk) {
  const Net net = readNet({"model", model});
  const KeyScheme scheme(net, Reduction::Auto, relationsIn(net));
  ASSERT_TRUE(RewritingExpander::suits(scheme));
  TreeExpander interpreter(scheme, Interrupt::never());
  RewritingExpander rewriter(scheme, Interrupt::never());
  const KeyView initial = interpreter.encode(State::initial(net));
  const Key start(initial.begin(), initial.end());
  for (Key key = start; steps > 0; --steps) {
    const Expansion expected(interpreter, key, net.transitions.size());
    ASSERT_EQ(Expansion(rewriter, key, net.transitions.size()).all(), expected.all()) << model;
    ASSERT_TRUE(!scheme.descent.knowsParents() || rewriter.sawOrphan() == interpreter.sawOrphan()) << model;
    walk.edges += expected.edges;
    walk.errors += !expected.error.empty();
    const auto& next = expected.successors;
    key = next.empty() || expected.edges > 300
              ? start
              : std::next(next.begin(), static_cast<ptrdiff_t>(dice.below(next.size())))->first;
  }
  walk.rewritten += rewriter.rewrittenEdges();
}

TEST(Rewriting, AgreesWithTheInterpreterOnRandomModels) {
  for (uint8_t bits = 0; bits <= (Relations::kParent | Relations::kAncestor); ++bits) {
    Dice dice(bits);
    Walk walk;
    for (int model = 0; model < 150 && !HasFailure(); ++model)
      compareWithInterpreter(randomFamilyModel(dice, {bits}), dice, 60, walk);
    EXPECT_GT(walk.rewritten, walk.edges / 5);
    EXPECT_LT(walk.rewritten, walk.edges);
    EXPECT_GT(walk.errors, 0);
  }
}

TEST(Rewriting, AgreesWhenItsTableOverflows) {
  const std::string start =
      "place at(pid), n(int), quota; init at(root), n(0), quota * 3;"
      "transition fork { read at(t); take quota; spawn c from t; give at(c); }";
  Dice dice(1);
  for (const std::string more : {"transition count { read at(_); take n(i); give n(i + 1); }",
                                 "transition pick { take n(0); choose i in 1..9000; give n(i); }"}) {
    Walk walk;
    compareWithInterpreter(start + more, dice, more.find("pick") == std::string::npos ? 3000 : 3, walk);
    EXPECT_LT(walk.rewritten, walk.edges / 2);
  }
}

}  // namespace
}  // namespace pidmc::test
