// The Parser's statements. Where Spin takes a step, or has a state, decides the number of states, so the
// graph copies that: `for` and `select` become the loops that Spin makes of them.
#include <fmt/core.h>

#include <span>
#include <utility>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"
#include "formats/promela/parser.hpp"

namespace pidmc::promela {
namespace {

using Is = Node::Kind;

/// A `select` between two plain numbers that are no further apart is one step in Spin.
constexpr Value kWidestFlatSelect = 32;
constexpr size_t kMostExpandedTokens = size_t{1} << 22;

bool isPlainSkip(const Node& node) {
  return node.kind == Is::Condition && node.labels.empty() && !node.terms.empty() &&
         node.terms[0].kind == Term::Kind::Number && node.terms[0].value == 1;
}

Term plusOne(const Term& counter) {
  return Term::apply(Op::Add, {counter, Term::number(1, counter.at)}, counter.at);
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
  bool followsSkip = false;
  do {
    const Piece one = step();
    all = joined(all, one);
    bool isSeparated = peek().startsLine || input::isOneOf((*tokens_)[at_ - 1].text, "} fi od else");
    while (accept(";") || accept("->")) isSeparated = true;
    if (!isSeparated && !isAtEnd()) expected("';'");
    // Within an option, Spin takes a row of `skip`s in one step, unless that would be its last.
    const bool isSkip = one.first != kNoIndex && isPlainSkip(node(one.first));
    if (std::exchange(followsSkip, isSkip) && isSkip && part != Part::Block &&
        (part == Part::Round || !isAtEnd()))
      node(one.first).kind = Is::Jump;
  } while (!isAtEnd());
  if (all.first == kNoIndex) all.first = all.last = add(Is::Condition, at, {}, "skip");
  return all;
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
    piece.first = piece.last = add(Is::Condition, labels.back().at, {}, "skip");
  } else {
    piece = startsDeclaration() ? lateDeclarations() : statement();
  }
  while (peek().is("unless")) piece = withEscape(piece, firstNode);
  uint32_t labelled = piece.first;
  while (node(labelled).kind == Is::Unless) labelled = node(labelled).children[0];
  for (const Token& label : labels) {
    if (!labels_.emplace(std::pair(label.text, setting_.expansion), labelled).second)
      throw Mistake{label.at, "the label '" + label.text + "' is declared twice"};
    node(labelled).labels.push_back(label.text);
  }
  // A process has to stand at a label that means something.
  Node& first = node(labelled);
  if (first.kind == Is::Jump &&
      (first.hasLabel("end") || first.hasLabel("accept") || first.hasLabel("progress")))
    first.kind = Is::Condition;
  return piece;
}

/// Spin makes an assignment of each, to the first element of an array. Before it, the variable is 0.
Parser::Piece Parser::lateDeclarations() {
  Piece all{kNoIndex, kNoIndex};
  declarations(false, [&](uint32_t index, size_t firstToken) {
    Declaration& declared = program_.declarations[index];
    if (declared.channel || declared.isList)
      throw Mistake{declared.at, "declare this before the first statement of the proctype"};
    const uint32_t made = add(Is::Condition, (*tokens_)[firstToken].at, {}, textFrom(firstToken));
    if (declared.type.kind != Type::Kind::Structure) {
      node(made).kind = Is::Assign;
      node(made).terms = {program_.scalarsOf({Term::Kind::Variable, declared.at, index})[0],
                          declared.initial.empty() ? Term::number(0, declared.at) : declared.initial[0]};
    }
    declared.initial.clear();
    all = joined(all, {made, made});
  });
  return all;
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
  const uint32_t made = simpleStatement();
  node(made).at = at;
  node(made).text = textFrom(first);
  return {made, jumps ? kNoIndex : made};
}

Parser::Piece Parser::options(bool loops) {
  const Token& keyword = next();
  const uint32_t choice = add(Is::Choice, keyword.at, {}, keyword.text), exit = add(Is::Jump, keyword.at);
  const uint32_t outerExit = std::exchange(setting_.loopExit, loops ? exit : setting_.loopExit);
  if (!peek().is("::")) expected("'::'");
  while (accept("::")) {
    const Piece option = joined(sequence(Part::Option), {loops ? choice : exit, kNoIndex});
    node(choice).children.push_back(option.first);
  }
  expect(loops ? "od" : "fi");
  setting_.loopExit = outerExit;
  std::ranges::stable_partition(node(choice).children,
                                [&](uint32_t child) { return node(child).kind != Is::Else; });
  return {choice, exit};
}

Parser::Piece Parser::block(Position at, Part part) {
  const uint32_t entry = add(Is::Choice, at, {}, "{");
  expect("{");
  scopes_.emplace_back();
  const Piece inside = sequence(part);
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
  return joined(inside, {exit, exit});
}

/// The braces round either side of `unless` have no state of their own.
Parser::Piece Parser::withEscape(Piece main, uint32_t firstNode) {
  const uint32_t unless = add(Is::Unless, next().at);
  for (uint32_t inside = firstNode; inside < unless; ++inside) {
    if (node(inside).unless == setting_.unless) node(inside).unless = unless;
  }
  const Piece escape = statement();
  for (const uint32_t side : {main.first, escape.first}) {
    const uint32_t first =
        node(side).kind == Is::Choice && node(side).text == "{" ? node(side).children[0] : side;
    node(unless).children.push_back(first);
  }
  const uint32_t exit = add(Is::Jump, node(unless).at);
  joined(escape, {exit, exit});
  joined(main, {exit, exit});
  return {unless, exit};
}

/// Arguments replace the parameters word for word.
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
  return piece;
}

/// `counter = from; do :: goesOn -> round; counter++ :: else -> break od`
Parser::Piece Parser::countingLoop(const Term& counter, const Term& from, Term goesOn,
                                   const std::string& head, FunctionRef<Piece()> round) {
  const Position at = counter.at;
  const uint32_t start = add(Is::Assign, at, {counter, from}, head), choice = add(Is::Choice, at, {}, head),
                 exit = add(Is::Jump, at);
  const uint32_t test = add(Is::Condition, at, {std::move(goesOn)}, head + ", next round"),
                 otherwise = add(Is::Else, at, {}, head + ", done");
  const uint32_t outerExit = std::exchange(setting_.loopExit, exit);
  const Piece inside = joined({test, test}, round());
  setting_.loopExit = outerExit;
  const uint32_t count = add(Is::Assign, at, {counter, plusOne(counter)}, head + ", counting up");
  joined(joined(inside, {count, count}), {choice, kNoIndex});
  node(choice).children = {test, otherwise};
  node(start).next = choice;
  node(otherwise).next = exit;
  return {start, exit};
}

Parser::Piece Parser::forLoop() {
  const size_t first = at_;
  next();
  expect("(");
  const Term counter = expression();
  if (!counter.isReference()) throw Mistake{counter.at, "a 'for' needs a variable here"};
  const auto round = [&] {
    const Piece inside = block(peek().at, Part::Round);
    return Piece{node(inside.first).children[0], inside.last};
  };
  const auto upTo = [&](const Term& from, Term last) {
    expect(")");
    return countingLoop(scalar(counter), from,
                        Term::apply(Op::LessEqual, {counter, std::move(last)}, counter.at), textFrom(first),
                        round);
  };
  if (accept(":")) {
    const Term from = scalar(expression());
    expect("..");
    return upTo(from, scalar(expression()));
  }
  expect("in");
  const Term over = expression();
  if (over.isReference() && over.kind != Term::Kind::Index &&
      program_.declarations[over.declaration()].length != 0)
    return upTo(Term::number(0, over.at),
                Term::number(program_.declarations[over.declaration()].length - 1, over.at));
  // Each message goes once round the channel.
  std::vector<Term> message = program_.scalarsOf(counter);
  message.insert(message.begin(), channel(over));
  expect(")");
  const std::string head = textFrom(first);
  const Term seen{Term::Kind::Variable, over.at,
                  declare({fmt::format("for#{}", proctype_->nodes.size()), over.at})};
  return countingLoop(seen, Term::number(0, over.at),
                      Term::apply(Op::Less, {seen, {Term::Kind::Length, over.at, 0, {over}}}, over.at), head,
                      [&] {
                        const uint32_t take = add(Is::Receive, over.at, message, head + ", receiving"),
                                       give = add(Is::Send, over.at, message, head + ", sending again");
                        return joined(joined({take, take}, {give, give}), round());
                      });
}

Parser::Piece Parser::select() {
  const size_t first = at_;
  next();
  expect("(");
  const Term chosen = scalar(expression());
  if (!chosen.isReference()) throw Mistake{chosen.at, "a 'select' needs a variable here"};
  expect(":");
  const auto isDigits = [&](size_t ahead) {
    return peek(ahead).kind == Token::Kind::Number && input::isDigit(peek(ahead).text[0]);
  };
  const bool isPlain = isDigits(0) && peek(1).is("..") && isDigits(2) && peek(3).is(")");
  const Term from = scalar(expression());
  expect("..");
  const Term last = scalar(expression());
  expect(")");
  if (isPlain && from.value > last.value) throw Mistake{from.at, "this range is empty"};
  if (isPlain && last.value - from.value <= kWidestFlatSelect) {
    const uint32_t choice = add(Is::Choice, chosen.at, {}, textFrom(first)), exit = add(Is::Jump, chosen.at);
    for (Value value = from.value; value <= last.value; ++value) {
      const uint32_t option =
          add(Is::Assign, chosen.at, {chosen, Term::number(value, from.at)}, textFrom(first));
      node(option).next = exit;
      node(choice).children.push_back(option);
    }
    return {choice, exit};
  }
  const Piece loop =
      countingLoop(chosen, from, Term::apply(Op::Less, {chosen, last}, chosen.at), textFrom(first), [] {
        return Piece{kNoIndex, kNoIndex};
      });
  // It may stop at any time, and in a d_step it does so at once.
  std::vector<uint32_t>& options = node(node(loop.first).next).children;
  std::swap(options[0], options[1]);
  node(options[0]).kind = Is::Condition;
  return loop;
}

uint32_t Parser::simpleStatement() {
  const Position at = peek().at;
  if (accept("else")) return add(Is::Else, at);
  if (accept("goto")) {
    gotos_.push_back({add(Is::Jump, at), setting_.expansion, name("a label")});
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
  if (peek().is("run") || (peek().is("(") && peek(1).is("run"))) return run(std::nullopt);
  if (peek().is("return") && !lookUp("return")) {
    if (setting_.result == nullptr)
      throw Mistake{at, "'return' belongs in an inline whose result is assigned"};
    next();
    return add(Is::Assign, at, {*setting_.result, scalar(expression())});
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
  if (peek().is("run") || (peek().is("(") && peek(1).is("run"))) return run(term);
  return add(Is::Assign, at, {term, scalar(expression())});
}

uint32_t Parser::communication(Term channel) {
  const Token& sign = next();
  const bool receives = sign.text[0] == '?', keeps = receives && accept("<");
  std::vector<Term> terms{std::move(channel)};
  arguments(terms, receives);
  if (keeps) expect(">");
  const uint32_t made = add(receives ? Is::Receive : Is::Send, sign.at, std::move(terms));
  node(made).isSorted = sign.text.size() == 2;
  node(made).keepsMessage = keeps;
  return made;
}

uint32_t Parser::run(std::optional<Term> result) {
  const bool isBracketed = accept("(");
  const Position at = next().at;
  const Token& called = name("the name of a proctype");
  if (!proctypeNames_.contains(called.text))
    throw Mistake{called.at, "there is no proctype '" + called.text + "'"};
  std::vector<Term> given;
  expect("(");
  ++brackets_;
  if (!peek().is(")")) arguments(given, false);
  --brackets_;
  expect(")");
  refuseUnsupported();
  if ((isBracketed && !accept(")")) || (!peek().startsLine && operatorAhead()))
    throw Mistake{at,
                  "'run' inside an expression is not supported; make it a statement, or assign its result"};
  const uint32_t made = add(Is::Run, at, std::move(given));
  node(made).proctype = proctypeNames_.at(called.text);
  node(made).result = std::move(result);
  return made;
}

uint32_t Parser::print() {
  const Token& keyword = next();
  expect("(");
  ++brackets_;
  std::string format = "%e";
  std::vector<Term> shown;
  if (keyword.is("printm")) {
    shown.push_back(scalar(expression()));
  } else {
    if (peek().kind != Token::Kind::String) expected("a text in double quotes");
    format = next().text;
    format = format.substr(1, format.size() - 2);
    while (accept(",")) shown.push_back(scalar(expression()));
  }
  --brackets_;
  expect(")");
  const uint32_t made = add(Is::Print, keyword.at, std::move(shown));
  node(made).format = std::move(format);
  return made;
}

/// A label of the same call of an inline comes first, then those of its callers, then any.
void Parser::resolveGotos() {
  for (const Goto& jump : gotos_) {
    auto found = labels_.find({jump.label.text, jump.expansion});
    for (uint32_t expansion = jump.expansion; found == labels_.end() && expansion != 0;)
      found = labels_.find({jump.label.text, expansion = outerExpansions_[expansion]});
    if (found == labels_.end()) found = labels_.lower_bound({jump.label.text, 0});
    if (found == labels_.end() || found->first.first != jump.label.text)
      throw Mistake{jump.label.at,
                    "there is no label '" + jump.label.text + "' in '" + proctype_->name + "'"};
    const uint32_t inside = node(found->second).dStep;
    if (inside != kNoIndex && inside != node(jump.node).dStep)
      throw Mistake{jump.label.at, "this jumps into a d_step"};
    node(jump.node).next = found->second;
  }
}

}  // namespace pidmc::promela
