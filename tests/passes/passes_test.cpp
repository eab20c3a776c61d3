#include <gtest/gtest.h>

#include "formats/read.hpp"
#include "passes/effects.hpp"
#include "passes/ranges.hpp"
#include "support/random_models.hpp"

namespace pidmc::test {
namespace {

/// Whether a step of one thread may conflict with a step of another.
bool conflict(const std::string& first, const std::string& second) {
  const Net net = readNet({"model", R"(
      type Pair = record { a: 0..3, b: 0..3 };
      var x: 0..3 = 0; var y: 0..3 = 0; var p: Pair; var table: [0..3] 0..3; var own: [pid] 0..3;
      var other: pid? = null; var q: queue[2] of 0..3;
      process A() { var v: 0..3 = 0; loop { atomic { )" +
                                        first + R"( } } }
      process B() { var v: 0..3 = 0; loop { atomic { )" +
                                        second + R"( } } }
      init A(), B();)"});
  std::vector<Effects> steps;
  for (const Transition& transition : net.transitions) {
    if (transition.point != kNoIndex) steps.emplace_back(transition);
  }
  EXPECT_EQ(steps.size(), 2U);
  EXPECT_EQ(steps[0].conflictsWith(steps[1]), steps[1].conflictsWith(steps[0]));
  return steps[0].conflictsWith(steps[1]);
}

TEST(Effects, TellApartVariablesFieldsConstantIndicesOwnEntriesAndTheEndsOfAQueue) {
  EXPECT_FALSE(conflict("x = 1;", "y = 1;"));
  EXPECT_FALSE(conflict("await x == 0;", "y = x;"));
  EXPECT_FALSE(conflict("p.a = 1;", "p.b = 1;"));
  EXPECT_FALSE(conflict("table[0] = 1;", "table[1] = table[2];"));
  EXPECT_FALSE(conflict("own[self] = 1;", "own[self] = 2;"));
  EXPECT_FALSE(conflict("q.push(1);", "y = q.pop();"));

  EXPECT_TRUE(conflict("x = 1;", "x = 1;"));
  EXPECT_TRUE(conflict("await x == 0;", "x = 1;"));
  EXPECT_TRUE(conflict("p.a = 1;", "y = p.a;"));
  EXPECT_TRUE(conflict("table[x] = 1;", "y = table[2];"));
  EXPECT_TRUE(conflict("table[x] = 1;", "x = 2;"));
  EXPECT_TRUE(conflict("own[self] = 1;", "y = own[other];"));
  EXPECT_TRUE(conflict("q.push(1);", "q.push(2);"));
  EXPECT_TRUE(conflict("x = q.pop();", "y = q.pop();"));
  EXPECT_TRUE(conflict("q.push(1);", "y = size(q);"));
}

TEST(Ranges, HoldEveryResultOfTheirOperands) {
  Dice dice(1);
  const auto any = [&] {
    const auto low = static_cast<Value>(dice.below(17)) - 8;
    return Interval{low, low + static_cast<Value>(dice.below(7))};
  };
  const std::pair<Op, Value (*)(Value, Value)> operators[] = {
      {Op::Add, [](Value a, Value b) { return a + b; }},
      {Op::Subtract, [](Value a, Value b) { return a - b; }},
      {Op::Multiply, [](Value a, Value b) { return a * b; }},
      {Op::Less, [](Value a, Value b) -> Value { return a < b; }},
      {Op::Equal, [](Value a, Value b) -> Value { return a == b; }}};
  for (int round = 0; round < 2000; ++round) {
    const Interval operands[] = {any(), any()};
    for (const auto& [op, apply] : operators) {
      const Interval result = resultOf(op, operands).values;
      EXPECT_FALSE(result.includes({-1000, 1000}));
      for (Value a = operands[0].low; a <= operands[0].high; ++a) {
        for (Value b = operands[1].low; b <= operands[1].high; ++b) ASSERT_TRUE(result.has(apply(a, b)));
      }
    }
    EXPECT_EQ(resultOf(Op::Divide, operands).mayFail, operands[1].has(0));
  }
}

}  // namespace
}  // namespace pidmc::test
