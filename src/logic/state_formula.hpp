#pragma once

#include "firing/expander.hpp"
#include "model/observer.hpp"

namespace pidmc {

/// Evaluates the non-temporal expressions of properties in the state that an expander has loaded.
class StateEvaluator : public Observer {
 public:
  explicit StateEvaluator(Expander& expander) : expander_(expander) {}

  Expander& expander() const { return expander_; }

  /// `variables` is the number that the enclosing property binds. Throws ModelError.
  Value valueOf(const Expr& expr, size_t variables);

  Value observe(const Expr& expr, Value* variables) override;

 protected:
  const State& state() override { return expander_.state(); }

 private:
  Expander& expander_;
  std::vector<Value> variables_;
};

}  // namespace pidmc
