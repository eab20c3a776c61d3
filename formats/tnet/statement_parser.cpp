// The Parser's handling of statements.
#include <algorithm>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"
#include "formats/tnet/parser.hpp"

namespace pidmc::tnet {
namespace {

using Form = StatementSyntax::Kind;

constexpr std::string_view kStatementWords =
    "var skip await assert choose spawn join take read absent give if while either for loop break continue "
    "return atomic";

bool isMethod(const Term& term, std::string_view name) {
  return term.kind == Term::Kind::Field && term.token.is(name);
}

}  // namespace

Block Parser::block() {
  if (++blockNesting_ > input::kMaxStatementDepth)
    lexer_.reporter().fail(lexer_.peek().offset, "this block is nested deeper than the limit of {} levels",
                           input::kMaxStatementDepth);
  Block statements;
  for (lexer_.expect("{"); !lexer_.accept("}");) statements.push_back(statement());
  --blockNesting_;
  return statements;
}

/// A word is a keyword only if it is not being used as a variable or as the name of a procedure.
bool Parser::takesKeyword(std::string_view keyword) {
  if (!lexer_.peek().is(keyword)) return false;
  const Token& next = lexer_.peek(1);
  if (next.kind == Token::Kind::Symbol && input::isOneOf(next.text, "= += -= [ .")) return false;
  if (next.is("(") && symbols_.procedures.knows(std::string(keyword))) return false;
  lexer_.next();
  return true;
}

StatementSyntax Parser::statement() {
  StatementSyntax result;
  for (; lexer_.peek().isName() && lexer_.peek(1).is(":"); lexer_.next())
    result.labels.push_back(lexer_.next());
  result.token = lexer_.peek();
  if (compoundStatement(result)) {
    if (result.end == 0) result.end = static_cast<uint32_t>(lexer_.consumedUpTo());
    lexer_.accept(";");
    return result;
  }
  if (!keywordStatement(result)) assignmentOrCall(result);
  lexer_.expect(";");
  result.end = static_cast<uint32_t>(lexer_.consumedUpTo());
  return result;
}

bool Parser::compoundStatement(StatementSyntax& into) {
  const auto headEnds = [&] { into.end = static_cast<uint32_t>(lexer_.consumedUpTo()); };
  if (takesKeyword("if")) {
    into.kind = Form::If;
    do {
      into.values.push_back(expression());
      if (into.blocks.empty()) headEnds();
      into.blocks.push_back(block());
      if (!takesKeyword("else")) return true;
    } while (lexer_.accept("if"));
  } else if (takesKeyword("while")) {
    into.kind = Form::While;
    into.values.push_back(expression());
    headEnds();
  } else if (takesKeyword("for")) {
    into.kind = Form::For;
    Ranging range = ranging();
    into.target = {Term::Kind::Name, std::move(range.variable)};
    into.type = std::move(range.domain);
    headEnds();
  } else if (takesKeyword("either")) {
    into.kind = Form::Either;
    do {
      into.blocks.push_back(block());
    } while (lexer_.peek().is("or") && lexer_.peek(1).is("{") && lexer_.accept("or"));
    return true;
  } else if (takesKeyword("loop")) {
    into.kind = Form::Loop;
  } else if (takesKeyword("atomic")) {
    into.kind = Form::Atomic;
  } else {
    return false;
  }
  into.blocks.push_back(block());
  return true;
}

bool Parser::keywordStatement(StatementSyntax& into) {
  constexpr std::pair<std::string_view, Form> kKeywords[] = {
      {"var", Form::Declare},       {"skip", Form::Skip},    {"await", Form::Await},
      {"assert", Form::Assert},     {"join", Form::Join},    {"choose", Form::Choose},
      {"spawn", Form::Spawn},       {"take", Form::Take},    {"read", Form::Read},
      {"absent", Form::Absent},     {"give", Form::Give},    {"break", Form::Break},
      {"continue", Form::Continue}, {"return", Form::Return}};
  const auto* found = std::find_if(std::begin(kKeywords), std::end(kKeywords),
                                   [&](const auto& keyword) { return takesKeyword(keyword.first); });
  if (found == std::end(kKeywords)) return false;
  switch (into.kind = found->second) {
    case Form::Declare:
      into.target = {Term::Kind::Name, variableHead()};
      into.type = type();
      if (!lexer_.accept("=")) break;
      if (lexer_.peek().is("spawn") && lexer_.peek(1).isName()) refuseStepInDeclaration(into);
      into.values.push_back(expression());
      if (isMethod(into.values[0], "pop") && lexer_.peek().is("(")) refuseStepInDeclaration(into);
      break;
    case Form::Await:
    case Form::Assert:
    case Form::Join: into.values.push_back(expression()); break;
    case Form::Choose:
      into.target = primary();
      lexer_.expect("in");
      into.type = typeOrSet(true);
      break;
    case Form::Spawn: into.values.push_back(pattern("the name of a process")); break;
    case Form::Take:
    case Form::Read:
    case Form::Absent:
    case Form::Give:
      receives_ = into.kind == Form::Take || into.kind == Form::Read;
      arcs(into.arcs);
      receives_ = false;
      break;
    default: break;
  }
  return true;
}

void Parser::refuseStepInDeclaration(const StatementSyntax& declaration) {
  lexer_.reporter().fail(lexer_.peek().offset,
                         "'spawn' and 'pop' are statements; declare '{0}' first, as optional if it is a pid, "
                         "and then write '{0} = ...;'",
                         declaration.target->token.text);
}

void Parser::assignmentOrCall(StatementSyntax& into) {
  if (lexer_.peek().is("=") || (lexer_.peek().isName() && lexer_.peek(1).kind == Token::Kind::Symbol &&
                                input::isOneOf(lexer_.peek(1).text, "+ - * / %")))
    lexer_.expected("a statement (to change a variable, write 'x = e;', 'x += e;' or 'x -= e;')");
  if (!lexer_.peek().isName() || lexer_.peek(1).kind != Token::Kind::Symbol ||
      !input::isOneOf(lexer_.peek(1).text, "= += -= [ . ( =="))
    lexer_.expectedKeyword("a statement", kStatementWords);
  Term first = primary();
  if (first.kind == Term::Kind::Call) {
    into.kind = Form::Call;
    into.values.push_back(std::move(first));
  } else if ((isMethod(first, "push") || isMethod(first, "pop")) && lexer_.accept("(")) {
    into.kind = isMethod(first, "push") ? Form::Push : Form::Pop;
    into.values.push_back(std::move(first.operands[0]));
    if (into.kind == Form::Push) into.values.push_back(expression());
    lexer_.expect(")");
  } else {
    into.target = std::move(first);
    assignedValue(into);
  }
}

void Parser::assignedValue(StatementSyntax& into) {
  into.kind = Form::Assign;
  if (lexer_.peek().is("+=") || lexer_.peek().is("-=")) {
    into.update = lexer_.next().is("+=") ? Op::Add : Op::Subtract;
    return into.values.push_back(expression());
  }
  if (!lexer_.accept("="))
    lexer_.expected(
        lexer_.peek().is("(")
            ? "'=', '+=' or '-=' (only a queue has 'push' and 'pop'; add to a set with 's += {x};')"
        : lexer_.peek().is("==") ? "'=' (to wait for a condition, write 'await' before it)"
                                 : "'=', '+=' or '-='");
  if (lexer_.peek().is("spawn") && lexer_.peek(1).isName() && !lexer_.peek(1).is("in")) {
    lexer_.next();
    into.kind = Form::Spawn;
    return into.values.push_back(pattern("the name of a process"));
  }
  Term value = expression();
  if (isMethod(value, "pop") && lexer_.accept("(")) {
    lexer_.expect(")");
    into.kind = Form::Pop;
    return into.values.push_back(std::move(value.operands[0]));
  }
  into.values.push_back(std::move(value));
}

}  // namespace pidmc::tnet
