#include "output/result_facts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/analysis.hpp"
#include "output/dialect_text.hpp"
#include "output/units.hpp"
#include "output/verdict_lines.hpp"

namespace pidmc {
namespace {

std::string statusText(const Store& store, const Summary& summary, bool running) {
  if (store.mark()) return "unconfirmed: the run has to be done again";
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

/// Properties from the command line replace `never_stuck`, so a hang could pass unnoticed.
std::string deadlockText(const Net& net) {
  const bool isAsked = net.dialect || std::ranges::any_of(net.properties, [](const Property& property) {
                         return uses(property.formula, Op::Stuck);
                       });
  return std::string("with threads stuck, or with all done") +
         (isAsked ? "" : "; check --invariant '!stuck' tells which");
}

void addUnused(std::vector<Fact>& facts, const Store& store, const Summary& summary) {
  const std::vector<Transition>& all = store.net().transitions;
  // The steps of processes come last, and are listed as their statements.
  const auto idleSteps = std::ranges::count_if(all, [&](const Transition& transition) {
    return transition.isStep() &&
           store.record.counters.firings[static_cast<size_t>(&transition - all.data())] == 0;
  });
  if (std::ssize(summary.neverFired) > idleSteps)
    facts.push_back(
        {"never fired", someOf({summary.neverFired.begin(), summary.neverFired.end() - idleSteps})});
  for (size_t index = 0; index < std::min(kMostNamed, summary.neverRan.size()); ++index)
    facts.push_back(
        {index == 0 ? "never ran" : "", fmt::format("{}: {}", lineText(store.net(), *summary.neverRan[index]),
                                                    summary.neverRan[index]->text)});
  if (summary.neverRan.size() > kMostNamed)
    facts.push_back({"", fmt::format("and {} more; --json lists all", summary.neverRan.size() - kMostNamed)});
}

void addCounts(std::vector<Fact>& facts, const Store& store, const Summary& summary) {
  facts.push_back({"states", grouped(summary.states)});
  facts.push_back({"edges", grouped(summary.edges)});
  facts.push_back({"depth", grouped(summary.depth)});
  facts.push_back({"deadlocks", grouped(summary.deadlocks)});
  if (summary.deadlocks != 0 && (store.net().dialect || !store.net().processes.empty()))
    facts.push_back({"", deadlockText(store.net())});
  if (summary.endsInFinalMarking)
    facts.push_back(
        {"", summary.deadlocks == 1 ? "which is the final marking" : "among them a final marking"});
  const Net& net = store.net();
  if (!net.isProgram || !net.places.empty())
    facts.push_back({"tokens", fmt::format("at most {} of one value in a place, {} in a marking",
                                           summary.tokens.mostOfOneValue, summary.tokens.total)});
  facts.push_back({"reduction", reductionText(store)});
  if (store.record.job.partialOrder)
    facts.push_back({"", "and partial order, so the figures are not those of the model"});
  // It says how well the paper's trees do, which matters only to someone who has asked for them.
  const Reduction reduction = store.record.format.reduction;
  if (usesPids(net) && (reduction == Reduction::Expanded || reduction == Reduction::Stripped))
    facts.push_back({"clean", cleanText(summary)});
  if (summary.skipsAssertions) facts.push_back({"assertions", "not checked; `check` does that"});
  addUnused(facts, store, summary);
}

}  // namespace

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

std::vector<Fact> factsOf(const Store& store, const Summary& summary, bool running) {
  const RunRecord& record = store.record;
  std::vector<Fact> facts{{"status", statusText(store, summary, running)}};
  if (!summary.unconfirmed.empty()) facts.push_back({"unconfirmed", summary.unconfirmed});
  if (const std::string& refusal = store.net().reading.refusal; !refusal.empty())
    facts.push_back({"model", refusal});
  if (!record.job.decides()) {
    addCounts(facts, store, summary);
  } else if (!summary.rulesOutErrors && !record.findings.error) {
    facts.push_back({"errors", "not ruled out: the verdicts hold for the runs that meet no model error"});
  }
  if (!summary.growth.empty()) facts.push_back({"growing", summary.growth});
  facts.push_back({"time", duration(static_cast<double>(record.milliseconds) / 1000)});
  for (const std::string& file : store.changedFiles)
    facts.push_back(
        {"changed", file + " has changed since the run began; all this is about its earlier text"});
  return facts;
}

}  // namespace pidmc
