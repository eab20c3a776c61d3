#include "formats/promela/ranges.hpp"

#include <bit>

#include "model/evaluate.hpp"

namespace pidmc::promela {
namespace {

Range truthOf(Range values) {
  return values == Range::of(0) ? values : values.has(0) ? kTruth : Range::of(1);
}

Range logicalResult(Op op, std::span<const Range> operands) {
  const Range first = truthOf(operands[0]);
  if (op == Op::Not) return {1 - first.high, 1 - first.low};
  if (op == Op::Conditional)
    return first.isOne() ? operands[first.low != 0 ? 1 : 2] : operands[1].joined(operands[2]);
  Range result = op == Op::Implies ? Range{1 - first.high, 1 - first.low} : first;
  for (const Range operand : operands.subspan(1)) {
    const Range next = truthOf(operand);
    result = op == Op::And ? Range{result.low & next.low, result.high & next.high}
                           : Range{result.low | next.low, result.high | next.high};
  }
  return result;
}

/// For an operation that is monotonic in each operand.
Range fromCorners(Op op, Range left, Range right) {
  Range result;
  for (const Value first : {left.low, left.high}) {
    for (const Value second : {right.low, right.high})
      result = result.joined(Range::of(arithmetic::apply(op, first, second, {})));
  }
  return result;
}

}  // namespace

Range rangeOf(const Type& type) {
  if (type.kind == Type::Kind::Signed)
    return {-(Value{1} << (type.bits - 1)), (Value{1} << (type.bits - 1)) - 1};
  return {0, type.kind == Type::Kind::Chan ? kInt.high : (Value{1} << type.bits) - 1};
}

Value wrapped(Value value, Range type) { return ((value - type.low) & (type.high - type.low)) + type.low; }

Range wrapped(Range values, Range type) {
  return type.includes(values) ? values : values.isOne() ? Range::of(wrapped(values.low, type)) : type;
}

Range resultOf(const Term& operation, std::span<const Range> operands) {
  const Op op = operation.op;
  if (std::ranges::any_of(operands, &Range::isEmpty)) return {};
  if (op >= Op::Next) return kTruth;
  if (op == Op::Not || op == Op::And || op == Op::Or || op == Op::Implies || op == Op::Conditional)
    return logicalResult(op, operands);
  const Range left = operands[0], right = operands[1];
  if (operation.kind == Term::Kind::Shift) {
    const Range count = wrapped(right, {0, 31});
    return fromCorners(operation.value != 0 ? Op::Multiply : Op::Divide, left,
                       {Value{1} << count.low, Value{1} << count.high});
  }
  if (op == Op::Add) return {left.low + right.low, left.high + right.high};
  const bool divides = op == Op::Quotient || op == Op::Remainder;
  if (op == Op::Subtract || op == Op::Multiply || (op == Op::Quotient && !right.has(0)) ||
      (left.isOne() && right.isOne() && !(divides && right.has(0))))
    return fromCorners(op, left, right);
  const Value farthest = std::max(-left.low, left.high);
  if (op == Op::Quotient)
    return {left.low >= 0 && right.low >= 0 ? 0 : -farthest, std::max<Value>(farthest, 1)};
  if (op == Op::Remainder) {
    const Value most = std::max<Value>({-right.low - 1, right.high - 1, 1});
    return {std::clamp<Value>(left.low, -most, 0), std::clamp<Value>(left.high, right.has(0) ? 1 : 0, most)};
  }
  if (op == Op::BitAnd && (left.low >= 0 || right.low >= 0))
    return {0, std::min(left.low >= 0 ? left.high : kInt.high, right.low >= 0 ? right.high : kInt.high)};
  if (op != Op::BitAnd && op != Op::BitOr && op != Op::BitXor) return kTruth;
  return left.low < 0 || right.low < 0
             ? kInt
             : Range{0, static_cast<Value>(
                            std::bit_ceil(static_cast<uint64_t>(std::max(left.high, right.high)) + 1)) -
                            1};
}

Range rangeOf(const Term& term, FunctionRef<Range(const Term&)> leaf) {
  if (term.kind == Term::Kind::Number) return Range::of(term.value);
  if (term.kind != Term::Kind::Operator && term.kind != Term::Kind::Shift) return leaf(term);
  std::vector<Range> operands;
  operands.reserve(term.operands.size());
  for (const Term& operand : term.operands) operands.push_back(rangeOf(operand, leaf));
  return wrapped(resultOf(term, operands), kInt);
}

/// Only from known operands: one that is unknown might be a model error, whatever the result would be.
std::optional<Value> knownValue(const Term& term, FunctionRef<std::optional<Value>(const Term&)> leaf) {
  bool isKnown = true;
  const Range values = rangeOf(term, [&](const Term& part) {
    const std::optional<Value> known = leaf(part);
    isKnown &= known.has_value();
    return known ? Range::of(*known) : kInt;
  });
  return isKnown && values.isOne() ? std::optional(values.low) : std::nullopt;
}

std::optional<Value> constantValue(const Term& term) {
  return knownValue(term, [](const Term& /*leaf*/) { return std::optional<Value>(); });
}

}  // namespace pidmc::promela
