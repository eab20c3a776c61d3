// The Parser's statements. Where Spin takes a step, or has a state, decides the number of states, so the
// graph copies that.
#include <fmt/core.h>

#include <span>
#include <utility>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"
#include "formats/promela/parser.hpp"
#include "formats/promela/ranges.hpp"

namespace pidmc::promela {
namespace {

constexpr size_t kMostExpandedTokens = size_t{1} << 22;

bool isPlainSkip(const Node& node) {
  return node.kind == Is::Condition && node.labels.empty() && !node.terms.empty() &&
         node.terms[0].kind == Term::Kind::Number && node.terms[0].value == 1;
}

}  // namespace

uint32_t Parser::add(Node::Kind kind, Position at, std::vector<Term> terms, std::string text) {
  if (proctype_->nodes.size() > input::kMaxInstructions)
    throw Mistake{at, fmt::format("with its inlines written out, this passes the limit of {} statements",
                                  input::kMaxInstructions)};
  proctype_->nodes.push_back({.kind = kind,
                              .at = at,
                              .text = std::move(text),
                              .terms = std::move(terms),
                              .inAtomic = setting_.inAtomic,
                              .dStep = setting_.dStep,
                              .unless = setting_.unless});
  return static_cast<uint32_t>(proctype_->nodes.size() - 1);
}

/// Spin numbers a statement once all inside it have their numbers, and `more` of its own come after it.
void Parser::count(uint32_t node, uint32_t more) {
  proctype_->nodes[node].number = ++elements_;
  elements_ += more;
}

Parser::Piece Parser::joined(Piece first, Piece second) {
  if (first.first == kNoIndex) return second;
  if (second.first == kNoIndex) return first;
  if (first.last != kNoIndex) node(first.last).next = second.first;
  return {first.first, second.last};
}

/// The end of a line, or of a compound statement, does for a separator.
Parser::Piece Parser::sequence(Part part) {
  const auto isAtEnd = [&] {
    return input::isOneOf(peek().text, "} :: fi od") || peek().kind == Token::Kind::End;
  };
  Piece all{kNoIndex, kNoIndex};
  const Position at = peek().at;
  while (accept(";")) continue;
  uint32_t before = kNoIndex;
  do {
    const Piece one = step();
    all = joined(all, one);
    const bool endsInCall = std::exchange(endOfCall_, 0) == at_;
    bool isSeparated =
        endsInCall || peek().startsLine || input::isOneOf((*tokens_)[at_ - 1].text, "} fi od else");
    while (accept(";") || accept("->")) isSeparated = true;
    if (!isSeparated && !isAtEnd()) expected("';'");
    if (one.first == kNoIndex) continue;
    const bool isSkip = isPlainSkip(node(one.first));
    if (isSkip && before != kNoIndex) dropSecondSkip(part, before, one.first, isAtEnd());
    before = isSkip || (node(one.first).kind == Is::Print && node(one.first).labels.empty()) ? one.first
                                                                                             : kNoIndex;
  } while (!isAtEnd());
  if (all.first == kNoIndex) all.first = all.last = add(Is::Condition, at, {}, "skip");
  return all;
}

/// Within an option of a process, Spin drops a `skip` that follows another or a `printf`, unless it is the
/// last.
void Parser::dropSecondSkip(Part part, uint32_t before, uint32_t skip, bool isLast) {
  if (part == Part::Block || (part == Part::Option && isLast)) return;
  const bool drops = part == Part::Option && proctypeIndex_ != kNoIndex;
  if (drops == (node(before).kind == Is::Print))
    program_.corrections.push_back(
        {node(skip).at, "a row of statements that do nothing took other steps than in Spin"});
  if (drops) node(skip).kind = Is::Jump;
}

Parser::Piece Parser::step() {
  const Nesting nesting(*this);
  if (accept("xr") || accept("xs")) {
    do {
      channel(expression());
    } while (accept(","));
    return {kNoIndex, kNoIndex};
  }
  if (startsDeclaration()) return lateDeclarations();
  std::vector<Token> labels;
  while (
      peek().kind == Token::Kind::Word && peek(1).is(":") &&
      !(proctypeNames_.contains(peek().text) && peek(2).kind == Token::Kind::Word && !peek(2).followsSpace)) {
    labels.push_back(name("a label"));
    next();
  }
  const auto firstNode = static_cast<uint32_t>(proctype_->nodes.size());
  Piece piece{};
  if (!labels.empty() && input::isOneOf(peek().text, "} :: fi od ;")) {
    count(piece.first = piece.last = add(Is::Condition, labels.back().at, {}, "skip"));
  } else {
    piece = startsDeclaration() ? lateDeclarations() : statement();
  }
  while (peek().is("unless")) piece = withEscape(piece, firstNode);
  addLabels(labels, piece);
  return piece;
}

/// Each is an assignment, before which the variable is 0. Without a value, Spin sets only the first element
/// of an array.
Parser::Piece Parser::lateDeclarations() {
  Piece all{kNoIndex, kNoIndex};
  declarations(false, [&](uint32_t index, size_t firstToken) {
    Declaration& declared = program_.declarations[index];
    if (declared.channel)
      throw Mistake{declared.at, "declare this before the first statement of the proctype"};
    const uint32_t made = add(Is::Condition, (*tokens_)[firstToken].at, {}, textFrom(firstToken));
    const Term whole{Term::Kind::Variable, declared.at, index};
    count(made);
    Piece piece{made, made};
    if (declared.length > 1 && !declared.initial.empty()) {
      program_.corrections.push_back(
          {declared.at, "a late array got its initial value in the first element alone"});
      if (setting_.loopExit != kNoIndex || !std::ranges::all_of(declared.initial, [](const Term& value) {
            return constantValue(value).has_value();
          }))
        program_.warnings.push_back(
            {declared.at, "every element gets its value here; pan sets them when the process starts"});
    }
    if (declared.isList) {
      piece = lateList(index, made);
    } else if (declared.type.kind != Type::Kind::Structure) {
      node(made).kind = Is::Assign;
      node(made).terms = {
          declared.length > 1 && !declared.initial.empty() ? whole : program_.scalarsOf(whole)[0],
          declared.initial.empty() ? Term::number(0, declared.at) : declared.initial[0]};
    }
    declared.initial.clear();
    declared.isList = false;
    all = joined(all, piece);
  });
  return all;
}

/// Makes one step of an assignment for each element. A list that is too short goes on with its last value.
Parser::Piece Parser::lateList(uint32_t declaration, uint32_t made) {
  const Declaration& declared = program_.declarations[declaration];
  const Setting outer = setting_;
  if (outer.dStep == kNoIndex) setting_.dStep = made;
  Piece all{kNoIndex, kNoIndex};
  for (const Term& element : program_.scalarsOf({Term::Kind::Variable, declared.at, declaration})) {
    const Term& value =
        declared.initial[std::min<size_t>(element.operands[1].index(), declared.initial.size() - 1)];
    const uint32_t one = add(Is::Assign, node(made).at, {element, value}, node(made).text);
    all = joined(all, {one, one});
  }
  setting_ = outer;
  const uint32_t exit = add(Is::Jump, declared.at);
  node(made).kind = outer.dStep == kNoIndex ? Is::DStep : Is::Choice;
  node(made).children = {all.first};
  node(made).next = node(all.last).next = exit;
  return {made, exit};
}

Parser::Piece Parser::statement() {
  const Position at = peek().at;
  if (peek().is("if") || peek().is("do")) return options(peek().is("do"));
  if (peek().is("{")) return block(at);
  if (peek().is("atomic") || peek().is("d_step")) return indivisible();
  if (peek().is("for")) return forLoop();
  if (peek().is("select")) return select();
  if (inlines_.contains(peek().text) && peek(1).is("(")) return call(nullptr);
  const size_t first = at_;
  for (size_t ahead = 1; peek(ahead).kind != Token::Kind::End && !peek(ahead).startsLine &&
                         !input::isOneOf(peek(ahead).text, "; -> } ::");
       ++ahead) {
    if (!peek(ahead).is("=") || !inlines_.contains(peek(ahead + 1).text) || !peek(ahead + 2).is("("))
      continue;
    const Term result = scalar(expression());
    if (!result.isReference()) throw Mistake{result.at, "only a variable can be assigned to"};
    expect("=");
    return call(&result);
  }
  const bool jumps = peek().is("goto") || peek().is("break");
  mayRun_ = true;
  const uint32_t made = simpleStatement();
  mayRun_ = false;
  if (pendingRun_ != kNoIndex) return afterRun(made, first);
  count(made);
  node(made).at = at;
  node(made).text = textFrom(first);
  return {made, jumps ? kNoIndex : made};
}

Parser::Piece Parser::options(bool loops) {
  const Token& keyword = next();
  const uint32_t choice = add(Is::Choice, keyword.at, {}, keyword.text),
                 exit = add(Is::Jump, keyword.at, {}, "the end of the " + keyword.text);
  const uint32_t outerExit = std::exchange(setting_.loopExit, loops ? exit : setting_.loopExit);
  if (!peek().is("::")) expected("'::'");
  while (accept("::")) {
    const Piece option = joined(sequence(Part::Option), {loops ? choice : exit, kNoIndex});
    node(choice).children.push_back(option.first);
  }
  expect(loops ? "od" : "fi");
  count(choice, loops ? 2 : 1);
  setting_.loopExit = outerExit;
  std::ranges::stable_partition(node(choice).children,
                                [&](uint32_t child) { return node(child).kind != Is::Else; });
  return {choice, exit};
}

Parser::Piece Parser::block(Position at, Part part) {
  const uint32_t entry = add(Is::Choice, at, {}, "{");
  expect("{");
  scopes_.emplace_back();
  outerBlocks_.push_back(setting_.block);
  const uint32_t own = setting_.block = static_cast<uint32_t>(outerBlocks_.size() - 1);
  const Piece inside = sequence(part);
  setting_.block = outerBlocks_[own];
  if (part != Part::Round) count(entry);
  scopes_.pop_back();
  expect("}");
  node(entry).children = {inside.first};
  return {entry, inside.last};
}

Parser::Piece Parser::indivisible() {
  const Token& keyword = next();
  const Setting outer = setting_;
  const bool isDStep = keyword.is("d_step") && outer.dStep == kNoIndex;
  if (isDStep) setting_.dStep = static_cast<uint32_t>(proctype_->nodes.size());
  if (!isDStep) setting_.inAtomic = true;
  const Piece inside = block(keyword.at);
  setting_ = outer;
  Node& entry = node(inside.first);
  entry.kind = isDStep ? Is::DStep : Is::Choice;
  entry.text = keyword.text;
  entry.inAtomic = outer.inAtomic;
  entry.dStep = outer.dStep;
  const uint32_t exit = add(Is::Jump, keyword.at);
  node(inside.first).next = exit;
  return joined(inside, {exit, exit});
}

/// The braces round either side of `unless` have no state of their own.
Parser::Piece Parser::withEscape(Piece main, uint32_t firstNode) {
  const uint32_t unless = add(Is::Unless, next().at);
  for (uint32_t inside = firstNode; inside < unless; ++inside) {
    if (node(inside).unless == setting_.unless) node(inside).unless = unless;
  }
  if (setting_.dStep != kNoIndex)
    program_.warnings.push_back(
        {node(unless).at, "this 'unless' is heeded before each statement; inside a d_step, pan ignores it"});
  const Piece escape = statement();
  count(unless, 1);
  for (const uint32_t side : {main.first, escape.first}) {
    const uint32_t first =
        node(side).kind == Is::Choice && node(side).text == "{" ? node(side).children[0] : side;
    node(unless).children.push_back(first);
  }
  const uint32_t exit = add(Is::Jump, node(unless).at);
  joined(escape, {exit, exit});
  joined(main, {exit, exit});
  return {unless, exit, main.labelled};
}

/// Arguments replace the parameters word for word, but go on meaning the caller's variables.
Parser::Piece Parser::call(const Term* result) {
  const Token& called = next();
  const Inline& definition = inlines_.at(called.text);
  std::vector<std::vector<Token>> given;
  expect("(");
  for (int open = 0; open != 0 || !accept(")");) {
    if (peek().kind == Token::Kind::End) expected("')'");
    if (given.empty() || (open == 0 && accept(","))) given.emplace_back();
    open += int{peek().is("(") || peek().is("[")} - int{peek().is(")") || peek().is("]")};
    given.back().push_back(next());
  }
  if (given.size() != definition.parameters.size())
    throw Mistake{called.at, fmt::format("'{}' takes {} arguments, and is given {}", called.text,
                                         definition.parameters.size(), given.size())};
  if (!openInlines_.insert(called.text).second) throw Mistake{called.at, "an inline cannot call itself"};
  std::vector<Token> written;
  for (const Token& token : definition.body) {
    const auto parameter = static_cast<size_t>(std::ranges::find(definition.parameters, token.text) -
                                               definition.parameters.begin());
    const size_t first = written.size();
    for (const Token& word :
         parameter < given.size() ? std::span<const Token>(given[parameter]) : std::span(&token, 1)) {
      Token& copy = written.emplace_back(word);
      copy.at = token.at;
      copy.startsLine = false;
      if (parameter == given.size()) copy.origin = expansions_ + 1;
    }
    written[first].startsLine = token.startsLine;
    written[first].followsSpace = token.followsSpace;
    expandedTokens_ += written.size() - first;
    if (expandedTokens_ > kMostExpandedTokens)
      throw Mistake{called.at, fmt::format("the inlines expand beyond the limit of {} words and signs",
                                           kMostExpandedTokens)};
  }
  const Setting outer = setting_;
  outerExpansions_.push_back(outer.expansion);
  setting_.expansion = ++expansions_;
  setting_.result = result;
  Piece piece{};
  readAside(written, [&] { piece = block(called.at); });
  setting_ = outer;
  openInlines_.erase(called.text);
  endOfCall_ = at_;
  return piece;
}

uint32_t Parser::simpleStatement() {
  const Position at = peek().at;
  if (accept("else")) return add(Is::Else, at);
  if (accept("goto")) {
    gotos_.push_back({add(Is::Jump, at), setting_.expansion, setting_.block, name("a label")});
    return gotos_.back().node;
  }
  if (accept("break")) {
    if (setting_.loopExit == kNoIndex) throw Mistake{at, "this 'break' is in no loop"};
    const uint32_t jump = add(Is::Jump, at);
    node(jump).next = setting_.loopExit;
    return jump;
  }
  if (accept("assert")) return add(Is::Assert, at, {scalar(expression())});
  if (peek().is("printf") || peek().is("printm")) return print();
  if (peek().is("return") && !lookUp("return")) {
    if (setting_.result == nullptr)
      throw Mistake{at, "'return' belongs in an inline whose result is assigned"};
    next();
    return add(Is::Assign, at, {*setting_.result, scalar(expression())});
  }
  if (program_.hasPriorities && accept("set_priority")) {
    std::vector<Term> given;
    expect("(");
    arguments(given, false);
    expect(")");
    if (given.size() != 2)
      throw Mistake{at, "'set_priority' takes the number of a process, and its priority"};
    return add(Is::Assign, at, {{Term::Kind::Priority, at, 0, {given[0]}}, given[1]});
  }
  if (peek().is("_") && peek(1).is("=")) {
    at_ += 2;
    return add(Is::Assign, at, {{Term::Kind::Discard, at}, scalar(expression())});
  }
  Term term = expression();
  if (term.isReference() && input::isOneOf(peek().text, "! !! ? ??") &&
      !(peek().startsLine && peek().text[0] == '!'))
    return communication(channel(std::move(term)));
  if (!input::isOneOf(peek().text, "= ++ --")) return add(Is::Condition, at, {scalar(std::move(term))});
  if (!term.isReference()) throw Mistake{term.at, "only a variable can be assigned to"};
  term = scalar(std::move(term));
  if (!accept("="))
    return add(
        Is::Assign, at,
        {term, Term::apply(next().is("++") ? Op::Add : Op::Subtract, {term, Term::number(1, at)}, at)});
  return add(Is::Assign, at, {term, scalar(expression())});
}

uint32_t Parser::communication(Term channel) {
  const Token& sign = next();
  const bool receives = sign.text[0] == '?', keeps = receives && accept("<");
  std::vector<Term> terms{std::move(channel)};
  arguments(terms, receives || inTrace_);
  if (keeps) expect(">");
  const uint32_t made = add(receives ? Is::Receive : Is::Send, sign.at, std::move(terms));
  node(made).isSorted = sign.text.size() == 2;
  node(made).keepsMessage = keeps;
  return made;
}

uint32_t Parser::print() {
  const Token& keyword = next();
  std::string format = "%e";
  std::vector<Term> shown;
  bracketed("(", ")", [&] {
    if (keyword.is("printm")) return shown.push_back(scalar(expression()));
    if (peek().kind != Token::Kind::String) expected("a text in double quotes");
    format = next().text;
    format = format.substr(1, format.size() - 2);
    while (accept(",")) shown.push_back(scalar(expression()));
  });
  const uint32_t made = add(Is::Print, keyword.at, std::move(shown));
  node(made).format = std::move(format);
  return made;
}

}  // namespace pidmc::promela
