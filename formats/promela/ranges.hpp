#pragma once

#include <span>

#include "formats/promela/program.hpp"
#include "model/function_ref.hpp"

// C's integers, as intervals. They tell where a value has to be cut to its type, and how many bits a key
// needs.
namespace pidmc::promela {

struct Range {
  static Range of(Value value) { return {value, value}; }

  bool isEmpty() const { return low > high; }
  bool isOne() const { return low == high; }
  bool has(Value value) const { return low <= value && value <= high; }
  bool includes(Range other) const { return other.isEmpty() || (has(other.low) && has(other.high)); }
  Range joined(Range other) const {
    return isEmpty()         ? other
           : other.isEmpty() ? *this
                             : Range{std::min(low, other.low), std::max(high, other.high)};
  }
  bool operator==(const Range&) const = default;

  Value low = 1, high = 0;
};

constexpr Range kInt{INT32_MIN, INT32_MAX}, kTruth{0, 1};

Range rangeOf(const Type& type);

/// What is left of it in a variable whose type has the range `type`.
Value wrapped(Value value, Range type);
Range wrapped(Range values, Range type);

/// Of an Operator or a Shift, before it is cut to an `int`.
Range resultOf(const Term& operation, std::span<const Range> operands);

/// `leaf` is asked about all that is no number and no operation.
Range rangeOf(const Term& term, FunctionRef<Range(const Term&)> leaf);
std::optional<Value> knownValue(const Term& term, FunctionRef<std::optional<Value>(const Term&)> leaf);
std::optional<Value> constantValue(const Term& term);

}  // namespace pidmc::promela
