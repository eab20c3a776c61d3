#pragma once

#include <map>
#include <set>

#include "formats/promela/tokens.hpp"
#include "model/function_ref.hpp"

namespace pidmc::promela {

/// Makes a Program of tokens. Throws Mistake.
class Parser {
 public:
  /// The tokens after the model's End are the formulas of `asked`, which has their names and kinds.
  static Program parse(std::vector<Token> tokens, std::vector<Formula> asked);

 private:
  struct Inline {
    std::vector<std::string> parameters;
    std::vector<Token> body;
  };
  /// Where the statements at hand stand.
  struct Setting {
    bool inAtomic = false;
    uint32_t dStep = kNoIndex, unless = kNoIndex, loopExit = kNoIndex;
    uint32_t expansion = 0;        ///< each call of an inline has labels of its own
    const Term* result = nullptr;  ///< what an inline's `return` assigns to
  };
  struct Goto {
    uint32_t node, expansion;
    Token label;
  };
  /// A piece of the graph: its first node, and the one whose `next` is yet to be set, if any.
  struct Piece {
    uint32_t first, last;
  };
  enum class Part : uint8_t { Block, Option, Round };
  class Nesting;

  // In parse_units.cpp: the token stream, and what stands outside a body.
  const Token& peek(size_t ahead = 0) const { return (*tokens_)[std::min(at_ + ahead, tokens_->size() - 1)]; }
  const Token& next();
  bool accept(std::string_view text) { return peek().is(text) && (next(), true); }
  void expect(std::string_view text);
  [[noreturn]] void expected(const std::string& what) const;
  const Token& name(const std::string& what);
  void refuseUnsupported() const;
  std::vector<Token> braced();
  std::string textFrom(size_t first) const;
  void readAside(const std::vector<Token>& tokens, FunctionRef<void()> read);
  void unit();
  void mtypes();
  void typeDefinition();
  void inlineDefinition();
  void proctype();
  void parameters();
  void body(Proctype& proctype);
  void laterUnit();
  void checkCalls();

  // In parse_declarations.cpp.
  bool startsDeclaration() const;
  Type type();
  void declarations(bool isField, FunctionRef<void(uint32_t declaration, size_t firstToken)> declared);
  Declaration declarator(Type declared);
  void initialValue(Declaration& declared);
  ChannelType channelType();
  uint32_t declare(Declaration declared);
  uint64_t scalarsIn(const Declaration& declared) const;
  std::optional<uint32_t> lookUp(const std::string& name) const;

  // In parse_statements.cpp.
  uint32_t add(Node::Kind kind, Position at, std::vector<Term> terms = {}, std::string text = {});
  Node& node(uint32_t index) { return proctype_->nodes[index]; }
  Piece joined(Piece first, Piece second);
  Piece sequence(Part part);
  Piece step();
  Piece lateDeclarations();
  Piece statement();
  Piece options(bool loops);
  Piece block(Position at, Part part = Part::Block);
  Piece indivisible();
  Piece withEscape(Piece main, uint32_t firstNode);
  Piece call(const Term* result);
  Piece forLoop();
  Piece select();
  Piece countingLoop(const Term& counter, const Term& from, Term goesOn, const std::string& head,
                     FunctionRef<Piece()> round);
  uint32_t simpleStatement();
  uint32_t communication(Term channel);
  uint32_t run(std::optional<Term> result);
  uint32_t print();
  void resolveGotos();

  // In parse_terms.cpp.
  Term expression(int least = 0);
  Value constant(const std::string& what, Value low, Value high);
  Term formula(Property::Kind kind);
  std::optional<std::pair<std::string, size_t>> operatorAhead() const;
  Term unary();
  std::optional<Term> temporalUnary();
  Term primary();
  Term parenthesised();
  Term builtIn();
  Term reference(uint32_t declaration);
  Term remoteReference(uint32_t proctype);
  Term scalar(Term term) const;
  Term channel(Term term) const;
  void arguments(std::vector<Term>& into, bool receives);

  Program program_;
  const std::vector<Token>* tokens_ = nullptr;
  size_t at_ = 0, expandedTokens_ = 0;
  uint32_t depth_ = 0, brackets_ = 0, expansions_ = 0;
  bool inFormula_ = false;

  std::map<std::string, uint32_t> proctypeNames_, structureNames_;
  std::map<std::string, Value> mtypeValues_;
  std::map<std::string, Inline> inlines_;
  std::vector<std::map<std::string, uint32_t>> scopes_{{}};
  std::vector<std::vector<Token>> laterUnits_;  ///< claims and formulas, which may name what follows them

  Proctype* proctype_ = nullptr;
  uint32_t proctypeIndex_ = kNoIndex;  ///< none in a claim
  Setting setting_;
  std::map<std::pair<std::string, uint32_t>, uint32_t> labels_;
  std::vector<uint32_t> outerExpansions_{0};
  std::vector<Goto> gotos_;
  std::set<std::string> openInlines_;
};

/// Counts a level of recursion while it lives.
class Parser::Nesting {
 public:
  explicit Nesting(Parser& parser);
  Nesting(const Nesting&) = delete;
  ~Nesting() { --parser_.depth_; }

 private:
  Parser& parser_;
};

}  // namespace pidmc::promela
