#pragma once

#include "formats/tnet/symbols.hpp"
#include "formats/tnet/syntax.hpp"

namespace pidmc::tnet {

struct Typed {
  Expr expr;
  Domain type;  ///< only its kind and enumeration matter
  bool temporal = false;
};

/// Resolves the names of expressions, checks their types and folds their constants.
class Checker {
 public:
  enum class Context : uint8_t { Constant, Init, Transition, Property };

  Checker(const Net& net, const Symbols& symbols, const input::Reporter& reporter, Context context)
      : net_(net), symbols_(symbols), reporter_(reporter), context_(context) {}

  Scope& scope() { return scope_; }

  Typed check(const Term& term);
  /// Checks a term that must have type `wanted` and no temporal operator.
  Expr checkAs(const Term& term, const Domain& wanted);
  /// Checks a truth value that may have temporal operators.
  Typed checkFormula(const Term& term);

  /// The value of a checked expression without variables.
  Value valueOf(const Expr& expr) const;
  /// These two see no variables.
  Value constantInteger(const Term& term) const;
  Domain domain(const DomainSyntax& syntax) const;

  /// The place of a pattern, which needs an argument for each column or, if `mayBeBare`, none at all.
  uint32_t placeOf(const Term& pattern, bool mayBeBare) const;
  /// Whether the term is a name that no declaration or keyword explains.
  bool namesVariable(const Term& term) const;
  void requireType(const Domain& found, const Domain& wanted, size_t offset) const;

  /// While set, new pids are refused: they do not exist when the marking is tested.
  bool beforeSpawning = false;
  /// Whether a formula may also be what other tools allow.
  bool foreign = false;

 private:
  Typed checkExpecting(const Term& term, const Domain& hint);
  Typed name(const Token& token);
  Typed variable(const Token& token);
  Typed operation(const Term& term);
  Typed logical(const Term& term);
  Typed comparison(const Term& term);
  Typed conditional(const Term& term);
  Typed call(const Term& term);
  Typed quantifier(const Term& term);
  Expr match(Op op, const Term& pattern, Position at);
  Expr uniform(Op op, const Term& term, const Domain& operands);
  std::pair<Typed, Typed> sameType(const Term& left, const Term& right);
  Typed temporalChoice(const Expr& condition, Expr then, Expr otherwise);
  void countCopy(const Expr& expr);
  void requireProperty(const Token& token) const;
  void refuseTemporal(const Typed& typed, const Term& term) const;
  std::string describe(const Domain& type) const;

  // In check_foreign.cpp.
  bool namesPlace(const Term& term) const;
  bool isTruthValue(const Term& term) const;
  std::optional<Term> withPrefixLifted(const Term& comparison) const;
  std::optional<Typed> foreignName(const Token& token) const;
  std::optional<Typed> foreignTruthValue(const Term& term);

  const Net& net_;
  const Symbols& symbols_;
  const input::Reporter& reporter_;
  Context context_;
  Scope scope_;
  size_t copiedTerms_ = 0;
};

}  // namespace pidmc::tnet
