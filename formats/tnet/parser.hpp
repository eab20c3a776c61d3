#pragma once

#include "formats/tnet/syntax.hpp"

namespace pidmc::tnet {

/// Parses the parts of declarations: expressions, domains, arcs and the bodies of transitions.
class Parser {
 public:
  /// `logic` says which temporal words are reserved: those of Ltl, those of Ctl, or none.
  explicit Parser(Lexer& lexer, Property::Kind logic = Property::Kind::Invariant)
      : lexer_(lexer), logic_(logic) {}

  Term expression() { return binary(kConditionalLevel); }
  Term pattern(std::string_view what = "a place name");
  DomainSyntax domain();
  std::vector<Token> names(std::string_view what);
  void arcs(std::vector<ArcSyntax>& into);
  TransitionSyntax transitionBody();

 private:
  Term binary(int loosest);
  std::optional<BinaryOperator> nextOperator();
  Term join(Op op, Token token, Term left, Term right);
  Term unary();
  Term pathQuantifier();
  Term primary();
  void arguments(Term& into);
  Term combine(Op op, Token token, Term first);
  void append(Term& into, Term operand);
  Ranging ranging();
  void clause(TransitionSyntax& into);
  void threadClause(TransitionSyntax& into);

  // In foreign_parser.cpp.
  std::optional<BinaryOperator> nextForeignOperator();
  Term joinForeign(const BinaryOperator& found, Token token, Term left, Term right);
  void refuseTwoReadings(std::string_view spelling, const Term& left, const Term& right, size_t offset);
  void refuseOpenPrefix(const Term& left, const Term& right, size_t offset);
  std::optional<Term> foreignPrefix();
  bool actsAsPrefix();

  Lexer& lexer_;
  Property::Kind logic_;
  size_t nesting_ = 0, copiedTerms_ = 0;
};

}  // namespace pidmc::tnet
