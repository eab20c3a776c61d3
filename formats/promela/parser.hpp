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
    uint32_t block = 0;
  };
  /// A label, or a `goto` that names one.
  struct Mention {
    uint32_t node, expansion, block;
    Token label;
  };
  /// A piece of the graph: its first node, and the one whose `next` is yet to be set, if any.
  struct Piece {
    uint32_t first, last;
    uint32_t labelled = kNoIndex;  ///< where a label before it goes, if not to the first
  };
  enum class Part : uint8_t { Block, Option, Round };
  class Nesting;

  // In parse_units.cpp: the token stream, and what stands outside a body.
  const Token& peek(size_t ahead = 0) const { return (*tokens_)[std::min(at_ + ahead, tokens_->size() - 1)]; }
  const Token& next();
  bool accept(std::string_view text) {
    const bool isThere = peek().is(text);
    if (isThere) next();
    return isThere;
  }
  void expect(std::string_view text);
  [[noreturn]] void expected(const std::string& what) const;
  const Token& name(const std::string& what);
  void refuseUnsupported() const;
  std::vector<Token> braced();
  std::string textFrom(size_t first) const;
  void readAside(const std::vector<Token>& tokens, FunctionRef<void()> read);
  /// Between brackets, the end of a line does not end a statement.
  void bracketed(std::string_view open, std::string_view close, FunctionRef<void()> read);
  void unit();
  void mtypes();
  void typeDefinition();
  void inlineDefinition();
  void proctype();
  void parameters();
  void body(Proctype& proctype);
  void ownNumberAsLocal();
  void laterUnit();
  void claim(const Token& keyword, const Token* given);
  void traceBlock(const Token& keyword);
  Value priorityOr(Value usual);
  void checkCalls();

  // In parse_declarations.cpp.
  bool startsDeclaration() const;
  Type type();
  void declarations(bool isField, FunctionRef<void(uint32_t declaration, size_t firstToken)> declared);
  Declaration declarator(Type declared);
  void initialValue(Declaration& declared);
  ChannelType channelType();
  uint32_t declare(Declaration declared);
  Value size(const std::string& what, Value low, Value high);
  std::optional<uint32_t> lookUp(const std::string& name, uint32_t origin = kNoIndex) const;

  // In parse_statements.cpp.
  uint32_t add(Node::Kind kind, Position at, std::vector<Term> terms = {}, std::string text = {});
  Node& node(uint32_t index) { return proctype_->nodes[index]; }
  Piece joined(Piece first, Piece second);
  Piece sequence(Part part);
  Piece step();
  Piece lateDeclarations();
  Piece lateList(uint32_t declaration, uint32_t made);
  void dropSecondSkip(Part part, uint32_t before, uint32_t skip, bool isLast);
  void count(uint32_t node, uint32_t more = 0);
  Piece statement();
  Piece options(bool loops);
  Piece block(Position at, Part part = Part::Block);
  Piece indivisible();
  Piece withEscape(Piece main, uint32_t firstNode);
  Piece call(const Term* result);
  uint32_t simpleStatement();
  uint32_t communication(Term channel);
  Term run();
  Piece afterRun(uint32_t made, size_t firstToken);
  uint32_t print();
  // In parse_loops.cpp.
  Piece forLoop();
  Piece select();
  Piece countingLoop(const Term& counter, const Term& from, Term goesOn, const std::string& head,
                     FunctionRef<Piece()> round);

  // In marks.cpp.
  void addLabels(const std::vector<Token>& labels, Piece piece);
  void resolveGotos();
  void passMarksOn(Proctype& proctype);

  // In parse_terms.cpp.
  Term expression(int least = 0);
  Value constant(const std::string& what, Value low, Value high);
  Term formula(Property::Kind kind);
  void noteAmbiguity(Op op, const Term& right, Position at);
  Term ownNumber(Position at);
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
  size_t at_ = 0, expandedTokens_ = 0, endOfCall_ = 0;
  uint32_t depth_ = 0, brackets_ = 0, expansions_ = 0;
  bool mayRun_ = false;
  uint32_t pendingRun_ = kNoIndex;  ///< the `run` inside the statement that is being read
  bool inFormula_ = false, inTrace_ = false;
  std::optional<Mistake> ambiguity_;  ///< of the formula at hand

  std::map<std::string, uint32_t> proctypeNames_, structureNames_;
  std::map<std::string, Value> mtypeValues_;
  std::map<std::string, Inline> inlines_;
  std::vector<std::map<std::string, uint32_t>> scopes_{{}};
  std::vector<std::vector<Token>> laterUnits_;  ///< claims and formulas, which may name what follows them

  Proctype* proctype_ = nullptr;
  uint32_t proctypeIndex_ = kNoIndex;  ///< none in a claim
  Setting setting_;
  std::multimap<std::string, Mention> labels_;
  std::vector<uint32_t> outerExpansions_{0}, outerBlocks_{0};
  std::vector<Mention> gotos_;
  uint32_t elements_ = 0;          ///< that Spin has made of the proctype so far
  uint32_t ownNumber_ = kNoIndex;  ///< the local that stands for `_pid`, once a receive has changed that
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
