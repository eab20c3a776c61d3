#include "formats/promela/ranges.hpp"

namespace pidmc::promela {
namespace {

/// Empty if a leaf is unknown.
Range knownRange(const Term& term, FunctionRef<std::optional<Value>(const Term&)> leaf) {
  if (term.kind == Term::Kind::Number) return Range::of(term.value);
  if (term.kind != Term::Kind::Operator && term.kind != Term::Kind::Shift) {
    const std::optional<Value> known = leaf(term);
    return known ? Range::of(*known) : Range();
  }
  std::vector<Range> operands;
  operands.reserve(term.operands.size());
  for (const Term& operand : term.operands) operands.push_back(knownRange(operand, leaf));
  return resultOf(term, std::move(operands)).wrappedTo(kInt);
}

}  // namespace

Range rangeOf(const Type& type) {
  if (type.kind == Type::Kind::Signed)
    return {-(Value{1} << (type.bits - 1)), (Value{1} << (type.bits - 1)) - 1};
  return {0, type.kind == Type::Kind::Chan ? kInt.high : (Value{1} << type.bits) - 1};
}

Range resultOf(const Term& operation, std::vector<Range> operands) {
  if (isTemporal(operation.op)) return std::ranges::any_of(operands, &Range::isEmpty) ? Range() : kTruth;
  if (operation.kind == Term::Kind::Shift)
    operands[1] = pidmc::resultOf(Op::PowerOfTwo, std::vector{operands[1].wrappedTo(kShifts)}).values;
  return pidmc::resultOf(operatorOf(operation), operands).values;
}

std::optional<Value> knownValue(const Term& term, FunctionRef<std::optional<Value>(const Term&)> leaf) {
  const Range values = knownRange(term, leaf);
  return values.isOne() ? std::optional(values.low) : std::nullopt;
}

std::optional<Value> constantValue(const Term& term) {
  return knownValue(term, [](const Term& /*leaf*/) { return std::optional<Value>(); });
}

}  // namespace pidmc::promela
