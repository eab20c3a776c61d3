#pragma once

#include "formats/promela/control.hpp"
#include "passes/ranges.hpp"
#include "passes/routine.hpp"

namespace pidmc::promela {

/// A term as an expression of an outline, with C's meaning. `leaf` is asked for all that is neither a number
/// nor an operation.
Expr outlineOf(const Term& term, FunctionRef<Expr(const Term&)> leaf);

/// Some number in that range, which may depend on the operands and on anything else.
Expr opaque(Interval values, std::vector<Expr> operands = {});

/// A proctype in the form that the passes take. The points are those of its Control, and each option is a
/// step. A global is the Shared with its declaration's index, and a Field is numbered likewise.
class Outline {
 public:
  Outline(const Program& program, uint32_t proctype, const Control& control);
  Outline(Outline&&) = default;

  Routine routine;

 private:
  std::vector<Instruction> bodyOf(uint32_t node) const;
  Expr expressionOf(const Term& term) const;

  const Program& program_;
  const uint32_t proctype_;
  const Control& control_;
  std::map<uint32_t, std::vector<Instruction>> bodies_;  ///< by node
};

}  // namespace pidmc::promela
