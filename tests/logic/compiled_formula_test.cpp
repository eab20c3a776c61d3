#include "logic/compiled_formula.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "firing/state_space.hpp"
#include "formats/read.hpp"
#include "support/random_models.hpp"

namespace pidmc::test {
namespace {

using Texts = std::vector<std::string>;

std::string randomSum(Dice& dice) {
  const Texts terms{"count(a)", "count(b)", "count(c)", "count(link)", "0", "1", "2", "(-1)"};
  std::string text =
      dice.oneIn(30) ? dice.pick(Texts{"9223372036854775807", "2 * count(a)"}) : dice.pick(terms);
  while (dice.oneIn(2)) {
    text += dice.oneIn(3) ? " - " : " + ";
    text += dice.pick(terms);
  }
  return text;
}

std::string randomCondition(Dice& dice, int depth) {
  if (depth == 0) {
    if (dice.oneIn(3)) return fmt::format("enabled(t{})", dice.below(5));
    if (dice.oneIn(6)) return dice.pick(Texts{"deadlock", "true", "false"});
    const std::string left = randomSum(dice);
    const std::string comparison = dice.pick(Texts{"<", "<=", ">", ">=", "==", "!="});
    return fmt::format("({} {} {})", left, comparison, randomSum(dice));
  }
  const std::string left = randomCondition(dice, depth - 1);
  const std::string right = randomCondition(dice, static_cast<int>(dice.below(depth)));
  return fmt::format(fmt::runtime(dice.pick(Texts{"(!{0})", "({0} && {1})", "({0} || {1})", "({0} -> {1})"})),
                     left, right);
}

/// Colourless, with more transitions than a word has bits. In some, a count starts near 2^63.
std::string randomPlainModel(Dice& dice) {
  const Texts places{"a", "b", "c", "link"};
  std::string text = fmt::format("place a, b, c, link, never; init a * 2, b, c * {};\n",
                                 dice.oneIn(4) ? "9223372036854775000" : "1");
  for (int index = 4; index >= 0; --index) {
    for (int idle = 0; idle < 20; ++idle)
      text += fmt::format("transition u{}_{} {{ take never; }}", index, idle);
    const std::string input = dice.pick(places);
    text += fmt::format("transition t{} {{ take {}; give {}; }}\n", index, input, dice.pick(places));
  }
  return text;
}

struct Successors final : SuccessorSink {
  Successors() : SuccessorSink(1) {}
  void receive(const uint64_t* rows, const uint32_t* /*transitions*/, size_t count) override {
    for (size_t index = 0; index < count; ++index)
      keys.emplace_back(rows + index * width(), rows + (index + 1) * width());
  }
  std::vector<std::vector<uint64_t>> keys;
};

/// Nothing, for a model error.
std::optional<Value> outcomeOf(const std::function<Value()>& evaluation) {
  try {
    return evaluation();
  } catch (const ModelError&) {
    return std::nullopt;
  }
}

TEST(CompiledFormulas, AgreeWithTheInterpreter) {
  Dice dice(11);
  size_t compiled = 0, errors = 0, quietHints = 0;
  for (int model = 0; model < 40; ++model) {
    Net net = readNet({"net", model % 2 == 0 ? randomDataModel(dice) : randomPlainModel(dice)});
    Texts texts;
    std::vector<Expr> exprs;
    for (int index = 0; index < 50; ++index) {
      texts.push_back(randomCondition(dice, index % 5));
      exprs.push_back(readFormula(net, {"formula", texts.back()}, Property::Kind::Invariant, "p").formula);
    }
    const StateSpace space(net, Reduction::Auto, {});
    Expander expander = space.expander();
    StateEvaluator evaluator(expander.engine());
    std::vector<uint64_t> key = space.initialKey(), firings(net.transitions.size());
    for (int step = 0; step < 12; ++step) {
      expander.load(key);
      for (size_t index = 0; index < exprs.size(); ++index) {
        const CompiledFormula formula(net, exprs[index], 0);
        const auto expected = outcomeOf([&] { return evaluator.valueOf(exprs[index], 0); });
        ASSERT_EQ(outcomeOf([&] { return formula.valueIn(evaluator); }), expected) << texts[index];
        ASSERT_EQ(outcomeOf([&] {
                    formula.raiseErrorsIn(evaluator);
                    return 0;
                  }).has_value(),
                  expected.has_value());
        const Value hint = CompiledFormula::hintOfAny(net, {&exprs[index]}, step % 2 != 0).valueIn(evaluator);
        ASSERT_TRUE(hint != 0 || expected == (step % 2 == 0)) << texts[index];
        compiled += formula.isCompiled();
        errors += !expected;
        quietHints += hint == 0;
      }
      Successors successors;
      expander.expand(Edges::Every, successors, firings.data());
      successors.flush();
      key = successors.keys.empty() ? space.initialKey() : dice.pick(successors.keys);
    }
  }
  EXPECT_GT(compiled, 12'000);
  EXPECT_GT(quietHints, 5'000);
  EXPECT_GT(errors, 0);
}

}  // namespace
}  // namespace pidmc::test
