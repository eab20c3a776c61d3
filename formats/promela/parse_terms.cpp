// The Parser's expressions and formulas.
#include <fmt/core.h>

#include <array>

#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/input/logics.hpp"
#include "formats/input/names.hpp"
#include "formats/promela/parser.hpp"
#include "formats/promela/ranges.hpp"

namespace pidmc::promela {
namespace {

struct Binary {
  std::string_view spellings;
  int level;
  Op op;
};

/// All group to the left, as in Spin. Those that are no operator of the model have Op::Constant.
constexpr int kUntilLevel = 3;
constexpr std::array<Binary, 23> kBinaries = {{{"-> implies", 0, Op::Implies},
                                               {"<-> equivalent", 0, Op::Constant},
                                               {"|| \\/", 1, Op::Or},
                                               {"&& /\\", 2, Op::And},
                                               {"U until stronguntil", kUntilLevel, Op::Until},
                                               {"V release", kUntilLevel, Op::Release},
                                               {"W weakuntil", kUntilLevel, Op::Constant},
                                               {"|", 4, Op::BitOr},
                                               {"^", 5, Op::BitXor},
                                               {"&", 6, Op::BitAnd},
                                               {"==", 7, Op::Equal},
                                               {"!=", 7, Op::NotEqual},
                                               {"<", 8, Op::Less},
                                               {"<=", 8, Op::LessEqual},
                                               {">", 8, Op::Greater},
                                               {">=", 8, Op::GreaterEqual},
                                               {"<<", 9, Op::Constant},
                                               {">>", 9, Op::Constant},
                                               {"+", 10, Op::Add},
                                               {"-", 10, Op::Subtract},
                                               {"*", 11, Op::Multiply},
                                               {"/", 11, Op::Quotient},
                                               {"%", 11, Op::Remainder}}};

const Binary* binaryFor(std::string_view sign) {
  const auto* found = std::ranges::find_if(
      kBinaries, [&](const Binary& binary) { return input::isOneOf(sign, binary.spellings); });
  return found != kBinaries.end() ? found : nullptr;
}

Term combined(const Binary& binary, Term left, Term right, Position at) {
  constexpr size_t kMostRepeatedTerms = 10'000;
  const Position start = left.at;
  if (binary.op == Op::Constant && binary.level <= kUntilLevel &&
      input::sizeOf(left) + input::sizeOf(right) > kMostRepeatedTerms)
    throw Mistake{at, "this formula is too large"};
  if (binary.spellings.starts_with("<->"))
    return Term::apply(
        Op::And,
        {Term::apply(Op::Implies, {left, right}, start), Term::apply(Op::Implies, {right, left}, start)},
        start);
  if (binary.spellings.starts_with('W'))
    return Term::apply(
        Op::Or, {Term::apply(Op::Globally, {left}, start), Term::apply(Op::Until, {left, right}, start)},
        start);
  if ((binary.op == Op::And || binary.op == Op::Or) && left.op == binary.op) {
    left.operands.push_back(std::move(right));
    return left;
  }
  Term result{binary.op == Op::Constant ? Term::Kind::Shift : Term::Kind::Operator,
              start,
              binary.spellings == "<<" ? 1 : 0,
              {},
              binary.op};
  result.operands.push_back(std::move(left));
  result.operands.push_back(std::move(right));
  return result;
}

/// Temporal operators stand only below logical ones, and in CTL each has its quantifier.
void checkLogic(const Term& term, Property::Kind kind, bool mayBeTemporal, bool isQuantified) {
  const bool isQuantifier = term.op == Op::AllPaths || term.op == Op::SomePath,
             isTemporal = pidmc::isTemporal(term.op);
  if (isTemporal && !mayBeTemporal) throw Mistake{term.at, "a temporal operator cannot stand here"};
  if (isQuantifier ? kind != Property::Kind::Ctl || isQuantified
                   : isQuantified != (isTemporal && kind == Property::Kind::Ctl) ||
                         (isQuantified && term.op == Op::Release))
    throw Mistake{term.at,
                  "in CTL each temporal operator follows A or E, as in AG p or E(p U q); in LTL none does"};
  const bool isLogical =
      term.op == Op::Not || term.op == Op::And || term.op == Op::Or || term.op == Op::Implies;
  for (const Term& operand : term.operands)
    checkLogic(operand, kind, mayBeTemporal && (isTemporal || isLogical), isQuantifier);
}

}  // namespace

Term Parser::formula(Property::Kind kind) {
  inFormula_ = true;
  ambiguity_.reset();
  Term term = scalar(expression());
  inFormula_ = false;
  checkLogic(term, kind, kind == Property::Kind::Ltl || kind == Property::Kind::Ctl, false);
  return term;
}

/// `spin -f` gives `&&`, `||`, `->` and `<->` one rank, unless they join plain values inside parentheses.
void Parser::noteAmbiguity(Op op, const Term& right, Position at) {
  if (!inFormula_ || right.isGrouped || (right.op != Op::And && right.op != Op::Or)) return;
  bool isTemporal = false;
  right.forEachPart([&](const Term& part) { isTemporal |= pidmc::isTemporal(part.op); });
  if (op == Op::Or && brackets_ != 0 && !isTemporal) return;
  ambiguity_ = {at,
                "'spin -f' and an 'ltl' block group these operators differently; put parentheses round the "
                "part that is meant"};
}

Value Parser::constant(const std::string& what, Value low, Value high) {
  const Term term = expression();
  const std::optional<Value> value = constantValue(term);
  if (!value || *value < low || *value > high)
    throw Mistake{term.at, fmt::format("{} must be a constant from {} to {}", what, low, high)};
  return *value;
}

/// Its spelling, and the number of its tokens.
std::optional<std::pair<std::string, size_t>> Parser::operatorAhead() const {
  if (inFormula_ && peek().is("<") && peek(1).is("->")) return std::pair("<->", 2);
  const Binary* const binary = peek().kind != Token::Kind::String ? binaryFor(peek().text) : nullptr;
  if (binary == nullptr || (!inFormula_ && (binary->level == 0 || binary->level == kUntilLevel)))
    return std::nullopt;
  // The end of a line ends a statement.
  if (peek().is("-") && peek().startsLine && proctype_ != nullptr && brackets_ == 0) return std::nullopt;
  return std::pair(peek().text, 1);
}

Term Parser::expression(int least) {
  const Nesting nesting(*this);
  Term left = unary();
  const uint32_t depth = depth_;
  for (auto sign = operatorAhead(); sign && binaryFor(sign->first)->level >= least; sign = operatorAhead()) {
    const Binary& binary = *binaryFor(sign->first);
    const Position at = peek().at;
    at_ += sign->second;
    // A long chain nests to the left.
    depth_ += left.op != binary.op || (binary.op != Op::And && binary.op != Op::Or);
    left = scalar(std::move(left));
    Term right = scalar(expression(binary.level + 1));
    if (binary.level < 2) noteAmbiguity(binary.op, right, at);
    left = combined(binary, std::move(left), std::move(right), at);
    left.isGrouped = binary.level == kUntilLevel;
  }
  depth_ = depth;
  return left;
}

std::optional<Term> Parser::temporalUnary() {
  const Position at = peek().at;
  const std::string word =
      lookUp(peek().text) || mtypeValues_.contains(peek().text) || proctypeNames_.contains(peek().text)
          ? ""
          : peek().text;
  const auto above = [&](Op op, size_t tokens) {
    at_ += tokens;
    return Term::apply(op, {scalar(expression(kUntilLevel + 1))}, at);
  };
  if (peek().is("[") && peek(1).is("]")) return above(Op::Globally, 2);
  if (peek().is("<") && peek(1).is(">")) return above(Op::Finally, 2);
  if (input::isOneOf(word, "always G")) return above(Op::Globally, 1);
  if (input::isOneOf(word, "eventually F")) return above(Op::Finally, 1);
  if (input::isOneOf(word, "next X")) return above(Op::Next, 1);
  if (!input::isOneOf(word, "A E AG AF AX EG EF EX")) return std::nullopt;
  if (word.size() == 1) return above(input::prefixOperator(word[0]), 1);
  return Term::apply(input::prefixOperator(word[0]), {above(input::prefixOperator(word[1]), 1)}, at);
}

Term Parser::unary() {
  const Nesting nesting(*this);
  const Position at = peek().at;
  if (std::optional<Term> temporal = inFormula_ ? temporalUnary() : std::nullopt) return std::move(*temporal);
  if (accept("!")) return Term::apply(Op::Not, {scalar(unary())}, at);
  if (accept("!!")) return Term::apply(Op::Not, {Term::apply(Op::Not, {scalar(unary())}, at)}, at);
  if (accept("~")) return Term::apply(Op::Subtract, {Term::number(-1, at), scalar(unary())}, at);
  if (!accept("-")) return primary();
  Term operand = scalar(unary());
  if (operand.kind == Term::Kind::Number) return Term::number(wrapped(-operand.value, kInt), at);
  return Term::apply(Op::Subtract, {Term::number(0, at), std::move(operand)}, at);
}

Term Parser::parenthesised() {
  expect("(");
  ++brackets_;
  Term term = expression();
  if (!inFormula_ && accept("->")) {
    term = Term::apply(Op::Implies, {scalar(term), scalar(expression())}, term.at);
    if (!peek().is(":")) expected("':'");
  }
  if (term.op == Op::Implies && accept(":")) {
    term.op = Op::Conditional;
    term.operands.push_back(scalar(expression()));
  }
  --brackets_;
  expect(")");
  term.isGrouped = true;
  return term;
}

Term Parser::primary() {
  const Token& token = peek();
  if (token.is("(")) return parenthesised();
  if (token.kind == Token::Kind::Number) {
    if (token.value > UINT32_MAX) throw Mistake{token.at, "this number does not fit 32 bits"};
    return Term::number(wrapped(next().value, kInt), token.at);
  }
  if (token.kind != Token::Kind::Word) expected("an expression");
  const std::optional<uint32_t> variable = lookUp(token.text, token.origin);
  if (variable != lookUp(token.text))
    program_.corrections.push_back({token.at, "an inline's local stood for its argument of the same name"});
  if (const auto named = proctypeNames_.find(token.text);
      named != proctypeNames_.end() && (!variable || peek(1).is("@")))
    return remoteReference(named->second);
  if (const auto member = mtypeValues_.find(token.text); member != mtypeValues_.end())
    return Term::number(member->second, next().at);
  if (!variable) return builtIn();
  Term term = reference(*variable);
  if (!input::isOneOf(peek().text, "? ??") || !peek(1).is("[")) return term;
  Term poll{Term::Kind::Poll, term.at, next().is("??") ? 1 : 0, {channel(term)}};
  bracketed("[", "]", [&] { arguments(poll.operands, true); });
  return poll;
}

Term Parser::builtIn() {
  using Kind = Term::Kind;
  const Position at = peek().at;
  if (accept("true") || accept("skip")) return Term::number(1, at);
  if (accept("false")) return Term::number(0, at);
  if (peek().is("_pid") && proctypeIndex_ == kNoIndex)
    throw Mistake{at, "'_pid' has a value only inside a process"};
  const bool watches = inFormula_ || (proctype_ != nullptr && proctypeIndex_ == kNoIndex);
  if (proctype_ == nullptr && !inFormula_ &&
      input::isOneOf(peek().text, "timeout enabled pc_value get_priority"))
    throw Mistake{at, "'" + peek().text + "' has no value before the processes have started"};
  for (const auto& [word, kind] : {std::pair{"_pid", Kind::Pid},
                                   {"_nr_pr", Kind::ProcessCount},
                                   {"_last", Kind::Last},
                                   {"timeout", Kind::Timeout},
                                   {"np_", Kind::NonProgress}}) {
    if (accept(word)) return {kind, at, proctypeIndex_};
  }
  if (watches && accept("deadlock")) return {Kind::Deadlock, at};
  for (const auto& [word, kind] :
       {std::pair{"enabled", Kind::Enabled}, {"pc_value", Kind::PcValue}, {"get_priority", Kind::Priority}}) {
    if (accept(word)) return {kind, at, 0, {scalar(parenthesised())}};
  }
  if (input::isOneOf(peek().text, "len empty nempty full nfull")) {
    const std::string word = next().text;
    Term asked{word.ends_with("full") ? Kind::Full : Kind::Length, at, 0, {channel(parenthesised())}};
    if (word == "len" || word == "full") return asked;
    return Term::apply(word == "nempty" ? Op::NotEqual : Op::Equal, {std::move(asked), Term::number(0, at)},
                       at);
  }
  if (peek().is("run")) return run();
  refuseUnsupported();
  const bool followsDots = at_ != 0 && (*tokens_)[at_ - 1].is("..") && !peek().followsSpace;
  const std::string& unknown = name("an expression").text;
  if (followsDots)
    throw Mistake{at, "'" + unknown + "' is not declared; a macro needs a space after the '..'"};
  input::Suggestion suggestion(unknown);
  for (const auto& scope : scopes_) suggestion.considerKeys(scope);
  suggestion.considerKeys(mtypeValues_).considerKeys(inlines_);
  throw Mistake{at, "'" + unknown + "' is not declared; " +
                        suggestion.orElse("declare it before it is used, or define it with -D")};
}

Term Parser::reference(uint32_t declaration) {
  Term term{Term::Kind::Variable, next().at, declaration};
  for (;;) {
    const Declaration& declared = program_.declarations[term.declaration()];
    if (peek().is("[") && !(inFormula_ && peek(1).is("]"))) {
      bracketed("[", "]", [&, at = peek().at] {
        Term index = scalar(expression());
        // To Spin, any variable is an array of one.
        if (declared.length == 0 && constantValue(index) != 0)
          throw Mistake{at, "'" + declared.name + "' is no array"};
        if (declared.length != 0) term = {Term::Kind::Index, term.at, 0, {term, std::move(index)}};
      });
    }
    if (!accept(".")) return term;
    if (declared.type.kind != Type::Kind::Structure ||
        (declared.length != 0 && term.kind != Term::Kind::Index))
      throw Mistake{term.at,
                    "'" + declared.name +
                        (declared.type.kind != Type::Kind::Structure ? "' has no fields"
                                                                     : "' is an array, and needs an index")};
    const Structure& structure = program_.structures[declared.type.index];
    const Token& wanted = name("the name of a field");
    const auto field = std::ranges::find(structure.fields, wanted.text,
                                         [&](uint32_t index) { return program_.declarations[index].name; });
    if (field == structure.fields.end())
      throw Mistake{wanted.at, fmt::format("'{}' has no field '{}'", structure.name, wanted.text)};
    term = {Term::Kind::Field, term.at, *field, {term}};
  }
}

Term Parser::remoteReference(uint32_t proctype) {
  Term term{Term::Kind::At, next().at, proctype};
  std::optional<Term> number;
  if (accept("[")) {
    number = scalar(expression());
    expect("]");
  }
  if (accept("@")) {
    term.name = name("a label").text;
  } else {
    if (!accept(":")) expected("'@' and a label, or ':' and a variable");
    const Proctype& owner = program_.proctypes[proctype];
    const auto local = std::ranges::find(owner.locals, peek().text,
                                         [&](uint32_t index) { return program_.declarations[index].name; });
    if (local == owner.locals.end()) expected("a variable of '" + owner.name + "'");
    term.kind = Term::Kind::Remote;
    term.operands.push_back(scalar(reference(*local)));
  }
  if (number) term.operands.push_back(std::move(*number));
  return term;
}

Term Parser::scalar(Term term) const {
  if (!term.isReference() || program_.isScalar(term)) return term;
  const Declaration& declared = program_.declarations[term.declaration()];
  const bool isArray = declared.length != 0 && term.kind != Term::Kind::Index;
  throw Mistake{term.at, "'" + declared.name +
                             (isArray ? "' is an array, and needs an index"
                                      : "' is a structure; name one of its fields")};
}

Term Parser::channel(Term term) const {
  if (!term.isReference() || program_.declarations[term.declaration()].type.kind != Type::Kind::Chan)
    throw Mistake{term.at, "this is no channel"};
  return scalar(std::move(term));
}

Term Parser::ownNumber(Position at) {
  program_.warnings.push_back({at,
                               "as in pan, this takes any value, and a receive puts it into '_pid'; to match "
                               "the number, write eval(_pid)"});
  if (ownNumber_ == kNoIndex)
    ownNumber_ = declare({.name = "_pid", .at = at, .initial = {{Term::Kind::Pid, at, proctypeIndex_}}});
  return {Term::Kind::Variable, at, ownNumber_};
}

/// `a, b, c` or `a(b, c)`, with each structure as its scalars.
void Parser::arguments(std::vector<Term>& into, bool receives) {
  const Nesting nesting(*this);
  const auto inBrackets = [&] { bracketed("(", ")", [&] { arguments(into, receives); }); };
  do {
    const Position at = peek().at;
    if (receives && peek().is("(")) {
      inBrackets();
    } else if (receives && accept("_")) {
      into.push_back({Term::Kind::Discard, at});
    } else if (receives && accept("eval")) {
      for (const Term& wanted : program_.scalarsOf(parenthesised()))
        into.push_back({Term::Kind::Eval, at, 0, {wanted}});
    } else if (receives && proctypeIndex_ != kNoIndex && accept("_pid")) {
      into.push_back(ownNumber(at));
    } else {
      Term given = receives ? unary() : expression();
      if (receives && !given.isReference() && !constantValue(given))
        throw Mistake{at, "a field is received into a variable, or matched with a constant or eval()"};
      if (receives && !given.isReference()) given = {Term::Kind::Eval, at, 0, {std::move(given)}};
      std::ranges::move(program_.scalarsOf(given), std::back_inserter(into));
    }
    if (peek().is("(") && (brackets_ != 0 || !peek().startsLine)) inBrackets();
  } while (accept(","));
}

}  // namespace pidmc::promela
