#pragma once

#include "firing/queries.hpp"
#include "model/evaluator.hpp"

namespace pidmc {

/// Evaluates the non-temporal expressions of properties in the state that an engine has loaded.
class StateEvaluator : public Evaluator {
 public:
  explicit StateEvaluator(Queries& queries) : queries_(queries) {}

  Queries& queries() const { return queries_; }

  /// `variables` is the number that the enclosing property binds. Throws ModelError.
  Value valueOf(const Expr& expr, size_t variables, std::span<const Argument> arguments = {});

  Value observe(const Expr& expr, Value* variables) override;

 protected:
  const State& state() override { return queries_.state(); }

 private:
  Queries& queries_;
  std::vector<Value> variables_;
};

}  // namespace pidmc
