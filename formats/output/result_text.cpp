#include "output/result_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/analysis.hpp"
#include "output/dialect_text.hpp"
#include "output/trace_text.hpp"
#include "output/units.hpp"

namespace pidmc {
namespace {

std::string statusText(const Store& store, const Summary& summary, bool running) {
  if (store.record.job.decides() && summary.status != Summary::Status::Error) {
    if (summary.status == Summary::Status::Stopped) return running ? "running" : "stopped";
    return summary.hasUnknown() ? "decided: as far as it can be" : "decided";
  }
  if (summary.status == Summary::Status::Decided && summary.sawEveryState)
    return "decided: every state that the partial-order reduction keeps was seen";
  switch (summary.status) {
    case Summary::Status::Complete: return "complete: every state was seen";
    case Summary::Status::Decided:
      return summary.hasUnknown() ? "decided: the search ended once nothing more was to be learnt"
                                  : "decided: the search ended once every property was decided";
    case Summary::Status::Error: return "error: the model has an error";
    case Summary::Status::Stopped: break;
  }
  const std::string left = summary.sawEveryState ? "every state was seen, and the work after that is not done"
                                                 : counted(summary.frontier, "state") + " still to expand";
  return (running ? "running: " : "stopped: ") + left;
}

std::string cleanText(const Summary& summary) {
  if (!*summary.clean) return "no: some state has an orphan";
  return summary.sawEveryState
             ? "yes: every state is clean, so stripped trees reduce as far as pid renaming can"
             : "so far";
}

/// A model's own properties replace `never_stuck`, so a hang could pass unnoticed.
std::string deadlockText(const Net& net) {
  const bool isAsked = net.dialect || std::ranges::any_of(net.properties, [](const Property& property) {
                         return uses(property.formula, Op::Stuck);
                       });
  return std::string("with threads stuck, or with all done") +
         (isAsked ? "" : "; check --invariant '!stuck' tells which");
}

void printUnused(std::ostream& out, const Store& store, const Summary& summary) {
  const std::vector<Transition>& all = store.net().transitions;
  // The steps of processes come last, and are listed as their statements.
  const auto idleSteps = std::ranges::count_if(all, [&](const Transition& transition) {
    return transition.isStep() &&
           store.record.counters.firings[static_cast<size_t>(&transition - all.data())] == 0;
  });
  if (std::ssize(summary.neverFired) > idleSteps)
    printFact(out, "never fired", someOf({summary.neverFired.begin(), summary.neverFired.end() - idleSteps}));
  for (size_t index = 0; index < std::min(kMostNamed, summary.neverRan.size()); ++index)
    printFact(out, index == 0 ? "never ran" : "",
              fmt::format("{}: {}", lineText(store.net(), *summary.neverRan[index]),
                          summary.neverRan[index]->text));
  if (summary.neverRan.size() > kMostNamed)
    printFact(out, "", fmt::format("and {} more; --json lists all", summary.neverRan.size() - kMostNamed));
}

void printCounts(std::ostream& out, const Store& store, const Summary& summary) {
  printFact(out, "states", grouped(summary.states));
  printFact(out, "edges", grouped(summary.edges));
  printFact(out, "depth", grouped(summary.depth));
  printFact(out, "deadlocks", grouped(summary.deadlocks));
  if (summary.deadlocks != 0 && (store.net().dialect || !store.net().processes.empty()))
    printFact(out, "", deadlockText(store.net()));
  if (summary.endsInFinalMarking)
    printFact(out, "", summary.deadlocks == 1 ? "which is the final marking" : "among them a final marking");
  const Net& net = store.net();
  if (!net.isProgram || !net.places.empty())
    printFact(out, "tokens",
              fmt::format("at most {} of one value in a place, {} in a marking",
                          summary.tokens.mostOfOneValue, summary.tokens.total));
  printFact(out, "reduction", reductionText(store));
  if (store.record.job.partialOrder)
    printFact(out, "", "and partial order, so the figures are not those of the model");
  // It says how well the paper's trees do, which matters only to someone who has asked for them.
  const Reduction reduction = store.record.format.reduction;
  if (usesPids(net) && (reduction == Reduction::Expanded || reduction == Reduction::Stripped))
    printFact(out, "clean", cleanText(summary));
  if (!store.record.job.check && hasAssertions(net))
    printFact(out, "assertions", "not checked; `check` does that");
  printUnused(out, store, summary);
}

void printProofs(std::ostream& out, const Store& store, const Summary& summary) {
  for (size_t slot = 0; slot < summary.verdicts.size(); ++slot) {
    const std::vector<std::string>& proof = summary.verdicts[slot].proof;
    if (!proof.empty()) out << '\n' << store.net().properties[slot].name << ": proved by\n";
    for (const std::string& line : proof) out << "  " << line << '\n';
  }
}

}  // namespace

void printFact(std::ostream& out, std::string_view label, std::string_view value) {
  out << fmt::format("{:<12} {}\n", label, value);
}

std::string reductionText(const Store& store) {
  const KeyFormat& format = store.record.format;
  std::string name(nameOf(format.reduction));
  if (const Net& net = store.net(); net.dialect)
    return net.folded.empty() ? name : fmt::format("{}, folding {}", name, fmt::join(net.folded, " and "));
  if (!usesPids(store.net())) {
    if (store.net().symmetric.empty()) return name + " (the net has no pids)";
    return name + (keepsHierarchicalOrder(format.reduction) ? ", which does not fold symmetric values"
                                                            : ", folding symmetric values");
  }
  if (format.reduction != Reduction::Auto) return name;
  return format.relations.bits == 0
             ? "auto, keeping no relation"
             : fmt::format("auto, keeping {}", fmt::join(format.relations.names(), ", "));
}

void printResult(std::ostream& out, const Store& store, bool traces, bool running, VerdictLines lines) {
  const Summary summary(store);
  printFact(out, "status", statusText(store, summary, running));
  if (!store.record.job.decides()) printCounts(out, store, summary);
  if (!summary.growth.empty()) printFact(out, "growing", summary.growth);
  printFact(out, "time", duration(static_cast<double>(store.record.milliseconds) / 1000));
  if (const std::string rest = lines.takeRest(store); !rest.empty()) out << '\n' << rest;
  printProofs(out, store, summary);

  const RunRecord& record = store.record;
  for (size_t slot = 0; traces && slot < record.properties.size(); ++slot) {
    if (!record.properties[slot].trace) continue;
    out << '\n'
        << store.net().properties[slot].name << ": "
        << traceTitle(*record.properties[slot].trace, summary.verdicts[slot].truth) << '\n';
    printTrace(out, store, slot);
  }
  if (!record.findings.error) return;
  out << '\n'
      << store.net().diagnostic(record.findings.error->at, "error", record.findings.error->message) << '\n';
  if (!record.errorTrace) return;
  out << "It happens after " << counted(record.errorTrace->length, "step") << (traces ? ":\n" : ".\n");
  if (traces) printTrace(out, store, record.properties.size());
}

}  // namespace pidmc
