// The Checker's handling of names and patterns.
#include <fmt/core.h>

#include <algorithm>

#include "formats/tnet/checker.hpp"
#include "model/evaluator.hpp"

namespace pidmc::tnet {
namespace {

bool isStateWord(const Token& token) { return token.is("threads") || token.is("deadlock"); }

}  // namespace

void Checker::requireProperty(const Token& token) const {
  if (context_ >= Context::Definition) return;
  reporter_.fail(token.offset, "'{}' may be used in properties only", token.text);
}

void Checker::requireState(const Token& token) const {
  if (context_ > Context::Init) return;
  reporter_.fail(token.offset, "'{}' looks at a state, and there is none here; write a constant", token.text);
}

void Checker::bind(const Token& name, Typed meaning) {
  if (name.is("true") || name.is("false"))
    reporter_.fail(name.offset, "'{}' has a meaning of its own; choose another name", name.text);
  bindings_.emplace_back(name.text == "_" ? "" : name.text, std::move(meaning));
}

const Typed* Checker::findBinding(const std::string& name) const {
  for (size_t index = bindings_.size(); index-- > firstVisibleBinding;) {
    if (bindings_[index].first == name) return &bindings_[index].second;
  }
  return nullptr;
}

Typed Checker::scratch(const Domain& type, size_t offset) {
  return {Expr::variable(scope_.addScratch(type), reporter_.at(offset)), type};
}

bool Checker::namesVariable(const Term& term) const {
  const Token& token = term.token;
  return term.kind == Term::Kind::Name && symbols_.find(token.text) == nullptr &&
         findBinding(token.text) == nullptr && !token.is("true") && !token.is("false") && !token.is("root") &&
         !(token.is("self") && self) && !(context_ == Context::Property && isStateWord(token));
}

bool Checker::namesNull(const Term& term, const Domain& column) const {
  return column.optional && term.token.is("null") && namesVariable(term) && !scope_.find(term.token);
}

Typed Checker::name(const Token& token) {
  const Position at = reporter_.at(token.offset);
  if (const Typed* bound = findBinding(token.text)) {
    Typed result = *bound;
    result.expr.at = at;
    if (result.expr.op == Op::Local) localsNamed.push_back(result.expr.index());
    return result;
  }
  if (context_ == Context::Property && (isStateWord(token) || token.is("true") || token.is("false")) &&
      symbols_.places.knows(token.text)) {
    reporter_.warn(token.offset,
                   fmt::format("this is the built-in '{0}'; write count({0}) for the place", token.text));
  }
  if (token.is("true") || token.is("false")) return {Expr::constant(token.is("true"), at), Domain::boolean()};
  const Symbol* symbol = symbols_.find(token.text);
  const bool isDeclaredState = symbol != nullptr && symbol->isOfState();
  if (isStateWord(token) &&
      (context_ == Context::Property ? !isDeclaredState
                                     : context_ == Context::Definition && symbol == nullptr)) {
    if (symbol != nullptr) {
      reporter_.warn(token.offset,
                     fmt::format("this is the built-in '{0}'; write \"{0}\" for your own", token.text));
    }
    if (token.is("threads")) return {{Op::Threads, 0, {}, at}, Domain{}};
    return {{Op::Deadlock, 0, {}, at}, Domain::boolean()};
  }
  if (token.is("root") && (symbol == nullptr || symbol->isType())) {
    if (context_ == Context::Init) return {{Op::Root, 0, {}, at}, Domain::pid()};
    reporter_.fail(token.offset,
                   "'root' may be written in 'init' and in a shared variable's initial value only; keep it "
                   "there and read it");
  }
  return symbol == nullptr ? variable(token) : meaningOf(token, *symbol);
}

Typed Checker::meaningOf(const Token& token, const Symbol& symbol) {
  const Position at = reporter_.at(token.offset);
  if (symbol.isType())
    reporter_.fail(token.offset, "'{}' is a type; write a value or a variable", token.text);
  if (symbol.kind == Symbol::Kind::Definition) return inlined({Term::Kind::Call, token}, symbol);
  if (symbol.kind == Symbol::Kind::Variable) {
    if (context_ == Context::Constant)
      reporter_.fail(token.offset, "'{}' is a variable; a constant is needed here", token.text);
    return {{Op::Shared, symbol.value, {}, at}, symbol.domain};
  }
  scope_.noteConstant(token.text);
  return {Expr::constant(symbol.value, at), symbol.domain};
}

/// These words came after the first release, so anything that a model calls so comes first.
std::optional<Typed> Checker::newWord(const Token& token) {
  const Position at = reporter_.at(token.offset);
  if (token.is("null") &&
      !(context_ == Context::Property && symbols_.places.knows(token.text) && !net_.isProgram))
    return Typed{Expr::constant(kNull, at), Domain::unknown().orNull()};
  if (token.is("stuck") && context_ >= Context::Definition && !symbols_.places.knows(token.text))
    return Typed{{Op::Stuck, 0, {}, at}, Domain::boolean()};
  if (token.is("self") && self) return Typed{Expr::variable(*self, at), Domain::pid()};
  if (token.is("fresh") && makesPids) return Typed{{Op::Fresh, 0, {}, at}, Domain::pid()};
  if (context_ == Context::Statement && !self && (token.is("self") || token.is("fresh")))
    reporter_.fail(token.offset,
                   "'{}' needs a running thread; give the transition exactly one, with a clause 'thread t;'",
                   token.text);
  if (context_ != Context::Property && token.is("fresh")) {
    reporter_.fail(token.offset,
                   "'fresh' makes a pid, which cannot be done here; assign it to a variable in a statement");
  }
  return std::nullopt;
}

Typed Checker::variable(const Token& token) {
  if (const auto index = scope_.find(token)) {
    Scope::Entry& entry = scope_[*index];
    if (entry.spawned && beforeSpawning)
      reporter_.fail(token.offset, "'{}' is a new pid; use it in 'when' and 'give' only", token.text);
    ++entry.uses;
    return {Expr::variable(*index, reporter_.at(token.offset)), entry.variable.domain};
  }
  if (auto meaning = newWord(token)) return std::move(*meaning);
  if (auto meaning = foreign ? foreignName(token) : std::nullopt) return std::move(*meaning);
  refuseName(token);
}

void Checker::refuseName(const Token& token) const {
  if (token.text == "_") reporter_.fail(token.offset, "'_' has no value here; write an expression");
  if ((isStateWord(token) || token.is("stuck")) && context_ != Context::Constant) requireProperty(token);
  if (symbols_.processes.knows(token.text))
    reporter_.fail(token.offset, "'{0}' is a process; write 'forall t in {0}: ...' or count({0}@label)",
                   token.text);
  std::string advice = "declare it earlier with 'const'; variables are not allowed here";
  input::Suggestion suggestion = scope_.suggest(token.text, symbols_);
  for (const std::string_view word : {"true", "false"}) suggestion.consider(word);
  if (net_.isProgram) suggestion.consider("null");
  for (size_t index = firstVisibleBinding; index < bindings_.size(); ++index)
    suggestion.consider(bindings_[index].first);
  if (context_ == Context::Init) {
    suggestion.consider("root");
    advice = "declare it earlier with 'const', or bind it with 'for'";
  } else if (context_ == Context::Transition) {
    advice =
        "a variable needs a source: 'choose', 'thread', 'exit', 'spawn', or a whole argument of a 'take' "
        "or 'read' arc with no 'for', no 'if' and a constant weight of at least 1";
  } else if (context_ == Context::Statement || context_ == Context::Definition) {
    for (const std::string_view word : {"self", "fresh"}) suggestion.consider(word);
    advice = "declare it with 'var' or 'const', or make it a parameter";
  } else if (context_ == Context::Property) {
    for (const Place& place : net_.places) {
      suggestion.consider(place.name);
      suggestion.consider(place.label);
    }
    for (const std::string_view word : {"threads", "deadlock"}) suggestion.consider(word);
    if (!net_.processes.empty()) suggestion.consider("stuck");
    advice = "bind it with 'forall' or 'exists', or declare it earlier with 'const'";
    if (!net_.places.empty())
      advice += ", or name a place (there are " + symbols_.places.candidatesFor(token.text) + ")";
    for (const Process& process : net_.processes) {
      if (std::ranges::count(process.locals, token.text, &Local::name) == 0) continue;
      reporter_.fail(token.offset,
                     "'{0}' is local to each thread of '{1}'; write 'forall t in {1}: t.{0} ...'", token.text,
                     process.name);
    }
  }
  const bool isLater = symbols_.values.contains(token.text);
  reporter_.fail(token.offset, "unknown name '{}'; {}", token.text,
                 isLater ? "declare it before it is used" : suggestion.orElse(advice));
}

Typed Checker::checkExpecting(const Term& term, const Domain& hint) {
  if (term.kind == Term::Kind::SetLiteral) return setLiteral(term, hint);
  const bool atom = (term.kind == Term::Kind::Name && findBinding(term.token.text) == nullptr) ||
                    term.kind == Term::Kind::Number;
  if (atom && hint.kind == Domain::Kind::Enum) {
    const Position at = reporter_.at(term.token.offset);
    if (hint.enumeration < symbols_.members.size()) {
      const auto member = symbols_.members[hint.enumeration].find(term.token.text);
      if (member) return {Expr::constant(*member, at), hint.withoutNull()};
    }
    const Symbol* symbol = isStateWord(term.token) ? symbols_.find(term.token.text) : nullptr;
    if (symbol != nullptr && symbol->kind == Symbol::Kind::Constant)
      return {Expr::constant(symbol->value, at), symbol->domain};
  }
  if (hint.isPid() && context_ == Context::Init && atom && term.token.is("root")) {
    return {{Op::Root, 0, {}, reporter_.at(term.token.offset)}, Domain::pid()};
  }
  return check(term);
}

Value Checker::valueOf(const Expr& expr) const {
  try {
    if (expr.op == Op::Constant) return expr.value;
    static const Net kNoNet;
    State nothing(kNoNet);
    nothing.net = &net_;
    size_t count = 1;
    contains(expr, [&](const Expr& part) {
      if (bindsVariable(part.op)) count = std::max(count, part.index() + 1);
      return false;
    });
    return Actor(nothing, 0).value(expr, std::vector<Value>(count).data());
  } catch (const ModelError& error) {
    reporter_.fail(error.at.offset, "{}; change the expression or its constants", error.what());
  }
}

Value Checker::constantInteger(const Term& term) const {
  return valueOf(Checker(net_, symbols_, reporter_, Context::Constant).checkAs(term, Domain{}));
}

uint32_t Checker::placeOf(const Term& pattern, bool mayBeBare) const {
  if (symbols_.processes.knows(pattern.token.text))
    reporter_.fail(pattern.token.offset,
                   "'{0}' is a process and no place; its threads are started with 'spawn {0}(...)', and "
                   "ranged over with 't in {0}'",
                   pattern.token.text);
  const uint32_t place = symbols_.places.resolve(pattern.token.text, reporter_, pattern.token.offset);
  const size_t columns = net_.places[place].columns.size();
  const size_t arguments = pattern.operands.size();
  // `p()` has a list of arguments, and `(p)` has none.
  const bool hasList =
      pattern.kind == Term::Kind::Call || (pattern.kind == Term::Kind::Pattern && pattern.grouped);
  if (arguments == 0 ? !hasList && (mayBeBare || columns == 0) : arguments == columns) return place;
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
    } else if (op != Op::Count && namesVariable(argument) && !scope_.find(argument.token) &&
               !namesNull(argument, column)) {
      const uint32_t bound = scope_.open(argument.token, column, reporter_);
      ++scope_[bound].uses;
      scope_[bound].implicit = scope_[bound].variable.loop = true;
      result.operands.push_back({Op::Bind, bound, {}, here});
    } else {
      result.operands.push_back(checkAs(argument, column));
    }
  }
  return result;
}

}  // namespace pidmc::tnet
