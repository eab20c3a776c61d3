#include "formats/tnet/transition.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "formats/write_net.hpp"

namespace pidmc::tnet {
namespace {

void dropRepeats(std::vector<uint32_t>& indices) {
  std::unordered_set<uint32_t> seen;
  std::erase_if(indices, [&](uint32_t index) { return !seen.insert(index).second; });
}

}  // namespace

void TransitionChecker::requireVariable(const Token& name) const {
  if (checker_.namesVariable({Term::Kind::Name, name})) return;
  reporter_.fail(name.offset, "'{}' already has a meaning; choose another name for the variable", name.text);
}

uint32_t TransitionChecker::source(const Token& name, const Domain& type) {
  requireVariable(name);
  Scope& scope = checker_.scope();
  const auto known = scope.find(name);
  const uint32_t index = known ? *known : scope.open(name, type, reporter_);
  if (scope[index].spawned)
    reporter_.fail(name.offset,
                   "'{}' is a new pid, which can have no other source and cannot spawn or exit yet; use it "
                   "in 'when' and 'give' only",
                   name.text);
  Domain& declared = scope[index].variable.domain;
  checker_.requireType(declared, type, name.offset);
  // It may get its value from any of its sources, and be looked at before the others have had their say.
  if (type.isComposite()) declared = *commonType(declared, type);
  declared.optional = declared.optional || (type.optional && scope[index].implicit);
  sources_[name.offset] = index;
  return index;
}

Domain TransitionChecker::finiteDomain(const Ranging& ranging) const {
  const Symbol* symbol = symbols_.find(ranging.domain.token.text);
  const bool isSet = ranging.domain.kind != Term::Kind::Name ? !ranging.domain.spellsType()
                                                             : symbol != nullptr && symbol->isOfState();
  Domain domain = isSet ? Domain::set(Domain{}) : checker_.domain(ranging.domain);
  if (domain.isFinite()) return domain;
  reporter_.fail(ranging.domain.token.offset, "'{}' needs a finite data domain; {}", ranging.variable.text,
                 domain.isPid()      ? "write 'thread' to pick a live thread"
                 : domain.isSimple() ? "write a range as 1..N"
                                     : "for any other, write the arc as a statement in a 'do' block");
}

void TransitionChecker::declareThreads(const TransitionSyntax& syntax, Transition& into) {
  Scope& scope = checker_.scope();
  for (const SpawnSyntax& spawn : syntax.spawns) {
    Scope::Entry& child = scope[source(spawn.child, Domain::pid())];
    child.spawned = true;
    ++child.uses;
  }
  for (const Token& thread : syntax.threads) {
    into.threads.push_back(source(thread, Domain::pid()));
    ++scope[into.threads.back()].uses;
  }
  for (const Token& exit : syntax.exits) into.exits.push_back(sources_.at(exit.offset));
  for (const SpawnSyntax& spawn : syntax.spawns) {
    into.spawns.push_back({sources_.at(spawn.child.offset), sources_.at(spawn.parent.offset)});
  }
  dropRepeats(into.threads);
  dropRepeats(into.exits);
}

void TransitionChecker::declareChoice(const Ranging& choice) {
  const Term& written = choice.domain;
  const Domain* named = written.kind == Term::Kind::Name ? symbols_.findType(written.token) : nullptr;
  const Symbol* symbol = symbols_.find(written.token.text);
  const bool hasBounds =
      written.kind == Term::Kind::Name
          ? (named != nullptr ? named->isSimple() || named->isFinite()
                              : (symbol == nullptr || symbol->kind == Symbol::Kind::Constant) &&
                                    !symbols_.processes.knows(written.token.text))
          : written.kind == Term::Kind::Range;
  Scope& scope = checker_.scope();
  if (hasBounds) {
    const Domain domain = finiteDomain(choice);
    Scope::Entry& entry = scope[source(choice.variable, domain)];
    if (entry.variable.among)
      reporter_.fail(choice.variable.offset, "this variable is chosen twice; test it with 'when'");
    ++entry.uses;
    entry.variable.chosen = true;
    entry.variable.domain.low = std::max(entry.variable.domain.low, domain.low);
    entry.variable.domain.high = std::min(entry.variable.domain.high, domain.high);
    return;
  }
  const size_t before = scope.size();
  Typed values = checker_.range(written);
  if (contains(values.expr,
               [&](const Expr& part) { return part.op == Op::Variable && part.index() < before; })) {
    reporter_.fail(written.token.offset,
                   "the set of a 'choose' clause cannot depend on the transition's variables; "
                   "choose in a 'do' block");
  }
  if (scope.find(choice.variable))
    reporter_.fail(choice.variable.offset, "this variable has a source already; test it with 'when'");
  Scope::Entry& entry = scope[source(choice.variable, values.type)];
  ++entry.uses;
  entry.variable.among = std::move(values.expr);
}

bool TransitionChecker::mentionsVariable(const Term& term) const {
  return checker_.namesVariable(term) ||
         std::any_of(term.operands.begin(), term.operands.end(),
                     [&](const Term& operand) { return mentionsVariable(operand); });
}

bool TransitionChecker::binds(const ArcSyntax& syntax) const {
  if (!syntax.loops.empty() || syntax.condition) return false;
  if (!syntax.weight) return true;
  if (mentionsVariable(*syntax.weight)) return false;
  const Expr weight =
      Checker(net_, symbols_, reporter_, Checker::Context::Transition).checkAs(*syntax.weight, Domain{});
  return weight.op == Op::Constant && weight.value >= 1;
}

void TransitionChecker::declareArguments(const ArcSyntax& syntax) {
  const Place& place = net_.places[checker_.placeOf(syntax.pattern, false)];
  if (!binds(syntax)) return;
  for (size_t column = 0; column < place.columns.size(); ++column) {
    const Term& argument = syntax.pattern.operands[column];
    if (!checker_.namesVariable(argument) || checker_.namesNull(argument, place.columns[column])) continue;
    const bool known = checker_.scope().find(argument.token).has_value();
    const uint32_t variable = source(argument.token, place.columns[column]);
    if (!known) checker_.scope()[variable].implicit = true;
  }
}

Arc TransitionChecker::arc(const ArcSyntax& syntax, Role role) {
  Scope& scope = checker_.scope();
  Arc result;
  result.place = checker_.placeOf(syntax.pattern, role == Role::Absent);
  result.at = result.weight.at = reporter_.at(syntax.pattern.token.offset);
  const size_t outer = scope.size();
  for (const Ranging& loop : syntax.loops) {
    requireVariable(loop.variable);
    if (scope.find(loop.variable) >= outer)
      reporter_.fail(loop.variable.offset, "this arc has two loops over '{}'; rename one",
                     loop.variable.text);
    result.loops.push_back(scope.open(loop.variable, finiteDomain(loop), reporter_));
    scope[result.loops.back()].variable.loop = true;
    ++scope[result.loops.back()].uses;
  }
  checker_.beforeSpawning = role != Role::Give;
  for (const Term& argument : syntax.pattern.operands) {
    const Position at = reporter_.at(argument.token.offset);
    if (!argument.isWildcard() || role == Role::Give) {
      const Domain& column = net_.places[result.place].columns[result.arguments.size()];
      const bool isSource = sources_.contains(at.offset) && argument.kind == Term::Kind::Name;
      result.arguments.push_back(
          role == Role::Give && !column.isSimple()
              ? checker_.checkStored(argument, column)
              : checker_.checkAs(argument, column.orNull(column.optional || isSource)));
    } else if (role == Role::Absent) {
      result.arguments.push_back({Op::Wildcard, 0, {}, at});
    } else if (const auto variable = sources_.find(at.offset); variable != sources_.end()) {
      result.arguments.push_back(Expr::variable(variable->second, at));
    } else {
      reporter_.fail(at.offset,
                     "'_' gets no value from an arc with 'for', 'if' or a weight that is not a "
                     "constant of at least 1; name the variable and 'choose' it");
    }
  }
  if (syntax.weight) result.weight = checker_.checkAs(*syntax.weight, Domain{});
  if (syntax.condition) result.condition = checker_.checkAs(*syntax.condition, Domain::boolean());
  checker_.beforeSpawning = false;
  scope.closeFrom(outer);
  return result;
}

/// A token that is given back as it was taken might as well be read, with `_` for its data.
void TransitionChecker::noteTokensGivenBack(const Transition& transition) {
  for (const Arc& take : transition.takes) {
    const auto restores = [&](const Arc& give) {
      return give.binds() && give.place == take.place && give.weight == take.weight &&
             give.arguments == take.arguments;
    };
    if (take.arguments.empty() || std::none_of(transition.gives.begin(), transition.gives.end(), restores))
      continue;
    for (const Expr& argument : take.arguments) {
      if (argument.op != Op::Variable) continue;
      Scope::Entry& entry = checker_.scope()[argument.index()];
      if (entry.variable.domain.isPid()) continue;
      ++entry.idleUses;
      std::string columns;
      for (const Expr& other : take.arguments) {
        if (!columns.empty()) columns += ", ";
        columns += other == argument ? "_" : "...";
      }
      entry.asRead = fmt::format("{}({}){}", tnetName(net_.places[take.place].name), columns,
                                 take.weight.isConstant(1) ? "" : " * ...");
    }
  }
}

std::vector<Variable> TransitionChecker::finishVariables() {
  checker_.scope().warnOfLikelyTypos(symbols_, reporter_);
  return checker_.scope().variables();
}

Transition TransitionChecker::check(const TransitionSyntax& syntax,
                                    const std::function<void(Transition&, Checker&)>& body) {
  Transition result;
  declareThreads(syntax, result);
  for (const Ranging& choice : syntax.choices) declareChoice(choice);
  for (const ArcSyntax& take : syntax.takes) declareArguments(take);
  for (const ArcSyntax& read : syntax.reads) declareArguments(read);

  for (const ArcSyntax& take : syntax.takes) result.takes.push_back(arc(take, Role::Match));
  for (const ArcSyntax& read : syntax.reads) result.reads.push_back(arc(read, Role::Match));
  for (const ArcSyntax& absent : syntax.absents) result.absents.push_back(arc(absent, Role::Absent));
  for (const Term& guard : syntax.guards) result.guards.push_back(checker_.checkAs(guard, Domain::boolean()));
  for (const ArcSyntax& given : syntax.gives) result.gives.push_back(give(given));
  for (const Token& place : syntax.resets) {
    result.resets.push_back(symbols_.places.resolve(place.text, reporter_, place.offset));
  }
  dropRepeats(result.resets);
  if (syntax.priority) result.priority = checker_.constantInteger(*syntax.priority);
  noteTokensGivenBack(result);
  if (syntax.body) body(result, checker_);
  result.variables = finishVariables();
  result.scratch = static_cast<uint32_t>(result.variables.size());
  return result;
}

}  // namespace pidmc::tnet
