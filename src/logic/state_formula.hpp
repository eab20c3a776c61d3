#pragma once

#include "firing/expander.hpp"

namespace pidmc {

/// Evaluates the non-temporal expressions of properties in the state that an expander has loaded.
class StateEvaluator {
 public:
  explicit StateEvaluator(Expander& expander) : expander_(expander) {}

  Expander& expander() const { return expander_; }

  /// `variables` is the number that the enclosing property binds. Throws ModelError.
  Value valueOf(const Expr& expr, size_t variables);

  Value observe(const Expr& expr, Value* variables);

 private:
  Value count(const Expr& expr, Value* variables);
  bool quantify(const Expr& expr, Value* variables);
  bool matches(const Expr& expr, size_t columns, const Value* token, Value* variables);

  Expander& expander_;
  std::vector<Value> variables_;
};

}  // namespace pidmc
