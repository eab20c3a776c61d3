#pragma once

#include "model/evaluate.hpp"
#include "model/state.hpp"

namespace pidmc {

/// Evaluates what expressions ask of a concrete state. Throws ModelError.
class Evaluator {
 public:
  /// The values that a range has in some state.
  struct Range {
    const Domain* finite = nullptr;
    Value list = ValuePool::kEmptyList;  ///< unless it is a finite type
    uint64_t size = 0;
  };

  virtual ~Evaluator() = default;

  Value value(const Expr& expr, Value* variables) { return evaluate(expr, variables, *this); }
  virtual Value observe(const Expr& expr, Value* variables);

  Range rangeOf(const Expr& range, Value* variables);
  Value valueAt(const Range& range, uint64_t index) {
    return range.finite != nullptr ? pool().valueAt(*range.finite, index) : pool().item(range.list, index);
  }
  /// Where an Index looks in its array.
  uint64_t positionOf(const Expr& index, Value* variables);
  /// Whether a token matches the first `columns` of `pattern`.
  bool matches(const std::vector<Expr>& pattern, size_t columns, const Value* token, Value* variables);

 protected:
  virtual const State& state() = 0;
  ValuePool& pool() { return *state().pool; }

 private:
  Value look(const Expr& expr, Value* variables);
  Value quantify(const Expr& expr, Value* variables);
  Value tryValues(const Expr& expr, Value* variables);
  Value lookAtData(const Expr& expr, Value* variables);
  Value countTokens(const Expr& expr, Value* variables);
  Value localOf(const Expr& expr, Value* variables);
  void requireFit(const Expr& fit, const Domain& type, Value value);

  bool quantifying_ = false;
  uint64_t valuesTried_ = 0;
};

/// The view of a running thread, or of a `do` block, which also sees its locals and can make pids.
class Actor : public Evaluator {
 public:
  /// The locals are those of `self`, or else start at `frame`.
  Actor(State& state, uint32_t self) : Actor(state, self, state.pids[self].frame) {}
  Actor(State& state, uint32_t self, uint32_t frame) : state_(state), self_(self), frame_(frame) {}

  Value observe(const Expr& expr, Value* variables) override;

  /// The index in State::cells of a Shared or a Local.
  size_t cellOf(const Expr& variable) const {
    return variable.index() + (variable.op == Op::Local ? frame_ : 0);
  }
  /// The cell that changes when `target` is given the value `part`, and its new value.
  std::pair<size_t, Value> assignment(const Expr& target, Value part, Value* variables);
  /// Carries out a Spawn, and returns the new pid.
  uint32_t spawn(const Instruction& instruction, Value* variables);

 protected:
  const State& state() override { return state_; }

 private:
  State& state_;
  uint32_t self_, frame_;
};

/// Whether some thread of a process stands at no label that starts with `end`.
bool hasUnfinishedThread(const State& state);

}  // namespace pidmc
