// The Checker's handling of types: what they mean, and which values fit them.
#include <fmt/core.h>

#include "formats/input/build.hpp"
#include "formats/input/limits.hpp"
#include "formats/tnet/checker.hpp"

namespace pidmc::tnet {
std::string Checker::describe(const Domain& type) const {
  if (type.kind == Domain::Kind::Unknown) return "null";
  if (!type.isSimple()) return fmt::format("a value of type '{}'", net_.typeName(type));
  switch (type.kind) {
    case Domain::Kind::Int: return "an integer";
    case Domain::Kind::Bool: return "a truth value";
    case Domain::Kind::Pid: return "a pid";
    default: return fmt::format("a member of '{}'", net_.enums[type.enumeration].name);
  }
}

void Checker::requireType(const Domain& found, const Domain& wanted, size_t offset) const {
  const bool isMisplacedNull = found.kind == Domain::Kind::Unknown && found.optional && !wanted.optional;
  if (commonType(found, wanted) && !isMisplacedNull) return;
  std::string advice = "write a value of that type";
  if (isMisplacedNull) {
    advice = fmt::format("only a type such as '{}' has null", net_.typeName(wanted.orNull()));
  } else if (wanted.kind == Domain::Kind::Set && commonType(found, wanted.element())) {
    advice = "put it in braces to make a set of it";
  } else if (found.kind == Domain::Kind::Set) {
    advice = "sets allow +, -, ==, !=, in, size() and quantifiers";
  } else if (found.isPid()) {
    advice = "pids allow only ==, !=, parent, ancestor, prev_sibling and elder_sibling";
  } else if (found.kind == Domain::Kind::Symmetric) {
    advice = "symmetric values have no order and no number, and allow only == and !=";
  } else if (wanted.kind == Domain::Kind::Bool) {
    advice = "compare it with something, in parentheses if it follows a prefix operator";
  }
  reporter_.fail(offset, "type error: expected {}, but this is {}; {}", describe(wanted), describe(found),
                 advice);
}

Typed Checker::withoutNull(Typed typed) {
  if (!typed.type.optional || typed.type.kind == Domain::Kind::Unknown) return typed;
  typed.type.optional = false;
  const Position at = typed.expr.at;
  typed.expr = Expr::typed(Op::Fit, typed.type, {std::move(typed.expr)}, at);
  return typed;
}

Expr Checker::stored(Typed typed, const Domain& wanted, size_t offset) const {
  requireType(typed.type, wanted, offset);
  const bool isConstant = typed.expr.op == Op::Constant;
  // The least integer would pass for null.
  const bool mayLookNull = wanted.optional && !typed.type.optional && typed.type.kind == Domain::Kind::Int &&
                           (isConstant ? typed.expr.value : typed.type.low) == kNull;
  const bool fits =
      includes(wanted, typed.type) || (isConstant && !typed.type.optional && wanted.holds(typed.expr.value));
  if (fits && !mayLookNull) return std::move(typed.expr);
  Domain bounds = wanted.orNull(wanted.optional && typed.type.optional);
  if (mayLookNull) bounds.low = std::max(bounds.low, kNull + 1);
  return Expr::typed(Op::Fit, bounds, {std::move(typed.expr)}, reporter_.at(offset));
}

Expr Checker::checkStored(const Term& term, const Domain& wanted) {
  Typed typed = checkExpecting(term, wanted);
  refuseTemporal(typed, term);
  return stored(std::move(typed), wanted, term.token.offset);
}

Expr Checker::initialValue(const Token& name, const Domain& type, const Term* value) {
  if (value == nullptr) {
    if (hasStart(type)) return startOf(type, reporter_.at(name.offset));
    const bool isSymmetric = type.kind == Domain::Kind::Symmetric;
    reporter_.fail(name.offset,
                   "'{}' needs an initial value, since '{}' has no value to start with; write {}, or make it "
                   "optional with '?'",
                   name.text, net_.typeName(type), isSymmetric ? "'= any " + type.shape->name + "'" : "one");
  }
  std::vector<const Domain*> levels{&type};
  while (levels.back()->kind == Domain::Kind::Array) levels.push_back(&levels.back()->element());
  Typed typed = checkExpecting(*value, *levels.back());
  size_t level = 0;
  while (level + 1 < levels.size() &&
         !(typed.type.kind == Domain::Kind::Unknown ? levels[level]->optional
                                                    : commonType(typed.type, *levels[level]).has_value()))
    ++level;
  Expr result = stored(std::move(typed), *levels[level], value->token.offset);
  while (level-- > 0)
    result = Expr::typed(Op::Literal, levels[level]->withoutNull(), {std::move(result)},
                         reporter_.at(name.offset));
  return result;
}

void Checker::requireSmall(const Domain& type, size_t offset) const {
  if (type.traits().depth > input::kMaxTypeDepth)
    reporter_.fail(offset, "this type is nested deeper than the limit of {} levels", input::kMaxTypeDepth);
  if (type.traits().scalars > input::kMaxScalars)
    reporter_.fail(offset, "a value of this type has more than the limit of {} parts; make it smaller",
                   input::kMaxScalars);
}

bool Checker::namesType(const Term& term) const {
  if (term.kind != Term::Kind::Name) return term.spellsType();
  const Token& token = term.token;
  if (findBinding(token.text) != nullptr) return false;
  const Symbol* symbol = symbols_.find(token.text);
  if (symbol != nullptr && symbol->kind != Symbol::Kind::Constant) return symbol->isType();
  return token.is("pid") || token.is("bool") || token.is("int") || !scope_.find(token);
}

Domain Checker::namedType(const Token& token) const {
  if (token.is("pid")) return Domain::pid();
  if (token.is("bool")) return Domain::boolean();
  if (token.is("int")) return Domain{};
  if (const Domain* type = symbols_.findType(token)) return *type;
  if (token.is("record") || token.is("symmetric") || token.is("enum"))
    reporter_.fail(token.offset, "this needs a name; declare it earlier as 'type Name = {} ...;'",
                   token.text);
  if (token.is("thread") || token.is("heap"))
    reporter_.fail(token.offset, "'{}' is a domain to range over; the type of its values is 'pid'",
                   token.text);
  if (token.is("queue") || token.is("set"))
    reporter_.fail(token.offset, "write these types as 'queue[4] of T' and 'set of T'");
  input::Suggestion suggestion(token.text);
  for (const std::string_view word : {"pid", "bool", "int"}) suggestion.consider(word);
  for (const auto& [known, meaning] : symbols_.values) {
    if (meaning.isType() || meaning.domain.kind == Domain::Kind::Set) suggestion.consider(known);
  }
  for (const Process& process : net_.processes) suggestion.consider(process.name);
  reporter_.fail(token.offset, "unknown type '{}'; {}", token.text,
                 symbols_.processes.knows(token.text)
                     ? "the type of a thread is 'pid'"
                     : suggestion.orElse("declare it earlier with 'type', or write a range as 1..N"));
}

Domain Checker::compositeType(const Term& syntax) const {
  const Term& last = syntax.operands.back();
  const Domain element = domain(last);
  input::requireValues(element, reporter_, last.token.offset);
  if (syntax.kind == Term::Kind::SetType) return Domain::set(element);
  const Term& first = syntax.operands[0];
  if (syntax.kind == Term::Kind::QueueType) {
    const Value capacity = constantInteger(first);
    if (capacity < 1) reporter_.fail(first.token.offset, "a queue needs room for at least one element");
    return Domain::queue(element, static_cast<uint64_t>(capacity));
  }
  const Domain index = domain(first);
  if (index != Domain::pid() && !cardinality(index))
    reporter_.fail(first.token.offset,
                   "an array's index must be 'pid' or a finite type such as 1..N, and '{}' is neither",
                   net_.typeName(index));
  return Domain::array(index, element);
}

Domain Checker::domain(const Term& syntax) const {
  if (syntax.kind == Term::Kind::Name) return namedType(syntax.token);
  if (!syntax.spellsType()) reporter_.fail(syntax.token.offset, "expected a type, such as 1..N");
  if (syntax.kind == Term::Kind::Range) {
    const Value low = constantInteger(syntax.operands[0]);
    return Domain::range(low, constantInteger(syntax.operands[1]));
  }
  if (syntax.kind == Term::Kind::Optional) return domain(syntax.operands[0]).orNull();
  Domain type = compositeType(syntax);
  requireSmall(type, syntax.token.offset);
  return type;
}

}  // namespace pidmc::tnet
