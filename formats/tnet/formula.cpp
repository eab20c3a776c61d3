#include "formats/tnet/formula.hpp"

#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/input/logics.hpp"
#include "formats/read.hpp"
#include "formats/tnet/blind_spots.hpp"
#include "formats/tnet/checker.hpp"
#include "formats/tnet/parser.hpp"
#include "passes/loop_order.hpp"

namespace pidmc::tnet {
namespace {

using Kind = Property::Kind;

void keepNamedLocals(const Expr& formula, Net& net) {
  bool changed = false;
  contains(formula, [&](const Expr& part) {
    for (size_t process = 0; part.op == Op::LocalOf && process < net.processes.size(); ++process) {
      const Expr& local = part.operands[1 + process];
      if (local.value < 0) continue;
      Local& named = net.processes[process].locals[local.index()];
      // refuseBlindSpots() sees to one that cannot be kept.
      if (!named.startsLate || hasStart(named.domain)) changed |= !std::exchange(named.observed, true);
    }
    return false;
  });
  if (changed) proveLoopOrders(net);
}

void checkInto(Property& property, Term term, const Lexer& lexer, const Net& net, const Symbols& symbols) {
  Checker checker(net, symbols, lexer.reporter(), Checker::Context::Property);
  checker.foreign = lexer.isForeign();
  if (property.kind == Kind::Ltl) property.followed = checker.follow(term);
  property.formula =
      property.kind == Kind::Bound ? checker.checkAs(term, Domain{}) : checker.checkFormula(term).expr;
  property.variables = static_cast<uint32_t>(checker.scope().size());
  checker.scope().warnOfLikelyTypos(symbols, lexer.reporter());
}

void readOnce(Property& property, Lexer& lexer, const Net& net, const Symbols& symbols) {
  const Term term = Parser(lexer, symbols, property.kind).expression();
  // What follows is checked first: a stray word there says more than the type error that it causes.
  if (!lexer.peek().is(";") && lexer.peek().kind != Token::Kind::End)
    lexer.expected("an operator or the end of the formula");
  checkInto(property, term, lexer, net, symbols);
}

/// CTL has no `release` of its own: A[a R b] is !E[!a U !b], and the other way round.
void spellOutReleases(Expr& expr) {
  for (Expr& operand : expr.operands) spellOutReleases(operand);
  if (!input::isPathQuantifier(expr) || expr.operands[0].op != Op::Release) return;
  expr.op = expr.op == Op::AllPaths ? Op::SomePath : Op::AllPaths;
  expr.operands[0].op = Op::Until;
  for (Expr& side : expr.operands[0].operands) side = Expr::unary(Op::Not, std::move(side), expr.at);
  expr = Expr::unary(Op::Not, Expr(expr), expr.at);
}

/// Refuses the first part that `isWrong`.
template <class Test>
void refuseAny(const Expr& formula, const Test& isWrong, const input::Reporter& reporter,
               std::string_view reason) {
  contains(formula, [&](const Expr& part) {
    if (isWrong(part)) reporter.fail(part.at.offset, reason);
    return false;
  });
}

/// What else to do about a formula that is not CTL.
std::string_view alternativeFor(const Expr& formula) {
  if (input::isLtl(formula) || !contains(formula, input::isPathQuantifier))
    return ", or check the formula as 'ltl'";
  if (formula.op == Op::SomePath && !contains(formula.operands[0], input::isPathQuantifier))
    return ", or check the negation of what follows E as 'ltl': a counterexample is the run asked for";
  return " (CTL* is not supported)";
}

void requireCtl(const Expr& expr, const input::Reporter& reporter, std::string_view alternative) {
  if (input::isPathOperator(expr)) {
    reporter.fail(expr.at.offset, "in CTL this could mean on every path or on some; put A or E before it" +
                                      std::string(alternative));
  }
  const bool quantified = input::isPathQuantifier(expr);
  if (quantified && !input::isPathOperator(expr.operands[0]))
    reporter.fail(expr.at.offset,
                  "in CTL a temporal operator must follow A and E directly, as in AG p or E[p U q]");
  for (const Expr& operand : quantified ? expr.operands[0].operands : expr.operands)
    requireCtl(operand, reporter, alternative);
}

/// Foreign spellings allow every temporal operator anywhere, so the logic is checked afterwards.
void fitToKind(Property& property, const input::Reporter& reporter) {
  Expr& formula = property.formula;
  if (property.kind == Kind::Ctl) {
    spellOutReleases(formula);
    requireCtl(formula, reporter, alternativeFor(formula));
  } else if (property.kind == Kind::Ltl) {
    if (formula.op == Op::AllPaths) input::unwrap(formula);
    refuseAny(formula, input::isPathQuantifier, reporter,
              "LTL speaks of all runs at once; A and E belong in 'ctl'");
  } else {
    refuseAny(
        formula, [](const Expr& part) { return isTemporal(part.op); }, reporter,
        "this kind of property speaks of one state; G, F and X belong in 'ltl', AG to EX in 'ctl'");
  }
}

/// A formula of a file is named by its text, as one of the command line is.
std::string nameFor(std::string_view text) {
  constexpr size_t kLongestName = 60;
  std::string name = input::withSingleSpaces(text);
  size_t end = 0;
  while (end < name.size() && end < kLongestName)
    end += std::max<size_t>(1, input::firstCharacter(&name[end]).bytes);
  return end < name.size() ? name.substr(0, end) + "..." : name;
}

Property readLolaFormula(Lexer& lexer, Net& net, const Symbols& symbols) {
  lexer.accept("FORMULA");
  const uint32_t start = lexer.peek().offset;
  const bool bound = lexer.peek().is("MAX") && lexer.peek(1).is("(");
  if (bound) lexer.next();
  Property property{{}, bound ? Kind::Bound : Kind::Ctl, {}, 0, lexer.reporter().at(start)};
  const Term term = Parser(lexer, symbols, Kind::Ctl).expression();
  property.name = nameFor(lexer.reporter().text().substr(start, lexer.consumedUpTo() - start));
  if (!lexer.accept(";") && !lexer.peek().is(":") && lexer.peek().kind != Token::Kind::End)
    lexer.expected("an operator or the end of the formula");
  lexer.accept(":");
  checkInto(property, term, lexer, net, symbols);

  Expr asCtl = property.formula;
  spellOutReleases(asCtl);
  if (!bound && !input::classifyAsSafety(property) && !input::isCtl(asCtl) &&
      (input::isLtl(property.formula) || !contains(property.formula, input::isPathQuantifier))) {
    property.kind = Kind::Ltl;
  }
  fitToKind(property, lexer.reporter());
  input::checkDepth(property.formula, lexer.reporter());
  keepNamedLocals(property.formula, net);
  refuseBlindSpots(net, property);
  return property;
}

}  // namespace

void readFormulaInto(Property& property, Lexer& lexer, Net& net, const Symbols& symbols) {
  const size_t start = lexer.consumedUpTo(), warnings = net.warnings.size();
  try {
    readOnce(property, lexer, net, symbols);
  } catch (const InputError& own) {
    net.warnings.resize(warnings);
    lexer.restart(start, Spelling::Foreign, &symbols);
    try {
      readOnce(property, lexer, net, symbols);
    } catch (const InputError& foreign) {
      // Only the language's own spelling has sets and records. The reading that got further knows more.
      const bool hasBraces =
          lexer.reporter().text().substr(start, own.at - std::min(own.at, start)).find('{') !=
          std::string_view::npos;
      if (net.isProgram && (hasBraces || own.at >= foreign.at)) throw InputError(own);
      throw;
    }
    fitToKind(property, lexer.reporter());
    lexer.restart(lexer.consumedUpTo(), Spelling::Own, nullptr);
  }
  input::checkDepth(property.formula, lexer.reporter());
  keepNamedLocals(property.formula, net);
}

std::vector<Property> readLolaFormulas(Net& net) {
  const input::Reporter reporter(net);
  const Symbols symbols(net);
  Lexer lexer(reporter);
  lexer.restart(0, Spelling::Lola, &symbols);
  input::UniqueNames names;
  std::vector<Property> properties;
  do {
    Property& property = properties.emplace_back(readLolaFormula(lexer, net, symbols));
    property.name = names.claim(property.name);
  } while (lexer.peek().kind != Token::Kind::End);
  return properties;
}

}  // namespace pidmc::tnet

namespace pidmc {

Property readFormula(Net& net, Source formula, Property::Kind kind, std::string name) {
  net.sources.push_back(std::move(formula));
  const input::Reporter reporter(net);
  tnet::Lexer lexer(reporter);
  Property property{std::move(name), kind, {}, 0, reporter.at(0)};
  tnet::readFormulaInto(property, lexer, net, tnet::Symbols(net));
  lexer.accept(";");
  lexer.expectEnd();
  tnet::refuseBlindSpots(net, property);
  return property;
}

}  // namespace pidmc
