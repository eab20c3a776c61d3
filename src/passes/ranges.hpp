#pragma once

#include <span>

#include "model/expression.hpp"
#include "model/function_ref.hpp"

// Integers as intervals. They tell which checks code can do without, and how many bits a key needs.
namespace pidmc {

struct Interval {
  static constexpr Interval of(Value value) { return {value, value}; }
  static constexpr Interval all() { return {INT64_MIN, INT64_MAX}; }

  bool isEmpty() const { return low > high; }
  bool isOne() const { return low == high; }
  bool has(Value value) const { return low <= value && value <= high; }
  bool includes(Interval other) const { return other.isEmpty() || (has(other.low) && has(other.high)); }

  Interval joined(Interval other) const {
    if (isEmpty() || other.isEmpty()) return isEmpty() ? other : *this;
    return {std::min(low, other.low), std::max(high, other.high)};
  }

  /// What is left of it in a variable of C whose type has those values.
  Interval wrappedTo(Interval type) const {
    if (type.includes(*this)) return *this;
    return isOne() ? of(((low - type.low) & (type.high - type.low)) + type.low) : type;
  }

  bool operator==(const Interval&) const = default;

  Value low = 1, high = 0;
};

constexpr Interval kTruth{0, 1}, kInt{INT32_MIN, INT32_MAX};

struct Bounds {
  Interval values;
  bool mayFail = false;
};

/// Of an operator that isPure(). Successor and Predecessor can be any number.
Bounds resultOf(Op op, std::span<const Interval> operands);

/// `leaf` is asked about each part that is neither a constant, nor pure, nor a Wrap.
Bounds boundsOf(const Expr& expr, FunctionRef<Bounds(const Expr&)> leaf);

/// That a value may get into a variable, which cuts it to its `type`.
struct Storing {
  uint32_t variable;
  Expr value;  ///< its leaves are Shared, for those variables, and Opaque
  Interval type;
};

/// The values that each variable can ever have, whatever the order of the stores; empty where there is none.
std::vector<Interval> rangesAfter(const std::vector<Storing>& stores, size_t variables);

}  // namespace pidmc
