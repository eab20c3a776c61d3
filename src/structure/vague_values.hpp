#pragma once

#include "model/expression.hpp"
#include "model/function_ref.hpp"

// Values of which little or nothing is known. A number that happens to equal one of these is taken for it,
// which loses only knowledge.
namespace pidmc {

constexpr Value kAnything = std::numeric_limits<Value>::max(), kNotNull = kAnything - 1;

constexpr bool isVague(Value value) { return value >= kNotNull; }

/// The classes into which a skeleton sorts the values of a type, ascending: each value if there are at most
/// `most`; else null and kNotNull; else kAnything alone.
std::vector<Value> classesOf(const Domain& type, size_t most);

/// Whether a value, which may be vague, can be in the class.
bool mayBeIn(Value value, Value valueClass);

/// What can be told of an expression, given what `look` tells of its variables and of each operator that
/// looks at the state. What would be a model error is kAnything.
Value vagueValueOf(const Expr& expr, FunctionRef<Value(const Expr&)> look);

}  // namespace pidmc
