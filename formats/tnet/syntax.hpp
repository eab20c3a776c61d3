#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "formats/tnet/lexer.hpp"

// The model language as written, before names and types are known.
namespace pidmc::tnet {

struct Term {
  enum class Kind : uint8_t {
    Number,
    Name,
    Operator,  ///< `op` on the operands; a quantifier has a Pattern and its body
    Call,
    Pattern,  ///< a place, or the transition of `enabled`, with its arguments
    Over,     ///< the quantifier `op` of the variable `token`, with its range and its body
    Index,
    Field,  ///< its token is the field's name
    At,     ///< its token is the label
    SetLiteral,
    RecordLiteral,  ///< its token is the type's name, and its operands are Fields
    Any,            ///< its token is the type's name
    Receive,        ///< `?x`
    // Types. A Name may be one too.
    Range,
    Optional,
    ArrayType,  ///< the index, then the element
    SetType,
    QueueType,  ///< the capacity, then the element
  };

  Kind kind = Kind::Name;
  Token token;
  Op op = Op::Constant;
  std::vector<Term> operands;
  uint32_t depth = 1;
  bool grouped = false;    ///< it stands in parentheses
  uint32_t operandAt = 0;  ///< where the text after a foreign prefix starts

  bool spellsType() const {
    return kind == Kind::Range || kind == Kind::Optional || kind == Kind::ArrayType ||
           kind == Kind::SetType || kind == Kind::QueueType;
  }

  bool isWildcard() const { return kind == Kind::Name && token.is("_"); }
};

inline bool hasTemporalOperator(const Term& term) {
  return isTemporal(term.op) || std::ranges::any_of(term.operands, hasTemporalOperator);
}

/// `NAME in domain`, after `for` or `choose`.
struct Ranging {
  Token variable;
  Term domain;
};

struct ArcSyntax {
  Term pattern;
  std::optional<Term> weight;
  std::vector<Ranging> loops;
  std::optional<Term> condition;
};

struct SpawnSyntax {
  Token child;
  Token parent;
};

struct StatementSyntax;
using Block = std::vector<StatementSyntax>;

struct StatementSyntax {
  enum class Kind : uint8_t {
    Declare,
    Assign,
    Push,
    Pop,
    Skip,
    Await,
    Assert,
    Choose,
    Spawn,
    Join,
    Take,
    Read,
    Absent,
    Give,
    If,
    While,
    Either,
    For,
    Loop,
    Break,
    Continue,
    Return,
    Call,
    Atomic,
  };

  Kind kind = Kind::Skip;
  Token token;       ///< its first, after the labels
  uint32_t end = 0;  ///< of its text, without the blocks of an `if`, a `while` or a `for`
  std::vector<Token> labels;
  std::optional<Term> target;  ///< what is assigned, declared or counted
  std::optional<Term> type;    ///< of a declaration, or the range of `choose` and `for`
  std::vector<Term> values;    ///< a queue comes first; an `if` has one for each test
  Op update = Op::Constant;    ///< Add for `+=`, and Subtract for `-=`
  std::vector<ArcSyntax> arcs;
  std::vector<Block> blocks;
};

struct TypedName {
  Token name;
  Term type;
};

/// A process, a procedure or a `def`.
struct RoutineSyntax {
  Token name;
  std::vector<TypedName> parameters;
  Block body;
  std::optional<Term> value;
};

struct TransitionSyntax {
  std::vector<ArcSyntax> takes, reads, gives, absents;
  std::vector<Ranging> choices;
  std::vector<Term> guards;
  std::vector<Token> threads;  ///< of `thread`, `exit` and `from`
  std::vector<Token> exits, resets;
  std::vector<SpawnSyntax> spawns;
  std::optional<Term> priority;
  std::optional<Block> body;
};

struct BinaryOperator {
  std::string_view spelling;
  Op op;
  int level;  ///< the higher, the tighter
};

constexpr int kConditionalLevel = 1, kUnaryLevel = 10, kPrimaryLevel = 11;

constexpr BinaryOperator kBinaryOperators[] = {
    {"->", Op::Implies, 2},   {"||", Op::Or, 3},      {"&&", Op::And, 4},          {"U", Op::Until, 5},
    {"R", Op::Release, 5},    {"==", Op::Equal, 6},   {"!=", Op::NotEqual, 6},     {"<", Op::Less, 7},
    {"<=", Op::LessEqual, 7}, {">", Op::Greater, 7},  {">=", Op::GreaterEqual, 7}, {"+", Op::Add, 8},
    {"-", Op::Subtract, 8},   {"*", Op::Multiply, 9}, {"/", Op::Divide, 9},        {"%", Op::Modulo, 9},
    {"in", Op::Member, 7},
};

constexpr bool groupsToTheRight(Op op) { return op == Op::Implies || op == Op::Until || op == Op::Release; }

struct Function {
  std::string_view name;
  Op op;
  size_t arguments;
};

constexpr Function kFunctions[] = {
    {"min", Op::Min, 2},
    {"max", Op::Max, 2},
    {"abs", Op::Abs, 1},
    {"succ", Op::Successor, 1},
    {"pred", Op::Predecessor, 1},
    {"parent", Op::Parent, 2},
    {"ancestor", Op::Ancestor, 2},
    {"prev_sibling", Op::PrevSibling, 2},
    {"elder_sibling", Op::ElderSibling, 2},
    {"alive", Op::Alive, 1},
    {"count", Op::Count, 1},
    {"enabled", Op::Enabled, 1},
};

inline const Function* findFunction(const Token& name) {
  for (const Function& function : kFunctions) {
    if (name.is(function.name)) return &function;
  }
  return nullptr;
}

/// Bounds the growth of a formula when operators that need an operand twice are spelt out.
constexpr size_t kMaxCopiedTerms = 10'000;

struct PropertyKeyword {
  std::string_view spelling;
  Property::Kind kind;
};

constexpr PropertyKeyword kPropertyKeywords[] = {
    {"invariant", Property::Kind::Invariant},
    {"reachable", Property::Kind::Reachable},
    {"bound", Property::Kind::Bound},
    {"ltl", Property::Kind::Ltl},
    {"ctl", Property::Kind::Ctl},
};

}  // namespace pidmc::tnet
