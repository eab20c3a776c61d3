#include "formats/tnet/parser.hpp"

#include <algorithm>

#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/input/logics.hpp"

namespace pidmc::tnet {
namespace {

bool isWordAmong(const Token& token, std::string_view words) {
  return token.kind == Token::Kind::Word && input::isOneOf(token.text, words);
}

}  // namespace

void Parser::append(Term& into, Term operand) {
  into.depth = std::max(into.depth, operand.depth + 1);
  if (into.depth > kMaxExpressionDepth) input::refuseNesting(lexer_.reporter(), into.token.offset);
  into.operands.push_back(std::move(operand));
}

Term Parser::combine(Op op, Token token, Term first) {
  Term result{Term::Kind::Operator, std::move(token), op};
  append(result, std::move(first));
  return result;
}

Term Parser::join(Op op, Token token, Term left, Term right) {
  const bool extendsChain = left.op == op && (op == Op::And || op == Op::Or || op == Op::Add);
  if (!extendsChain) left = combine(op, std::move(token), std::move(left));
  left.grouped = false;
  append(left, std::move(right));
  return left;
}

std::optional<BinaryOperator> Parser::nextOperator() {
  if (lexer_.isForeign()) return nextForeignOperator();
  const Token& token = lexer_.peek();
  if (token.kind == Token::Kind::Word && logic_ != Property::Kind::Ltl && !token.is("in"))
    return std::nullopt;
  for (const BinaryOperator& candidate : kBinaryOperators) {
    if (token.is(candidate.spelling)) return candidate;
  }
  return std::nullopt;
}

/// Tells `a ? b : c` from the type `1..N?`.
bool Parser::startsExpression(const Token& token) const {
  return token.kind != Token::Kind::Symbol || !input::isOneOf(token.text, "; = , ) } ] ? :");
}

Term Parser::binary(int loosest) {
  // A level of an expression may cost two here: one for its operator and one for its parentheses.
  if (++nesting_ > 2 * kMaxExpressionDepth)
    lexer_.reporter().fail(lexer_.peek().offset,
                           "with its parentheses, this is nested deeper than the limit of {} levels",
                           2 * kMaxExpressionDepth);
  Term left = unary();
  for (auto found = nextOperator(); found && found->level >= loosest; found = nextOperator()) {
    Token token = lexer_.next();
    Term right = binary(found->level + (groupsToTheRight(found->op) ? 0 : 1));
    left = lexer_.isForeign() ? joinForeign(*found, std::move(token), std::move(left), std::move(right))
                              : join(found->op, std::move(token), std::move(left), std::move(right));
  }
  if (loosest <= kConditionalLevel && lexer_.peek().is("?") && startsExpression(lexer_.peek(1))) {
    left = combine(Op::Conditional, lexer_.next(), std::move(left));
    append(left, expression());
    lexer_.expect(":");
    append(left, expression());
  }
  --nesting_;
  return left;
}

Term Parser::unary() {
  if (auto prefixed = lexer_.isForeign() ? foreignPrefix() : std::nullopt) return std::move(*prefixed);
  const Property::Kind logic = lexer_.isForeign() ? Property::Kind::Invariant : logic_;
  const Token& token = lexer_.peek();
  Op op = Op::Constant;
  if (token.is("!") || token.is("-")) {
    op = token.is("!") ? Op::Not : Op::Negate;
  } else if (logic == Property::Kind::Ltl && isWordAmong(token, "G F X")) {
    op = input::prefixOperator(token.text[0]);
  } else if (logic == Property::Kind::Ctl && isWordAmong(token, "A E AG AF AX EG EF EX")) {
    return pathQuantifier();
  } else if (isWordAmong(token, "forall exists") && lexer_.peek(1).isName() && lexer_.peek(2).is("in")) {
    return over(lexer_.next().is("forall") ? Op::ForallIn : Op::ExistsIn);
  } else if (isWordAmong(token, "forall exists") && lexer_.peek(1).isName() &&
             (lexer_.peek(2).is("(") || lexer_.peek(2).is(":"))) {
    op = token.is("forall") ? Op::Forall : Op::Exists;
  } else {
    return primary();
  }
  Term result{Term::Kind::Operator, lexer_.next(), op};
  if (op == Op::Forall || op == Op::Exists) {
    append(result, pattern());
    lexer_.expect(":");
    append(result, expression());
  } else {
    append(result, binary(kUnaryLevel));
  }
  return result;
}

Term Parser::pathQuantifier() {
  const Token word = lexer_.next();
  Term path{Term::Kind::Operator, word, Op::Until};
  if (word.text.size() == 2) {
    path.op = input::prefixOperator(word.text[1]);
    append(path, binary(kUnaryLevel));
  } else {
    lexer_.expect("[");
    append(path, expression());
    lexer_.expect("U");
    append(path, expression());
    lexer_.expect("]");
  }
  return combine(input::prefixOperator(word.text[0]), word, std::move(path));
}

Term Parser::over(Op op) {
  Ranging range = ranging();
  Term result{Term::Kind::Over, std::move(range.variable), op};
  append(result, std::move(range.domain));
  lexer_.expect(":");
  append(result, expression());
  return result;
}

Term Parser::primary() {
  if (lexer_.peek().kind == Token::Kind::Number) return {Term::Kind::Number, lexer_.next()};
  return postfixed(atom());
}

Term Parser::postfixed(Term term) {
  for (;;) {
    Term outer;
    if (lexer_.peek().is("[")) {
      outer = {Term::Kind::Index, lexer_.next()};
    } else if (lexer_.accept(".")) {
      outer = {Term::Kind::Field, lexer_.name("the name of a field")};
      if (lexer_.peek().is("(") && isWordAmong(outer.token, "empty isEmpty is_empty size len length"))
        lexer_.reporter().fail(outer.token.offset,
                               "there is no such method; write 'size(s)' or 'size(s) == 0'");
    } else if (lexer_.accept("@")) {
      outer = {Term::Kind::At, lexer_.name("a label")};
    } else {
      return term;
    }
    append(outer, std::move(term));
    if (outer.kind == Term::Kind::Index) {
      append(outer, expression());
      lexer_.expect("]");
    }
    term = std::move(outer);
  }
}

Term Parser::atom() {
  if (lexer_.accept("(")) {
    Term inner = expression();
    lexer_.expect(")");
    inner.grouped = true;
    return inner;
  }
  if (lexer_.peek().is("{")) {
    Term set{Term::Kind::SetLiteral, lexer_.next()};
    for (; !lexer_.accept("}"); append(set, expression())) {
      if (!set.operands.empty() && !lexer_.accept(",")) lexer_.expected("',' or '}'");
    }
    return set;
  }
  Term result{Term::Kind::Name, lexer_.name("an expression")};
  if (result.token.is("any") && symbols_.findType(lexer_.peek()) != nullptr && !symbols_.declares("any"))
    return {Term::Kind::Any, lexer_.next()};
  const Domain* const type = symbols_.findType(result.token);
  if (type != nullptr && type->kind == Domain::Kind::Record && !beforeBlock_ && lexer_.accept("{"))
    return recordLiteral(std::move(result.token));
  if (!lexer_.accept("(")) return result;
  result.kind = Term::Kind::Call;
  if (lexer_.isForeign() && isWordAmong(result.token, "FIREABLE fireable") &&
      !lexer_.symbols().declares(result.token.text))
    result.token.text = "enabled";
  if (!isWordAmong(result.token, "count enabled")) {
    arguments(result);
    return result;
  }
  if (result.token.is("count") && lexer_.peek().isName() && lexer_.peek(1).is("in")) {
    result = over(Op::CountIn);
    result.grouped = true;
  } else {
    append(result, postfixed(pattern(result.token.is("count") ? "a place name" : "a transition name")));
  }
  lexer_.expect(")");
  return result;
}

Term Parser::recordLiteral(Token name) {
  Term record{Term::Kind::RecordLiteral, std::move(name)};
  do {
    if (lexer_.peek().is("}")) break;
    Term field{Term::Kind::Field, lexer_.name("the name of a field")};
    lexer_.expect(":");
    append(field, expression());
    append(record, std::move(field));
  } while (lexer_.accept(","));
  lexer_.expect("}");
  return record;
}

void Parser::arguments(Term& into) {
  if (lexer_.accept(")")) return;
  do {
    append(into, receives_ && lexer_.accept("?") ? Term{Term::Kind::Receive, lexer_.name("a variable")}
                                                 : expression());
  } while (lexer_.accept(","));
  lexer_.expect(")");
}

Term Parser::pattern(std::string_view what) {
  Term result{Term::Kind::Pattern, lexer_.name(what)};
  result.grouped = lexer_.accept("(");
  if (result.grouped) arguments(result);
  return result;
}

std::vector<Token> Parser::names(std::string_view what) {
  std::vector<Token> result;
  do {
    result.push_back(lexer_.name(what));
  } while (lexer_.accept(","));
  return result;
}

Ranging Parser::ranging() {
  Token variable = lexer_.name("a variable");
  lexer_.expect("in");
  return {std::move(variable), typeOrSet(true)};
}

void Parser::arcs(std::vector<ArcSyntax>& into) {
  do {
    ArcSyntax arc{pattern()};
    if (lexer_.accept("*")) {
      arc.weight = primary();
      if (nextOperator()) lexer_.expected("the end of the arc (put its weight in parentheses)");
    }
    while (lexer_.accept("for")) arc.loops.push_back(ranging());
    if (lexer_.accept("if")) arc.condition = expression();
    into.push_back(std::move(arc));
  } while (lexer_.accept(","));
}

TransitionSyntax Parser::transitionBody() {
  TransitionSyntax body;
  lexer_.expect("{");
  while (!lexer_.accept("}")) {
    if (lexer_.peek().is("do")) {
      const Token keyword = lexer_.next();
      if (body.body) lexer_.reporter().fail(keyword.offset, "a second 'do'; put all statements in one");
      body.body = block();
      lexer_.accept(";");
      continue;
    }
    clause(body);
    lexer_.expect(";");
  }
  return body;
}

void Parser::clause(TransitionSyntax& into) {
  if (lexer_.accept("take")) return arcs(into.takes);
  if (lexer_.accept("read")) return arcs(into.reads);
  if (lexer_.accept("give")) return arcs(into.gives);
  if (lexer_.accept("absent")) return arcs(into.absents);
  if (lexer_.accept("choose")) return into.choices.push_back(ranging());
  if (lexer_.accept("when")) return into.guards.push_back(expression());
  if (isWordAmong(lexer_.peek(), "thread exit spawn")) return threadClause(into);
  if (lexer_.accept("reset")) {
    for (Token& place : names("a place name")) into.resets.push_back(std::move(place));
  } else if (lexer_.peek().is("priority")) {
    const Token keyword = lexer_.next();
    if (into.priority) lexer_.reporter().fail(keyword.offset, "a second 'priority'; keep only one");
    into.priority = expression();
  } else {
    lexer_.expectedKeyword("a clause or '}'",
                           "take read give absent choose when thread exit spawn reset priority do");
  }
}

void Parser::threadClause(TransitionSyntax& into) {
  const Token keyword = lexer_.next();
  const std::vector<Token> variables = names("a variable");
  if (keyword.is("spawn")) {
    lexer_.expect("from");
    into.threads.push_back(lexer_.name("a variable"));
    for (const Token& child : variables) into.spawns.push_back({child, into.threads.back()});
    return;
  }
  into.threads.insert(into.threads.end(), variables.begin(), variables.end());
  if (keyword.is("exit")) into.exits.insert(into.exits.end(), variables.begin(), variables.end());
}

}  // namespace pidmc::tnet
