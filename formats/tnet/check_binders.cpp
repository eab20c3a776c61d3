// The Checker's handling of what binds variables: quantifiers, and calls of functions.
#include <algorithm>

#include "formats/input/build.hpp"
#include "formats/input/limits.hpp"
#include "formats/tnet/checker.hpp"

namespace pidmc::tnet {
namespace {

/// Each value of a quantifier around a temporal formula makes a copy of that formula.
constexpr uint64_t kMostCopiesOfFormula = 256;

/// `body` with each variable replaced by its entry in `meanings`.
Expr substituted(const Expr& body, const std::vector<Expr>& meanings) {
  if (body.op == Op::Variable) return meanings[body.index()];
  Expr result{
      body.op, bindsVariable(body.op) ? meanings[body.index()].value : body.value, {}, body.at, body.type};
  for (const Expr& operand : body.operands) result.operands.push_back(substituted(operand, meanings));
  return input::folded(std::move(result));
}

}  // namespace

Typed Checker::quantifier(const Term& term) {
  requireState(term.token);
  const Setting noPids(makesPids, false);
  const size_t outer = scope_.size();
  Expr result = match(term.op, term.operands[0], reporter_.at(term.token.offset));
  result.operands.push_back(checkAs(term.operands[1], Domain::boolean()));
  scope_.closeFrom(outer);
  return {std::move(result), Domain::boolean()};
}

bool Checker::namesBuiltIn(const Term& term, std::string_view word) const {
  const Token& token = term.token;
  return term.kind == Term::Kind::Name && token.is(word) && findBinding(token.text) == nullptr &&
         symbols_.find(token.text) == nullptr && !symbols_.processes.knows(token.text) && !scope_.find(token);
}

Typed Checker::range(const Term& term) {
  const Position at = reporter_.at(term.token.offset);
  if (namesBuiltIn(term, "thread") || namesBuiltIn(term, "heap")) {
    requireState(term.token);
    return {{term.token.is("heap") ? Op::Heap : Op::EveryThread, kAnyProcess, {}, at}, Domain::pid()};
  }
  if (!namesType(term)) {
    const Setting noPids(makesPids, false);
    Typed set = container(term, {Domain::Kind::Set}, "a type, a range such as 1..N, a set or a process");
    return {std::move(set.expr), set.type.element()};
  }
  if (term.kind == Term::Kind::Name && symbols_.findType(term.token) == nullptr) {
    if (const auto process = symbols_.processes.find(term.token.text)) {
      requireState(term.token);
      return {{Op::EveryThread, *process, {}, at}, Domain::pid(), false, *process};
    }
  }
  const Domain type = domain(term);
  if (type == Domain::pid()) {
    requireState(term.token);
    return Typed{Expr::typed(Op::EveryThread, type, {}, at, kAnyProcess), type};
  }
  const auto count = cardinality(type);
  if (!count)
    reporter_.fail(at.offset, "'{}' is no finite type; write a range such as 1..N", net_.typeName(type));
  if (*count > input::kMaxLoopRounds)
    reporter_.fail(at.offset, "this type has more than the limit of {} values to range over",
                   input::kMaxLoopRounds);
  return {Expr::typed(Op::EveryValue, type, {}, at), type};
}

Typed Checker::over(const Term& term) {
  const Setting noPids(makesPids, false);
  Typed values = range(term.operands[0]);
  if (term.op != Op::CountIn && values.expr.op == Op::EveryValue && values.type.isSimple() &&
      hasTemporalOperator(term))
    return spelledOut(term, values.type);
  Typed variable = scratch(values.type, term.token.offset);
  variable.process = values.process;
  const size_t outer = bindings();
  bind(term.token, variable);
  Expr body = checkAs(term.operands[1], Domain::boolean());
  unbindFrom(outer);
  return {Expr::typed(term.op, values.type, {std::move(values.expr), std::move(body)}, variable.expr.at,
                      variable.expr.value),
          term.op == Op::CountIn ? Domain{} : Domain::boolean()};
}

Typed Checker::spelledOut(const Term& term, const Domain& type) {
  const uint64_t count = cardinality(type).value();
  if (count > kMostCopiesOfFormula)
    reporter_.fail(term.token.offset, "a quantifier around a temporal formula may have at most {} values",
                   kMostCopiesOfFormula);
  std::vector<Expr> copies;
  for (uint64_t rank = 0; rank < count; ++rank) {
    const size_t outer = bindings();
    bind(term.token, {Expr::constant(type.low + static_cast<Value>(rank)), type});
    copies.push_back(checkFormula(term.operands[1]).expr);
    unbindFrom(outer);
    quantifiedTerms_ += input::sizeOf(copies.back());
    if (quantifiedTerms_ > input::kMaxCallTerms)
      reporter_.fail(
          term.token.offset,
          "with a copy for each value, this formula passes the limit of {} terms; use fewer values",
          input::kMaxCallTerms);
  }
  return {input::joined(term.op == Op::ForallIn ? Op::And : Op::Or, std::move(copies),
                        reporter_.at(term.token.offset)),
          Domain::boolean(), true};
}

std::vector<Followed> Checker::follow(Term& formula) {
  std::vector<Followed> followed;
  for (Term* front = &formula; front->kind == Term::Kind::Over && front->op == Op::ForallIn &&
                               namesType(front->operands[0]) && !namesBuiltIn(front->operands[0], "heap");) {
    Typed values = range(front->operands[0]);
    if (values.type.isSimple() && !values.type.isPid()) {
      front = &front->operands[1];
      continue;
    }
    Typed variable = scratch(values.type, front->token.offset);
    variable.process = values.process;
    bind(front->token, variable);
    followed.push_back({std::string(front->token.text), values.type, std::move(values.expr),
                        static_cast<uint32_t>(variable.expr.value), variable.expr.at});
    *front = Term(std::move(front->operands[1]));
  }
  return followed;
}

void Checker::requireContextOf(const Expr& body, const Token& call) const {
  const auto refuse = [&](std::string_view reason) {
    reporter_.fail(call.offset, "'{}' cannot be used here, since {}", call.text, reason);
  };
  contains(body, [&](const Expr& part) {
    if (factsOf(part.op).has(OpFacts::kPropertyOnly) && context_ < Context::Definition)
      refuse("it asks what only properties may");
    if ((looksAround(part.op) && context_ <= Context::Init) ||
        (part.op == Op::Shared && context_ == Context::Constant))
      refuse("it looks at the state");
    return false;
  });
}

/// An argument is evaluated once, before the body, unless it is too simple for that to matter.
Typed Checker::inlined(const Term& call, const Symbol& symbol) {
  const Token& name = call.token;
  if (symbols_.completeDefinition) symbols_.completeDefinition(name, static_cast<size_t>(symbol.value));
  const Definition& definition = net_.definitions[static_cast<size_t>(symbol.value)];
  requireArguments(call, definition.parameters.size());
  requireContextOf(definition.body, name);
  std::vector<Expr> meanings;
  std::vector<Expr> evaluatedFirst;
  for (const Domain& type : definition.parameters) {
    Expr argument = checkStored(call.operands[meanings.size()], type);
    const bool isSimple = argument.operands.empty() &&
                          (isLeaf(argument.op) || argument.op == Op::Shared || argument.op == Op::Local);
    meanings.push_back(isSimple ? argument : scratch(type, name.offset).expr);
    if (!isSimple)
      evaluatedFirst.push_back(Expr::typed(Op::Let, type, {std::move(argument)}, reporter_.at(name.offset),
                                           meanings.back().value));
  }
  const size_t selfIndex = meanings.size();
  if (!self && contains(definition.body, [&](const Expr& part) {
        return part.op == Op::Variable && part.index() == selfIndex;
      }))
    reporter_.fail(name.offset, "'{}' uses 'self', and there is no running thread here", name.text);
  meanings.push_back(Expr::variable(self.value_or(0), reporter_.at(name.offset)));
  while (meanings.size() < definition.variables) meanings.push_back(scratch(Domain{}, name.offset).expr);

  Expr result = substituted(definition.body, meanings);
  for (auto let = evaluatedFirst.rbegin(); let != evaluatedFirst.rend(); ++let) {
    let->operands.push_back(std::move(result));
    result = std::move(*let);
  }
  const size_t terms = input::sizeOf(result) + definition.variables;
  inlinedTerms_ += terms;
  if (terms > input::kMaxCallTerms || inlinedTerms_ > input::kMaxTermsOfAllCalls)
    reporter_.fail(name.offset,
                   "with its calls written out, this passes the limit of {} terms; call functions less often",
                   terms > input::kMaxCallTerms ? input::kMaxCallTerms : input::kMaxTermsOfAllCalls);
  input::checkDepth(result, reporter_);
  return {std::move(result), definition.result};
}

}  // namespace pidmc::tnet
