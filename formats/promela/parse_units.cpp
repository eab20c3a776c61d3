// The Parser's stream of tokens, and what stands outside a body.
#include <fmt/core.h>

#include <utility>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"
#include "formats/promela/parser.hpp"
#include "formats/promela/source_text.hpp"

namespace pidmc::promela {
namespace {

constexpr std::string_view kReserved =
    "active assert atomic bit bool break byte chan d_step do else empty enabled eval false fi for full goto "
    "hidden if "
    "init inline int len local ltl mtype nempty never nfull od of pid printf printm proctype provided run "
    "select short "
    "show skip timeout true typedef unless unsigned xr xs np_ _ _pid _nr_pr _last";

/// Its words are not reserved.
bool mentionsPriorities(const std::vector<Token>& tokens) {
  for (size_t at = 1; at < tokens.size(); ++at) {
    const Token &word = tokens[at - 1], &after = tokens[at];
    if (at > 1 && input::isOneOf(tokens[at - 2].text, "inline byte int short bit bool")) continue;
    if ((word.is("priority") && after.kind == Token::Kind::Number && !after.startsLine) ||
        word.is("_priority") || ((word.is("get_priority") || word.is("set_priority")) && after.is("(")))
      return true;
  }
  return false;
}

}  // namespace

Parser::Nesting::Nesting(Parser& parser) : parser_(parser) {
  if (++parser.depth_ > input::kMaxStatementDepth)
    throw Mistake{parser.peek().at, fmt::format("this is nested deeper than the limit of {} levels",
                                                input::kMaxStatementDepth)};
}

const Token& Parser::next() {
  const Token& token = peek();
  at_ += token.kind != Token::Kind::End;
  return token;
}

void Parser::expect(std::string_view text) {
  if (!accept(text)) expected("'" + std::string(text) + "'");
}

void Parser::expected(const std::string& what) const {
  refuseUnsupported();
  const Token& found = peek();
  throw Mistake{found.at, fmt::format("expected {}, but found {}", what,
                                      found.kind == Token::Kind::End ? "the end"
                                      : found.is(kLoneQuote)         ? "a quote without its partner"
                                                                     : "'" + found.text + "'")};
}

const Token& Parser::name(const std::string& what) {
  if (peek().kind != Token::Kind::Word || input::isOneOf(peek().text, kReserved)) expected(what);
  return next();
}

void Parser::refuseUnsupported() const {
  const Token& token = peek();
  if (token.kind == Token::Kind::Word && input::isOneOf(token.text, "c_code c_expr c_decl c_state c_track") &&
      !lookUp(token.text))
    throw Mistake{token.at, fmt::format("'{}' is not supported: pidmc runs no embedded C", token.text)};
}

/// From `{` to its `}`, and an End.
std::vector<Token> Parser::braced() {
  if (!peek().is("{")) expected("'{'");
  std::vector<Token> tokens;
  for (size_t open = 0; tokens.empty() || open != 0;) {
    if (peek().kind == Token::Kind::End) throw Mistake{tokens[0].at, "this '{' is never closed"};
    open += peek().is("{");
    open -= peek().is("}");
    tokens.push_back(next());
  }
  tokens.push_back({.at = tokens.back().at});
  return tokens;
}

std::string Parser::textFrom(size_t first) const {
  constexpr size_t kLongestText = 200;
  std::string text;
  for (size_t at = first; at < at_; ++at) {
    if (text.size() > kLongestText) return text + " ...";
    text += (at != first && (*tokens_)[at].followsSpace ? " " : "") + (*tokens_)[at].text;
  }
  return text;
}

void Parser::readAside(const std::vector<Token>& tokens, FunctionRef<void()> read) {
  const std::vector<Token>* const outer = std::exchange(tokens_, &tokens);
  const size_t at = std::exchange(at_, 0);
  read();
  tokens_ = outer;
  at_ = at;
}

void Parser::bracketed(std::string_view open, std::string_view close, FunctionRef<void()> read) {
  expect(open);
  ++brackets_;
  read();
  --brackets_;
  expect(close);
}

Program Parser::parse(std::vector<Token> tokens, std::vector<Formula> asked) {
  Parser parser;
  parser.tokens_ = &tokens;
  parser.program_.hasPriorities = mentionsPriorities(tokens);
  // A proctype may be named before it is declared.
  for (size_t at = 0; tokens[at].kind != Token::Kind::End; ++at) {
    const bool isInit = tokens[at].is("init") && !tokens[at + 1].is("(");
    if (!isInit && !tokens[at].is("proctype") && !tokens[at].is("D_proctype")) continue;
    const Token& name = tokens[isInit ? at : at + 1];
    if (name.kind != Token::Kind::Word) continue;
    if (!parser.proctypeNames_.emplace(name.text, parser.program_.proctypes.size()).second)
      throw Mistake{name.at, "'" + name.text + "' is declared twice"};
    parser.program_.proctypes.push_back({name.text, name.at});
  }
  while (parser.peek().kind != Token::Kind::End) parser.unit();
  for (const std::vector<Token>& unit : parser.laterUnits_)
    parser.readAside(unit, [&] { parser.laterUnit(); });
  for (Formula& formula : asked) {
    ++parser.at_;
    formula.term = parser.formula(formula.kind);
    if (parser.peek().kind != Token::Kind::End) parser.expected("an operator or the end of the formula");
    if (formula.kind == Property::Kind::Ltl) formula.ambiguity = parser.ambiguity_;
  }
  parser.program_.asked = std::move(asked);
  parser.checkCalls();
  for (auto* list : {&parser.program_.proctypes, &parser.program_.claims}) {
    for (Proctype& proctype : *list) parser.passMarksOn(proctype);
  }
  if (parser.program_.trace) parser.passMarksOn(*parser.program_.trace);
  return std::move(parser.program_);
}

void Parser::unit() {
  if (accept(";")) return;
  if (peek().is("mtype") &&
      (peek(1).is("=") || peek(1).is("{") || (peek(1).is(":") && (peek(3).is("=") || peek(3).is("{")))))
    return mtypes();
  if (accept("typedef")) return typeDefinition();
  if (accept("inline")) return inlineDefinition();
  if (input::isOneOf(peek().text, "active proctype D_proctype init")) return proctype();
  if (peek().is("never") || peek().is("ltl") ||
      (input::isOneOf(peek().text, "trace notrace") && peek(1).is("{"))) {
    std::vector<Token>& unit = laterUnits_.emplace_back(1, next());
    if (peek().kind == Token::Kind::Word) unit.push_back(next());
    std::ranges::move(braced(), std::back_inserter(unit));
    return;
  }
  if (!startsDeclaration())
    expected("a declaration, a proctype, 'init', 'inline', 'typedef', 'never' or 'ltl'");
  declarations(false, [](uint32_t /*declaration*/, size_t /*firstToken*/) {});
}

void Parser::mtypes() {
  next();
  const std::string kind = accept(":") ? name("the name of an mtype").text : "";
  accept("=");
  auto known = std::ranges::find(program_.mtypes, kind, &Mtype::name);
  std::vector<std::string>& members =
      (known != program_.mtypes.end() ? *known : program_.mtypes.emplace_back(Mtype{kind})).members;
  std::vector<Token> names;
  expect("{");
  do {
    names.push_back(name("the name of a value"));
  } while ((accept(",") || peek().kind == Token::Kind::Word) && !peek().is("}"));
  expect("}");
  // Spin numbers each list from its end.
  for (auto member = names.rbegin(); member != names.rend(); ++member) {
    members.push_back(member->text);
    if (members.size() > 255) throw Mistake{member->at, "an mtype has at most 255 values"};
    if (lookUp(member->text) || !mtypeValues_.emplace(member->text, members.size()).second)
      throw Mistake{member->at, "'" + member->text + "' is declared twice"};
  }
}

void Parser::typeDefinition() {
  const Token& declared = name("the name of the type");
  Structure structure{declared.text};
  expect("{");
  scopes_.emplace_back();
  do {
    declarations(true, [&](uint32_t field, size_t /*firstToken*/) {
      structure.fields.push_back(field);
      structure.scalars += program_.scalarsIn(program_.declarations[field]);
      if (const Type& part = program_.declarations[field].type; part.kind == Type::Kind::Structure)
        structure.depth = std::max(structure.depth, program_.structures[part.index].depth + 1);
    });
    while (accept(";")) continue;
  } while (!accept("}"));
  scopes_.pop_back();
  if (structure.scalars > input::kMaxScalars || structure.depth > input::kMaxTypeDepth)
    throw Mistake{declared.at, fmt::format("this type passes the limit of {} values, or of {} levels",
                                           input::kMaxScalars, input::kMaxTypeDepth)};
  if (!structureNames_.emplace(declared.text, program_.structures.size()).second)
    throw Mistake{declared.at, "'" + declared.text + "' is declared twice"};
  program_.structures.push_back(std::move(structure));
}

void Parser::inlineDefinition() {
  const Token& declared = name("the name of the inline");
  Inline definition;
  expect("(");
  while (!accept(")")) {
    if (!definition.parameters.empty()) expect(",");
    definition.parameters.push_back(name("the name of a parameter").text);
  }
  definition.body = braced();
  if (!inlines_.emplace(declared.text, std::move(definition)).second)
    throw Mistake{declared.at, "'" + declared.text + "' is declared twice"};
}

void Parser::proctype() {
  Value active = 0;
  if (accept("active")) {
    active = 1;
    if (accept("[")) {
      active = size("the number of processes", 0, kMostProcesses);
      expect("]");
    }
  }
  const bool isInit = peek().is("init") && !peek(1).is("(");
  const bool isDeterministic = accept("D_proctype");
  if (!isInit && !isDeterministic) expect("proctype");
  proctypeIndex_ = proctypeNames_.at(isInit ? next().text : name("the name of the proctype").text);
  proctype_ = &program_.proctypes[proctypeIndex_];
  proctype_->active = isInit ? 1 : static_cast<uint32_t>(active);
  scopes_.emplace_back();
  if (!isInit) parameters();
  proctype_->isDeterministic = isDeterministic;
  if (program_.hasPriorities) {
    const Position at = peek().at;
    proctype_->priority =
        declare({.name = "_priority", .at = at, .initial = {Term::number(priorityOr(1), at)}});
  }
  if (accept("provided")) proctype_->provided = scalar(parenthesised());
  body(*proctype_);
  scopes_.pop_back();
  proctypeIndex_ = kNoIndex;
}

Value Parser::priorityOr(Value usual) {
  if (!peek().is("priority") || peek(1).kind != Token::Kind::Number) return usual;
  next();
  if (peek().value < 1 || peek().value > 255)
    throw Mistake{peek().at, "a priority is a number from 1 to 255"};
  return next().value;
}

void Parser::parameters() {
  expect("(");
  while (!accept(")")) {
    declarations(false, [&](uint32_t index, size_t /*firstToken*/) {
      const Declaration& declared = program_.declarations[index];
      if (declared.length != 0 || declared.channel || !declared.initial.empty())
        throw Mistake{declared.at, "a parameter is no array, and has no initial value"};
      ++proctype_->parameters;
    });
    if (!peek().is(")") && !accept(",")) expect(";");
  }
}

/// The declarations before the first statement take no step.
void Parser::body(Proctype& proctype) {
  proctype_ = &proctype;
  labels_.clear();
  gotos_.clear();
  elements_ = 0;
  const uint32_t start = add(Node::Kind::Jump, peek().at);
  expect("{");
  while (startsDeclaration() || peek().is("xr") || peek().is("xs") || peek().is(";")) {
    if (startsDeclaration()) {
      declarations(false, [](uint32_t /*declaration*/, size_t /*firstToken*/) {});
    } else if (!accept(";")) {
      step();
    }
  }
  const Piece statements =
      peek().is("}") ? Piece{start, start} : joined({start, start}, sequence(Part::Block));
  const uint32_t end = add(Node::Kind::End, peek().at, {}, "the end of " + proctype.name);
  expect("}");
  joined(statements, {end, kNoIndex});
  count(end);
  resolveGotos();
  ownNumberAsLocal();
  proctype_ = nullptr;
}

void Parser::ownNumberAsLocal() {
  const uint32_t local = std::exchange(ownNumber_, kNoIndex);
  if (local == kNoIndex) return;
  for (Node& statement : proctype_->nodes) {
    for (Term& term : statement.terms) {
      term.changeEachPart([&](Term& part) {
        if (part.kind == Term::Kind::Pid) part = {Term::Kind::Variable, part.at, local};
      });
    }
  }
}

void Parser::claim(const Token& keyword, const Token* given) {
  const std::string numbered =
      program_.claims.empty() ? "never" : fmt::format("never_{}", program_.claims.size());
  Proctype& made =
      program_.claims.emplace_back(Proctype{given != nullptr ? given->text : numbered, keyword.at});
  scopes_.emplace_back();
  body(made);
  scopes_.pop_back();
  for (const Node& statement : made.nodes) {
    if (statement.kind == Is::Assign || statement.kind == Is::Send || statement.kind == Is::Receive ||
        statement.kind == Is::Run)
      made.obstacle = {statement.at, "this claim changes the state, and pidmc's claims only watch the model"};
  }
  if (made.obstacle) made.nodes.clear();
}

/// The fields of an event that are no constants match anything.
void Parser::traceBlock(const Token& keyword) {
  if (program_.trace) throw Mistake{keyword.at, "a model has at most one 'trace' or 'notrace'"};
  inTrace_ = true;
  scopes_.emplace_back();
  body(program_.trace.emplace(Proctype{keyword.text, keyword.at}));
  scopes_.pop_back();
  inTrace_ = false;
  if (const std::optional<Mistake>& variable = program_.trace->obstacle)
    throw Mistake{variable->at, "a trace has no variables"};
  for (Node& event : program_.trace->nodes) {
    if (event.kind != Is::Send && event.kind != Is::Receive &&
        (!event.isStructure() || event.kind == Is::DStep) &&
        !(event.kind == Is::Condition && event.terms.empty()))
      throw Mistake{event.at, "a trace has only sends and receives"};
    for (size_t field = 1; field < event.terms.size(); ++field) {
      if (event.terms[field].isReference()) event.terms[field] = {Term::Kind::Discard, event.at};
    }
  }
}

void Parser::laterUnit() {
  const Token& keyword = next();
  const Token* const given = peek().kind == Token::Kind::Word ? &next() : nullptr;
  if (keyword.is("never")) return claim(keyword, given);
  if (!keyword.is("ltl")) return traceBlock(keyword);
  const auto unnamed = std::ranges::count_if(
      program_.formulas, [](const Formula& other) { return other.name.starts_with("ltl_"); });
  expect("{");
  program_.formulas.push_back({given != nullptr ? given->text : fmt::format("ltl_{}", unnamed),
                               given != nullptr ? given->at : keyword.at, Property::Kind::Ltl,
                               formula(Property::Kind::Ltl)});
  accept(";");
  expect("}");
}

/// What could not be checked before all proctypes were read.
void Parser::checkCalls() {
  for (const Proctype& proctype : program_.proctypes) {
    if (proctype.nodes.empty()) throw Mistake{proctype.at, "a proctype cannot be declared here"};
  }
  for (const Proctype& proctype : program_.proctypes) {
    for (const Node& call : proctype.nodes) {
      if (call.kind != Node::Kind::Run) continue;
      const Proctype& callee = program_.proctypes[call.proctype];
      uint64_t wanted = 0;
      for (uint32_t index = 0; index < callee.parameters; ++index)
        wanted += program_.scalarsIn(program_.declarations[callee.locals[index]]);
      if (wanted != call.terms.size())
        throw Mistake{call.at, fmt::format("'{}' takes {} values, and is given {}", callee.name, wanted,
                                           call.terms.size())};
    }
  }
  program_.forEachTerm([&](const Term& term) {
    if (term.kind != Term::Kind::At) return;
    Proctype& proctype = program_.proctypes[term.index()];
    bool isKnown = false;
    for (Node& labelled : proctype.nodes) {
      if (std::ranges::count(labelled.labels, term.name) == 0) continue;
      isKnown = true;
      if (labelled.kind == Node::Kind::Jump) labelled.kind = Node::Kind::Condition;
    }
    if (!isKnown) throw Mistake{term.at, fmt::format("'{}' has no label '{}'", proctype.name, term.name)};
  });
}

}  // namespace pidmc::promela
