#include "run/summary.hpp"

#include "machine/native_code.hpp"

#include "model/fairness_constraints.hpp"
#include "search/growth.hpp"

namespace pidmc {
namespace {

std::vector<const Statement*> statementsNeverRun(const Net& net, const RunRecord& record) {
  std::vector<uint8_t> ran = record.findings.ran;
  for (size_t index = 0; index < net.transitions.size(); ++index) {
    if (net.transitions[index].isStep() && record.counters.firings[index] != 0)
      ran[net.transitions[index].statement] = 1;
  }
  std::vector<const Statement*> never;
  for (size_t index = 0; index < ran.size(); ++index) {
    if (ran[index] == 0 && net.statements[index].acts) never.push_back(&net.statements[index]);
  }
  std::ranges::sort(never, {}, [](const Statement* statement) {
    return std::pair(statement->at.source, statement->at.offset);
  });
  return never;
}

/// What a full run has shown to say nothing.
std::vector<std::string> idleDeclarations(const Net& net, const RunRecord& record) {
  std::vector<std::string> warnings;
  if (std::ranges::none_of(net.properties,
                           [](const Property& property) { return property.restsOn(Property::Basis::Runs); }))
    return warnings;
  for (const FairnessConstraint& constraint : FairnessConstraints(net).all) {
    if (std::ranges::any_of(constraint.transitions,
                            [&](uint32_t index) { return record.counters.firings[index] != 0; }))
      continue;
    warnings.push_back(
        net.diagnostic(constraint.at, "warning",
                       subjectOf(net, constraint) +
                           (constraint.process != kNoIndex ? " can never take a step" : " is never enabled") +
                           ", so its fairness says nothing"));
  }
  for (size_t slot = 0; slot < net.properties.size(); ++slot) {
    const Property& property = net.properties[slot];
    if (!record.properties[slot].followedNothing) continue;
    warnings.push_back(
        net.diagnostic(property.followed[0].at, "warning",
                       "'" + property.name + "' says nothing: " +
                           (property.followed.size() == 1 ? "no such thread ever starts"
                                                          : "no such threads are ever live together")));
  }
  return warnings;
}

}  // namespace

std::vector<std::string> notesOn(const Store& store) {
  std::vector<std::string> notes = store.net().notFolded;
  if (const std::string& obstacle = store.obstacleToPartialOrder(); !obstacle.empty())
    notes.push_back("--partial-order leaves nothing out, because " + obstacle);
  if (!store.record.format.plan || store.record.finished) return notes;
  if (const std::string obstacle = machine::NativeCode::obstacle(); !obstacle.empty())
    notes.push_back("this run is slower for want of native code, because " + obstacle);
  return notes;
}

std::string noteOn(const SlowPath& slow, const Net& net) {
  return "this run is on the slow path, because of " + slow.text(net);
}

Summary::Summary(const Store& store) {
  const RunRecord& record = store.record;
  const Net& net = store.net();
  sawEveryState = record.searchEnd == SearchEnd::Complete;
  rulesOutErrors = (sawEveryState && record.preserved.counts) || record.errorSearch == ErrorSearch::RuledOut;
  skipsAssertions = !record.job.check && hasAssertions(net);
  if (record.findings.error) {
    status = Status::Error;
  } else if (record.finished) {
    status = sawEveryState && record.preserved.counts && !record.job.decides() ? Status::Complete
                                                                               : Status::Decided;
  }
  states = record.states();
  edges = record.counters.edges();
  depth = record.depth();
  deadlocks = record.counters.deadlocks + record.unexpandedDeadlocks;
  frontier = states - record.expanded();
  tokens = record.findings.tokens;
  if (!usesPids(net) || record.preserved.relations.has(Relations::kParent))
    clean = !record.findings.sawOrphan;
  const Predecessor* earlier = store.mark()           ? &*store.mark()
                               : record.isMigrating() ? &*record.predecessor
                                                      : nullptr;
  if (earlier != nullptr) unconfirmed = earlier->reason;
  verdicts = verdictsOf(net, record, earlier);
  endsInFinalMarking = record.findings.sawFinalDeadlock && deadlocks != 0;
  const bool sawEveryEdge = sawEveryState && record.preserved.obstacleToCounting().empty();
  for (size_t index = 0; sawEveryEdge && !net.dialect && index < net.transitions.size(); ++index) {
    if (record.counters.firings[index] == 0) neverFired.push_back(net.transitions[index].name);
  }
  if (sawEveryEdge && !net.dialect) warnings = idleDeclarations(net, record);
  for (size_t index = 0; index < net.statements.size(); ++index) {
    const Statement& statement = net.statements[index];
    if (statement.isWarning && record.findings.ran[index] != 0)
      warnings.push_back(net.diagnostic(statement.at, "warning", statement.text));
  }
  if (sawEveryEdge) neverRan = statementsNeverRun(net, record);
  if (record.searchEnd == SearchEnd::NotYet) growth = describeGrowth(net, record.findings);
}

bool Summary::failed() const {
  return status == Status::Error || std::any_of(verdicts.begin(), verdicts.end(), [](const Verdict& verdict) {
           return verdict.truth == Truth::False;
         });
}

bool Summary::hasUnknown() const {
  return std::any_of(verdicts.begin(), verdicts.end(), [](const Verdict& verdict) {
    return verdict.truth == Truth::Unknown && !verdict.isWatched;
  });
}

std::string_view nameOf(Summary::Status status) {
  return std::array{"complete", "decided", "stopped", "error"}[static_cast<size_t>(status)];
}

}  // namespace pidmc
