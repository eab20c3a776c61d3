#include "formats/promela/folding.hpp"

#include <fmt/core.h>

#include "passes/kept_layout.hpp"

namespace pidmc::promela {
namespace {

bool looksAtNumbers(const Program& program) {
  return program.find(Term::Kind::Pid) || program.find(Term::Kind::At) || program.find(Term::Kind::Remote) ||
         std::ranges::any_of(program.proctypes, [](const Proctype& proctype) {
           return std::ranges::any_of(proctype.nodes,
                                      [](const Node& node) { return node.result.has_value(); });
         });
}

/// What would see that a process has been removed.
std::optional<Mistake> signOfEnding(const Analysis& analysis) {
  const Program& program = analysis.program;
  if (std::ranges::none_of(analysis.controls, &Control::canEnd)) return std::nullopt;
  if (const auto at = program.find(Term::Kind::ProcessCount))
    return Mistake{*at, "'_nr_pr' shows in which order processes end"};
  const Census& census = analysis.census;
  if (const auto at = census.looseRun           ? census.looseRun
                      : looksAtNumbers(program) ? census.lateRun
                                                : std::nullopt)
    return Mistake{*at, "this 'run' may come after a process has ended, and take its number"};
  if (!program.claims.empty())
    return Mistake{program.claims[0].at, "a claim may count the steps in which processes are removed"};
  std::optional<Mistake> sign;
  program.forEachTerm([&](const Term& term) {
    if (term.op == Op::Next || term.op == Op::AllPaths || term.op == Op::SomePath ||
        term.kind == Term::Kind::Deadlock || (term.kind == Term::Kind::Timeout && term.index() == kNoIndex))
      sign = {term.at, "this may see the steps in which processes are removed"};
    if (term.kind == Term::Kind::Remote && analysis.controls[term.index()].canEnd())
      sign = {term.at, "this shows whether a process has been removed"};
  });
  for (const Declaration& declared : program.declarations) {
    if (declared.proctype != kNoIndex && analysis.controls[declared.proctype].canEnd() &&
        analysis.flows.holdsChannels(declared))
      sign = {declared.at, "this channel goes when its process is removed"};
  }
  return sign;
}

std::optional<Mistake> obstacleTo(const Analysis& analysis, uint32_t proctype) {
  const Program& program = analysis.program;
  const Proctype& declared = program.proctypes[proctype];
  const Census::Count& count = analysis.census.counts[proctype];
  if (count.numbers.empty())
    return Mistake{analysis.census.looseRun.value(),
                   "it is not plain which processes this starts, and in what order"};
  if (!count.hasTwins) return Mistake{declared.at, "each is started with arguments of its own"};
  if (program.hasPriorities) return Mistake{declared.at, "they have priorities"};
  if (program.trace) return Mistake{program.trace->at, "a trace may tell them apart"};
  for (const Term::Kind kind : {Term::Kind::Last, Term::Kind::Enabled, Term::Kind::PcValue}) {
    if (const auto at = program.find(kind)) return Mistake{*at, "this uses the numbers of all processes"};
  }
  for (const uint32_t local : declared.locals) {
    if (analysis.flows.holdsChannels(program.declarations[local]))
      return Mistake{program.declarations[local].at, "each has a channel of its own"};
  }
  const Flows::Class& numbers = analysis.flows.ofNumbers(proctype);
  if (numbers.misuse) return numbers.misuse;
  Range values;
  for (const auto& [constant, at] : numbers.constants) values = values.joined(Range::of(constant));
  for (const uint32_t other : numbers.proctypes) {
    const std::vector<Value>& known = analysis.census.counts[other].numbers;
    values = values.joined({0, known.empty() ? kMostProcesses - 1 : known.back()});
  }
  if (!numbers.fits.includes(values))
    return Mistake{declared.at,
                   "its numbers, or a constant beside them, do not fit a variable that they pass through"};
  return signOfEnding(analysis);
}

/// The numbers that a constant, a start value or a remote reference names, and where.
std::map<Value, Position> namedOf(const Analysis& analysis, uint32_t proctype) {
  std::map<Value, Position> named = analysis.flows.ofNumbers(proctype).constants;
  analysis.program.forEachTerm([&](const Term& term) {
    if ((term.kind != Term::Kind::At && term.kind != Term::Kind::Remote) || term.index() != proctype) return;
    const bool hasNumber = term.operands.size() == (term.kind == Term::Kind::At ? 1 : 2);
    named.emplace(
        hasNumber ? constantValue(term.operands.back()).value() : analysis.census.counts[proctype].numbers[0],
        term.at);
  });
  return named;
}

/// Leaves the numbers that are not named, and that every array has an element for. Says why if those are too
/// few.
std::optional<Mistake> keepNameless(const Analysis& analysis, uint32_t proctype,
                                    std::vector<Value>& numbers) {
  const std::map<Value, Position> named = namedOf(analysis, proctype);
  Mistake cause{analysis.program.proctypes[proctype].at, "an array has no element for some of them"};
  std::erase_if(numbers, [&](Value number) {
    const auto found = named.find(number);
    if (found != named.end())
      cause = {found->second, fmt::format("this names process {}, and fewer than two are nameless", number)};
    return found != named.end() || number >= analysis.flows.ofNumbers(proctype).shortestArray;
  });
  return numbers.size() > 1 ? std::nullopt : std::optional(cause);
}

}  // namespace

Folding::Folding(const Analysis& analysis, KeptLayout& layout) {
  for (uint32_t proctype = 0; proctype < analysis.controls.size(); ++proctype) {
    if (analysis.census.counts[proctype].most < 2) continue;
    const Proctype& declared = analysis.program.proctypes[proctype];
    std::optional<Mistake> obstacle = obstacleTo(analysis, proctype);
    std::vector<Value> nameless = analysis.census.counts[proctype].numbers;
    if (!obstacle) obstacle = keepNameless(analysis, proctype, nameless);
    if (!obstacle) {
      numbers[proctype] = std::move(nameless);
      continue;
    }
    obstacles.push_back({obstacle->at, fmt::format("the processes of '{}' are not folded: {}", declared.name,
                                                   obstacle->message)});
  }
  numbers = keep(layout, "folding", std::move(numbers));
  for (const auto& [proctype, folded] : numbers)
    requireFit(proctype < analysis.controls.size() && !folded.empty() &&
               std::ranges::includes(analysis.census.counts[proctype].numbers, folded));
}

}  // namespace pidmc::promela
