// The Parser's `for` and `select`, which become the loops that Spin makes of them.
#include <fmt/core.h>

#include <utility>

#include "formats/input/characters.hpp"
#include "formats/promela/parser.hpp"

namespace pidmc::promela {
namespace {

/// A `select` between two plain numbers that are no further apart is one step in Spin.
constexpr Value kWidestFlatSelect = 32;

Term plusOne(const Term& counter) {
  return Term::apply(Op::Add, {counter, Term::number(1, counter.at)}, counter.at);
}

}  // namespace

/// `counter = from; do :: goesOn -> round; counter++ :: else -> break od`
Parser::Piece Parser::countingLoop(const Term& counter, const Term& from, Term goesOn,
                                   const std::string& head, FunctionRef<Piece()> round) {
  const Position at = counter.at;
  const uint32_t start = add(Is::Assign, at, {counter, from}, head), choice = add(Is::Choice, at, {}, head),
                 exit = add(Is::Jump, at);
  const uint32_t test = add(Is::Condition, at, {std::move(goesOn)}, head + ", next round"),
                 otherwise = add(Is::Else, at, {}, head + ", done");
  count(start);
  count(test);
  const uint32_t outerExit = std::exchange(setting_.loopExit, exit);
  const Piece inside = joined({test, test}, round());
  setting_.loopExit = outerExit;
  const uint32_t up = add(Is::Assign, at, {counter, plusOne(counter)}, head + ", counting up");
  count(up);
  count(otherwise, 1);
  count(choice, 2);
  joined(joined(inside, {up, up}), {choice, kNoIndex});
  node(choice).children = {test, otherwise};
  node(start).next = choice;
  node(otherwise).next = exit;
  return {start, exit, choice};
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
                        count(take);
                        count(give);
                        return joined(joined({take, take}, {give, give}), round());
                      });
}

/// Spin's scanner writes out a `select` of a plain name and two numbers, unless that stands in an inline. Its
/// parser makes a loop of any other.
Parser::Piece Parser::select() {
  const size_t first = at_;
  next();
  expect("(");
  const bool isPlainName =
      peek(1).is(":") && peek().text.find('_') == std::string::npos && setting_.expansion == 0;
  const Term chosen = scalar(expression());
  if (!chosen.isReference()) throw Mistake{chosen.at, "a 'select' needs a variable here"};
  expect(":");
  const auto isDigits = [&](size_t ahead) {
    return peek(ahead).kind == Token::Kind::Number && input::isDigit(peek(ahead).text[0]);
  };
  const bool hasPlainEnds = isDigits(0) && peek(1).is("..") && isDigits(2) && peek(3).is(")"),
             isPlain = isPlainName && hasPlainEnds;
  const Term from = scalar(expression());
  expect("..");
  const Term last = scalar(expression());
  expect(")");
  const bool isNarrow = last.value - from.value <= kWidestFlatSelect;
  if (hasPlainEnds && isPlain != isNarrow && (isNarrow || setting_.dStep != kNoIndex))
    program_.corrections.push_back({chosen.at, "a 'select' took other steps than in Spin"});
  if (isPlain && from.value > last.value) throw Mistake{from.at, "this range is empty"};
  if (isPlain && isNarrow) {
    const uint32_t choice = add(Is::Choice, chosen.at, {}, textFrom(first)), exit = add(Is::Jump, chosen.at);
    for (Value value = from.value; value <= last.value; ++value) {
      const uint32_t option =
          add(Is::Assign, chosen.at, {chosen, Term::number(value, from.at)}, textFrom(first));
      count(option);
      node(option).next = exit;
      node(choice).children.push_back(option);
    }
    count(choice, 1);
    return {choice, exit};
  }
  Piece loop =
      countingLoop(chosen, from, Term::apply(Op::Less, {chosen, last}, chosen.at), textFrom(first), [] {
        return Piece{kNoIndex, kNoIndex};
      });
  // It may stop at any time. The order shows in a d_step, where the parser's loop does so at once.
  std::vector<uint32_t>& options = node(loop.labelled).children;
  node(options[1]).kind = Is::Condition;
  if (isPlain) {
    loop.labelled = kNoIndex;
  } else {
    std::swap(options[0], options[1]);
  }
  return loop;
}

}  // namespace pidmc::promela
