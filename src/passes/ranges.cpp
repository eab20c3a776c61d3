#include "passes/ranges.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "model/evaluate.hpp"

namespace pidmc {
namespace {

/// What still grows after so many rounds is a counter, and is given its whole type.
constexpr int kExactRounds = 24;

constexpr Bounds kMayOverflow{Interval::all(), true};

Interval truthOf(Interval values) {
  if (values == Interval::of(0)) return values;
  return values.has(0) ? kTruth : Interval::of(1);
}

Interval logicalResult(Op op, std::span<const Interval> operands) {
  const Interval first = truthOf(operands[0]), negated{1 - first.high, 1 - first.low};
  if (op == Op::Conditional)
    return first.isOne() ? operands[first.low != 0 ? 1 : 2] : operands[1].joined(operands[2]);
  Interval result = op == Op::Not || op == Op::Implies ? negated : first;
  for (const Interval operand : operands.subspan(1)) {
    const Interval next = truthOf(operand);
    result = op == Op::And ? Interval{result.low & next.low, result.high & next.high}
                           : Interval{result.low | next.low, result.high | next.high};
  }
  return result;
}

/// For an operation that is monotonic in each operand, and does not divide by zero.
Bounds fromCorners(Op op, Interval left, Interval right) {
  Interval result;
  for (const Value first : {left.low, left.high}) {
    for (const Value second : {right.low, right.high}) {
      Value corner = 0;
      if ((op == Op::Add && __builtin_add_overflow(first, second, &corner)) ||
          (op == Op::Subtract && __builtin_sub_overflow(first, second, &corner)) ||
          (op == Op::Multiply && __builtin_mul_overflow(first, second, &corner)) ||
          ((op == Op::Divide || op == Op::Quotient) && first == INT64_MIN && second == -1))
        return kMayOverflow;
      result = result.joined(Interval::of(op == Op::Add ? corner : arithmetic::apply(op, first, second, {})));
    }
  }
  return {result};
}

/// Where the divisor may be zero, the result still includes 1, so that it never passes for a constant.
Bounds divisionResult(Op op, Interval left, Interval right) {
  const bool mayFail = right.has(0), isQuotient = op == Op::Divide || op == Op::Quotient;
  if (!mayFail && (isQuotient || (left.isOne() && right.isOne()))) return fromCorners(op, left, right);
  if (op == Op::Modulo && right.low > 0) return {{0, right.high - 1}};
  if (op == Op::Modulo || left.low == INT64_MIN || right.low == INT64_MIN) return {Interval::all(), mayFail};
  const Value farthest = std::max(-left.low, left.high),
              most = std::max<Value>({-right.low - 1, right.high - 1, 1});
  if (isQuotient)
    return {{left.low >= 0 && right.low >= 0 ? 0 : -farthest, std::max<Value>(farthest, 1)}, true};
  return {{std::clamp<Value>(left.low, -most, 0), std::clamp<Value>(left.high, mayFail ? 1 : 0, most)},
          mayFail};
}

Interval bitwiseResult(Op op, Interval left, Interval right) {
  if (op == Op::BitAnd && (left.low >= 0 || right.low >= 0))
    return {0, std::min(left.low >= 0 ? left.high : INT64_MAX, right.low >= 0 ? right.high : INT64_MAX)};
  if (left.low < 0 || right.low < 0) return kInt.includes(left.joined(right)) ? kInt : Interval::all();
  return {0, static_cast<Value>(
                 (uint64_t{1} << std::bit_width(static_cast<uint64_t>(left.high | right.high))) - 1)};
}

Bounds binaryResult(Op op, Interval left, Interval right) {
  switch (op) {
    case Op::Divide:
    case Op::Modulo:
    case Op::Quotient:
    case Op::Remainder: return divisionResult(op, left, right);
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Min:
    case Op::Max: return fromCorners(op, left, right);
    default: break;
  }
  if (left.isOne() && right.isOne()) return fromCorners(op, left, right);
  return {isComparison(op) ? kTruth : bitwiseResult(op, left, right)};
}

}  // namespace

Bounds resultOf(Op op, std::span<const Interval> operands) {
  if (std::ranges::any_of(operands, &Interval::isEmpty)) return {};
  if (isConnective(op) || op == Op::Conditional) return {logicalResult(op, operands)};
  const Interval first = operands[0];
  if (op == Op::Successor || op == Op::Predecessor) return {Interval::all()};
  if (op == Op::PowerOfTwo)
    return {Interval{0, 62}.includes(first) ? Interval{Value{1} << first.low, Value{1} << first.high}
                                            : Interval::all()};
  if (op == Op::Negate || op == Op::Abs) {
    const Bounds negated = fromCorners(Op::Subtract, Interval::of(0), first);
    return op == Op::Negate || negated.mayFail ? negated : fromCorners(Op::Max, first, negated.values);
  }
  Bounds result{first};
  for (const Interval operand : operands.subspan(1)) {
    const Bounds next = binaryResult(op, result.values, operand);
    result = {next.values, result.mayFail || next.mayFail};
  }
  return result;
}

Bounds boundsOf(const Expr& expr, FunctionRef<Bounds(const Expr&)> leaf) {
  if (expr.op == Op::Constant) return {Interval::of(expr.value)};
  if (!isPure(expr.op) && expr.op != Op::Wrap) return leaf(expr);
  std::vector<Interval> operands;
  bool mayFail = false;
  for (const Expr& operand : expr.operands) {
    const Bounds part = boundsOf(operand, leaf);
    operands.push_back(part.values);
    mayFail = mayFail || part.mayFail;
  }
  if (expr.op == Op::Wrap) return {operands[0].wrappedTo({expr.type->low, expr.type->high}), mayFail};
  const Bounds result = resultOf(expr.op, operands);
  return {result.values, mayFail || result.mayFail};
}

std::vector<Interval> rangesAfter(const std::vector<Storing>& stores, size_t variables) {
  std::vector<Interval> ranges(variables);
  const auto leaf = [&](const Expr& part) {
    return Bounds{part.op == Op::Shared ? ranges[part.index()] : Interval{part.type->low, part.type->high}};
  };
  bool grew = true;
  for (int round = 0; std::exchange(grew, false); ++round) {
    for (const auto& [variable, value, type] : stores) {
      const Interval more = boundsOf(value, leaf).values.wrappedTo(type);
      Interval& known = ranges[variable];
      if (known.includes(more)) continue;
      known = round > kExactRounds && !known.isEmpty() ? type : known.joined(more);
      grew = true;
    }
  }
  return ranges;
}

}  // namespace pidmc
