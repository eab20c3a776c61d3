#pragma once

#include "formats/promela/program.hpp"
#include "passes/ranges.hpp"

// C's integers and constant terms.
namespace pidmc::promela {

using Range = Interval;

/// What the count of a shift is cut to.
constexpr Range kShifts{0, 31};

Range rangeOf(const Type& type);

/// What is left of it in a variable whose type has the range `type`.
inline Value wrapped(Value value, Range type) { return Range::of(value).wrappedTo(type).low; }

/// Of an Operator; or for a Shift, what it does with a power of two.
inline Op operatorOf(const Term& operation) {
  if (operation.kind != Term::Kind::Shift) return operation.op;
  return operation.value != 0 ? Op::Multiply : Op::Divide;
}

/// Of an Operator or a Shift, before it is cut to an `int`.
Range resultOf(const Term& operation, std::vector<Range> operands);

/// Only from known operands: one that is unknown might be a model error, whatever the result would be. `leaf`
/// is asked about all that is no number and no operation.
std::optional<Value> knownValue(const Term& term, FunctionRef<std::optional<Value>(const Term&)> leaf);
std::optional<Value> constantValue(const Term& term);

}  // namespace pidmc::promela
