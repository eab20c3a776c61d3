#pragma once

#include "formats/tnet/symbols.hpp"
#include "formats/tnet/syntax.hpp"

namespace pidmc::tnet {

/// Parses the parts of declarations: expressions, types, arcs, statements and the bodies of transitions.
class Parser {
 public:
  /// `logic` says which temporal words are reserved: those of Ltl, those of Ctl, or none.
  Parser(Lexer& lexer, const Symbols& symbols, Property::Kind logic = Property::Kind::Invariant)
      : lexer_(lexer), symbols_(symbols), logic_(logic) {}

  Term expression() { return binary(kConditionalLevel); }
  Term pattern(std::string_view what = "a place name");
  std::vector<Token> names(std::string_view what);
  void arcs(std::vector<ArcSyntax>& into);
  TransitionSyntax transitionBody();

  // In type_parser.cpp.
  Term type() { return typeOrSet(false); }
  /// The name of a variable that is being declared, and the `:` after it.
  Token variableHead();
  /// `NAME: type, ...` up to `close`.
  std::vector<TypedName> typedNames(std::string_view what, std::string_view close);

  // In statement_parser.cpp.
  Block block();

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

  Term atom();
  Term postfixed(Term term);
  Term over(Op op);
  Term recordLiteral(Token name);
  bool startsExpression(const Token& token) const;

  Term typeOrSet(bool maySet);
  Term plainType(bool maySet);
  bool startsGroupedType();
  bool startsPascalArray();

  StatementSyntax statement();
  bool compoundStatement(StatementSyntax& into);
  bool keywordStatement(StatementSyntax& into);
  [[noreturn]] void refuseStepInDeclaration(const StatementSyntax& declaration);
  void assignmentOrCall(StatementSyntax& into);
  void assignedValue(StatementSyntax& into);
  bool takesKeyword(std::string_view keyword);

  // In foreign_parser.cpp.
  std::optional<BinaryOperator> nextForeignOperator();
  Term joinForeign(const BinaryOperator& found, Token token, Term left, Term right);
  void refuseTwoReadings(std::string_view spelling, const Term& left, const Term& right, size_t offset);
  void refuseOpenPrefix(const Term& left, const Term& right, size_t offset);
  std::optional<Term> foreignPrefix();
  bool actsAsPrefix();

  Lexer& lexer_;
  const Symbols& symbols_;
  Property::Kind logic_;
  size_t nesting_ = 0, typeNesting_ = 0, blockNesting_ = 0, copiedTerms_ = 0;
  bool receives_ = false;     ///< an argument may be `?x`
  bool beforeBlock_ = false;  ///< a type's name and a `{` are no record
};

}  // namespace pidmc::tnet
