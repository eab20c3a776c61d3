// The Checker's handling of names, types, domains and patterns.
#include <fmt/core.h>

#include "formats/tnet/checker.hpp"
#include "model/evaluate.hpp"

namespace pidmc::tnet {
namespace {

bool isStateWord(const Token& token) { return token.is("threads") || token.is("deadlock"); }

}  // namespace

std::string Checker::describe(const Domain& type) const {
  switch (type.kind) {
    case Domain::Kind::Int: return "an integer";
    case Domain::Kind::Bool: return "a truth value";
    case Domain::Kind::Pid: return "a pid";
    default: return fmt::format("a member of '{}'", net_.enums[type.enumeration].name);
  }
}

void Checker::requireType(const Domain& found, const Domain& wanted, size_t offset) const {
  if (found.kind == wanted.kind && found.enumeration == wanted.enumeration) return;
  std::string_view advice = "write a value of that type";
  if (found.isPid()) {
    advice = "pids allow only ==, !=, parent, ancestor, prev_sibling and elder_sibling";
  } else if (wanted.kind == Domain::Kind::Bool) {
    advice = "compare it with something, in parentheses if it follows a prefix operator";
  }
  reporter_.fail(offset, fmt::format("type error: expected {}, but this is {}; {}", describe(wanted),
                                     describe(found), advice));
}

void Checker::requireProperty(const Token& token) const {
  if (context_ == Context::Property) return;
  reporter_.fail(token.offset, fmt::format("'{}' may be used in properties only; a transition tests the "
                                           "marking with 'read' and 'absent'",
                                           token.text));
}

bool Checker::namesVariable(const Term& term) const {
  const Token& token = term.token;
  return term.kind == Term::Kind::Name && symbols_.find(token.text) == nullptr && !token.is("true") &&
         !token.is("false") && !token.is("root") && !(context_ == Context::Property && isStateWord(token));
}

Typed Checker::name(const Token& token) {
  const Position at = reporter_.at(token.offset);
  if (context_ == Context::Property && (isStateWord(token) || token.is("true") || token.is("false")) &&
      symbols_.places.knows(token.text)) {
    reporter_.warn(token.offset,
                   fmt::format("this is the built-in '{0}'; write count({0}) for the place", token.text));
  }
  if (token.is("true") || token.is("false")) return {Expr::constant(token.is("true"), at), Domain::boolean()};
  const Symbol* symbol = symbols_.find(token.text);
  if (context_ == Context::Property && isStateWord(token)) {
    if (symbol != nullptr) {
      reporter_.warn(token.offset,
                     fmt::format("this is the built-in '{0}'; write \"{0}\" for your own", token.text));
    }
    if (token.is("threads")) return {{Op::Threads, 0, {}, at}, Domain{}};
    return {{Op::Deadlock, 0, {}, at}, Domain::boolean()};
  }
  if (token.is("root") && (symbol == nullptr || symbol->isType)) {
    if (context_ == Context::Init) return {{Op::Root, 0, {}, at}, Domain::pid()};
    reporter_.fail(token.offset, "'root' may be written in 'init' only; put it in a place there and read it");
  }
  if (symbol == nullptr) return variable(token);
  if (symbol->isType) {
    reporter_.fail(token.offset, fmt::format("'{}' is a type; write a value or a variable", token.text));
  }
  scope_.noteConstant(token.text);
  return {Expr::constant(symbol->value, at), symbol->domain};
}

Typed Checker::variable(const Token& token) {
  if (const auto index = scope_.find(token)) {
    Scope::Entry& entry = scope_[*index];
    if (entry.spawned && beforeSpawning) {
      reporter_.fail(token.offset,
                     fmt::format("'{}' is a new pid; use it in 'when' and 'give' only", token.text));
    }
    ++entry.uses;
    return {Expr::variable(*index, reporter_.at(token.offset)), entry.variable.domain};
  }
  if (token.text == "_") reporter_.fail(token.offset, "'_' has no value here; write an expression");
  if (isStateWord(token) && context_ != Context::Constant) requireProperty(token);
  std::string advice = "declare it earlier with 'const'; variables are not allowed here";
  input::Suggestion suggestion = scope_.suggest(token.text, symbols_);
  for (const std::string_view word : {"true", "false"}) suggestion.consider(word);
  if (context_ == Context::Init) {
    suggestion.consider("root");
    advice = "declare it earlier with 'const', or bind it with 'for'";
  } else if (context_ == Context::Transition) {
    advice =
        "a variable needs a source: 'choose', 'thread', 'exit', 'spawn', or a whole argument of a 'take' "
        "or 'read' arc with no 'for', no 'if' and a constant weight of at least 1";
  } else if (context_ == Context::Property) {
    if (auto meaning = foreign ? foreignName(token) : std::nullopt) return std::move(*meaning);
    for (const Place& place : net_.places) {
      suggestion.consider(place.name);
      suggestion.consider(place.label);
    }
    for (const std::string_view word : {"threads", "deadlock"}) suggestion.consider(word);
    advice = "bind it with 'forall' or 'exists', or declare it earlier with 'const'";
    if (!net_.places.empty())
      advice += ", or name a place (there are " + symbols_.places.candidatesFor(token.text) + ")";
  }
  reporter_.fail(token.offset, fmt::format("unknown name '{}'; {}", token.text, suggestion.orElse(advice)));
}

Typed Checker::checkExpecting(const Term& term, const Domain& hint) {
  const bool atom = term.kind == Term::Kind::Name || term.kind == Term::Kind::Number;
  if (atom && hint.kind == Domain::Kind::Enum) {
    const Position at = reporter_.at(term.token.offset);
    if (hint.enumeration < symbols_.members.size()) {
      const auto member = symbols_.members[hint.enumeration].find(term.token.text);
      if (member) return {Expr::constant(*member, at), hint};
    }
    const Symbol* symbol = isStateWord(term.token) ? symbols_.find(term.token.text) : nullptr;
    if (symbol != nullptr && !symbol->isType) return {Expr::constant(symbol->value, at), symbol->domain};
  }
  if (hint.isPid() && context_ == Context::Init && atom && term.token.is("root")) {
    return {{Op::Root, 0, {}, reporter_.at(term.token.offset)}, hint};
  }
  return check(term);
}

Value Checker::valueOf(const Expr& expr) const {
  try {
    NoState world;
    Value noVariable = 0;
    return evaluate(expr, &noVariable, world);
  } catch (const ModelError& error) {
    reporter_.fail(error.at.offset, fmt::format("{}; change the expression or its constants", error.what()));
  }
}

Value Checker::constantInteger(const Term& term) const {
  return valueOf(Checker(net_, symbols_, reporter_, Context::Constant).checkAs(term, Domain{}));
}

Domain Checker::domain(const DomainSyntax& syntax) const {
  if (syntax.last) {
    const Value low = constantInteger(syntax.first);
    return Domain::range(low, constantInteger(*syntax.last));
  }
  const Token& token = syntax.first.token;
  if (token.is("pid")) return Domain::pid();
  if (token.is("bool")) return Domain::boolean();
  if (token.is("int")) return Domain{};
  const Symbol* symbol = symbols_.find(token.text);
  if (symbol != nullptr && symbol->isType) return symbol->domain;
  input::Suggestion suggestion(token.text);
  for (const std::string_view word : {"pid", "bool", "int"}) suggestion.consider(word);
  for (const auto& [known, meaning] : symbols_.values) {
    if (meaning.isType) suggestion.consider(known);
  }
  reporter_.fail(token.offset,
                 fmt::format("unknown type '{}'; {}", token.text,
                             suggestion.orElse("declare it earlier with 'type', or write a range as 1..N")));
}

uint32_t Checker::placeOf(const Term& pattern, bool mayBeBare) const {
  const uint32_t place = symbols_.places.resolve(pattern.token.text, reporter_, pattern.token.offset);
  const size_t columns = net_.places[place].columns.size();
  const size_t arguments = pattern.operands.size();
  if (arguments == columns || (mayBeBare && arguments == 0)) return place;
  reporter_.fail(pattern.token.offset,
                 columns == 0
                     ? fmt::format("place '{}' holds plain tokens; remove the arguments", pattern.token.text)
                     : fmt::format("place '{}' takes {} argument{}, not {}; write one for each column",
                                   pattern.token.text, columns, columns == 1 ? "" : "s", arguments));
}

Expr Checker::match(Op op, const Term& pattern, Position at) {
  Expr result{op, placeOf(pattern, true), {}, at};
  for (const Term& argument : pattern.operands) {
    const Domain& column = net_.places[result.index()].columns[result.operands.size()];
    const Position here = reporter_.at(argument.token.offset);
    if (argument.isWildcard()) {
      result.operands.push_back({Op::Wildcard, 0, {}, here});
    } else if (op != Op::Count && namesVariable(argument) && !scope_.find(argument.token)) {
      const uint32_t bound = scope_.open(argument.token, column, reporter_);
      ++scope_[bound].uses;
      scope_[bound].implicit = true;
      result.operands.push_back({Op::Bind, bound, {}, here});
    } else {
      result.operands.push_back(checkAs(argument, column));
    }
  }
  return result;
}

Typed Checker::quantifier(const Term& term) {
  requireProperty(term.token);
  const size_t outer = scope_.size();
  Expr result = match(term.op, term.operands[0], reporter_.at(term.token.offset));
  result.operands.push_back(checkAs(term.operands[1], Domain::boolean()));
  scope_.closeFrom(outer);
  return {std::move(result), Domain::boolean()};
}

}  // namespace pidmc::tnet
