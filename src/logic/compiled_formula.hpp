#pragma once

#include <memory>

#include "logic/state_formula.hpp"

namespace pidmc {

/// A state formula, made ready to be asked of very many states. If it only combines `enabled`, `deadlock` and
/// comparisons of sums of whole places, it is answered from an engine's tables. Otherwise the engine may
/// compile it, and failing that it is interpreted. Threads may share it.
class CompiledFormula {
 public:
  /// `expr` must outlive it. `variables` is the number that the enclosing property binds.
  CompiledFormula(const Net& net, const Expr& expr, size_t variables);

  /// Holds wherever one of `parts` has the value `wanted`, and in every state if that cannot be told quickly.
  static CompiledFormula hintOfAny(const Net& net, const std::vector<const Expr*>& parts, bool wanted);

  CompiledFormula(CompiledFormula&&) noexcept;
  CompiledFormula& operator=(CompiledFormula&&) noexcept;
  ~CompiledFormula();

  /// In the state that the evaluator's engine has loaded. Throws ModelError.
  Value valueIn(StateEvaluator& evaluator, std::span<const Argument> arguments = {}) const;

  /// Nothing unless the engine has compiled it. The arguments must always be for the same variables.
  std::optional<Value> quickValueIn(Queries& state, std::span<const Argument> arguments) const {
    return expr_->op == Op::Constant ? expr_->value : state.quickValueOf(*expr_, id_, arguments);
  }

  /// Throws what valueIn() would.
  void raiseErrorsIn(StateEvaluator& evaluator) const {
    if (!isCompiled() || evaluator.queries().smallCounts() == nullptr) valueIn(evaluator);
  }

  bool isCompiled() const { return program_ != nullptr; }

 private:
  struct Program;

  const Expr* expr_;
  size_t variables_;
  uint64_t id_;
  std::unique_ptr<Program> program_;
};

}  // namespace pidmc
