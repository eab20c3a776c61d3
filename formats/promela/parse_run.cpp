// `run` is an operator with an effect. It becomes a statement that goes before the one in which it stands,
// and its value there is the number of the newest process.
#include "formats/promela/parser.hpp"

namespace pidmc::promela {
namespace {

constexpr std::string_view kRunValue = "run";

bool isRunValue(const Term& term) { return term.kind == Term::Kind::Operator && term.name == kRunValue; }

bool alwaysRuns(const Term& term) {
  const bool isLazy = term.op == Op::And || term.op == Op::Or || term.op == Op::Conditional;
  return isRunValue(term) ||
         (isLazy ? alwaysRuns(term.operands[0]) : std::ranges::any_of(term.operands, alwaysRuns));
}

}  // namespace

Term Parser::run() {
  const Position at = next().at;
  if (!std::exchange(mayRun_, false))
    throw Mistake{at, "'run' can stand only in a statement, and once in it"};
  const Token& called = name("the name of a proctype");
  if (!proctypeNames_.contains(called.text))
    throw Mistake{called.at, "there is no proctype '" + called.text + "'"};
  std::vector<Term> given;
  bracketed("(", ")", [&] {
    if (!peek().is(")")) arguments(given, false);
  });
  const Value priority = priorityOr(1);
  pendingRun_ = add(Is::Run, at, std::move(given));
  node(pendingRun_).proctype = proctypeNames_.at(called.text);
  node(pendingRun_).priority = priority;
  Term newest = Term::apply(Op::Subtract, {{Term::Kind::ProcessCount, at}, Term::number(1, at)}, at);
  newest.name = kRunValue;
  return newest;
}

Parser::Piece Parser::afterRun(uint32_t made, size_t firstToken) {
  const uint32_t start = std::exchange(pendingRun_, kNoIndex);
  const Position at = node(made).at = (*tokens_)[firstToken].at;
  const std::string text = node(start).text = node(made).text = textFrom(firstToken);
  const Is kind = node(made).kind;
  const std::vector<Term> terms = node(made).terms;
  const bool isAssigned = kind == Is::Assign && terms[0].isReference();
  if ((kind == Is::Condition || isAssigned) && isRunValue(terms.back())) {
    if (isAssigned) node(start).result = terms[0];
    proctype_->nodes.pop_back();
    node(start).at = at;
    count(start);
    return {start, start};
  }
  if ((kind != Is::Assert && kind != Is::Assign) || !alwaysRuns(terms.back()))
    throw Mistake{node(start).at,
                  "this 'run' might start a process in a test that fails, or not be reached; make it a "
                  "statement, or assign its result"};
  const bool isInDStep = setting_.dStep != kNoIndex;
  const uint32_t both = add(isInDStep ? Is::Choice : Is::DStep, at, {}, text), exit = add(Is::Jump, at);
  if (!isInDStep) node(start).dStep = node(made).dStep = both;
  node(both).children = {start};
  node(start).next = made;
  node(both).next = node(made).next = exit;
  count(both);
  return {both, exit};
}

}  // namespace pidmc::promela
