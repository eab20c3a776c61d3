#include "run/summary.hpp"

#include "machine/native_code.hpp"

#include "model/duties.hpp"
#include "search/growth.hpp"

namespace pidmc {
namespace {

Summary::Verdict verdictOf(const Property& property, const Evidence& evidence, const PropertyRecord& record,
                           bool sawEveryState) {
  using Kind = Property::Kind;
  if (!property.undecidable.empty()) return {Truth::Unknown, {}, property.undecidable};
  if (const std::optional<Decision>& decision = record.decision) {
    return {decision->truth,
            property.kind == Kind::Bound ? std::optional(evidence.bound) : std::nullopt,
            {},
            {},
            decision->method,
            decision->proof};
  }
  if (property.temporal()) return {record.temporalVerdict, {}, record.obstacle};
  if (property.kind == Kind::AllOf) return {};
  if (property.kind == Kind::Bound) {
    const bool measured = sawEveryState || evidence.bound != Evidence().bound;
    return {sawEveryState ? Truth::True : Truth::Unknown,
            measured ? std::optional(evidence.bound) : std::nullopt};
  }
  const bool decided = decides(evidence, property.kind);
  if (!decided && (!sawEveryState || !record.obstacle.empty())) return {Truth::Unknown, {}, record.obstacle};
  return {decided == property.isExistential() ? Truth::True : Truth::False};
}

/// What depends on other properties or on names.
void explain(std::vector<Summary::Verdict>& verdicts, size_t index, const Net& net, const RunRecord& record) {
  const Findings& findings = record.findings;
  const Property& property = net.properties[index];
  Summary::Verdict& verdict = verdicts[index];
  if (property.kind == Property::Kind::AllOf) {
    verdict.truth = Truth::True;
    for (size_t part = index + 1;
         part < verdicts.size() && net.properties[part].examination == property.examination; ++part) {
      if (verdict.truth != Truth::False && verdicts[part].truth != Truth::True)
        verdict.truth = verdicts[part].truth;
    }
  }
  if (verdict.truth == Truth::Unknown && isMoot(net, findings, index))
    verdict.reason = "the net is unbounded";
  if (record.job.decides() && verdict.truth != Truth::Unknown && verdict.method.empty())
    verdict.method = property.kind == Property::Kind::AllOf ? "its parts" : Job::kSearch;
  if (verdict.truth != Truth::False || property.kind != Property::Kind::EachReachable) return;
  for (size_t part = 0; part < property.formula.operands.size(); ++part) {
    const Expr& wanted = property.formula.operands[part];
    const std::optional<Decision>& decision = record.properties[index].decision;
    if (wanted.op == Op::Enabled &&
        (decision ? decision->part == part : findings.evidence[index].settled[part] == 0))
      verdict.neverEnabled.push_back(net.transitions[wanted.index()].name);
  }
}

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
  if (std::ranges::count(net.properties, Property::Kind::Ltl, &Property::kind) == 0) return warnings;
  for (const Duty& duty : Duties(net).all) {
    if (std::ranges::any_of(duty.transitions,
                            [&](uint32_t index) { return record.counters.firings[index] != 0; }))
      continue;
    warnings.push_back(net.diagnostic(
        duty.at, "warning",
        subjectOf(net, duty) + (duty.process != kNoIndex ? " can never take a step" : " is never enabled") +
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

void recallUnconfirmed(const Predecessor& earlier, const Net& net, std::vector<Summary::Verdict>& verdicts) {
  for (const auto& [name, truth] : earlier.verdicts) {
    const auto slot = static_cast<size_t>(std::ranges::find(net.properties, name, &Property::name) -
                                          net.properties.begin());
    if (slot < verdicts.size() && truth != Truth::Unknown && verdicts[slot].truth == Truth::Unknown)
      verdicts[slot].reason = "unconfirmed: it was " + std::string(nameOf(truth));
  }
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

Truth storedTruthOf(const Net& net, const RunRecord& record, size_t slot) {
  return verdictOf(net.properties[slot], record.findings.evidence[slot], record.properties[slot],
                   record.searchEnd == SearchEnd::Complete)
      .truth;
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
  for (size_t index = 0; index < net.properties.size(); ++index) {
    verdicts.push_back(verdictOf(net.properties[index], record.findings.evidence[index],
                                 record.properties[index], sawEveryState));
  }
  for (size_t index = 0; index < verdicts.size(); ++index) explain(verdicts, index, net, record);
  if (store.mark() || record.isMigrating()) {
    const Predecessor& earlier = store.mark() ? *store.mark() : *record.predecessor;
    unconfirmed = earlier.reason;
    recallUnconfirmed(earlier, net, verdicts);
  }
  for (Verdict& verdict : verdicts) {
    verdict.isWatched = net.properties[static_cast<size_t>(&verdict - verdicts.data())].isWatched;
    const bool isUnexplained =
        verdict.truth == Truth::Unknown && verdict.reason.empty() && status != Status::Error;
    if (isUnexplained && record.finished && verdict.isWatched) {
      verdict.reason = "it was only watched, and all else was decided first";
    } else if (isUnexplained && record.finished && !record.job.searches()) {
      verdict.reason = "the chosen methods do not apply to it, or are too weak";
    } else if (isUnexplained && record.finished &&
               net.properties[static_cast<size_t>(&verdict - verdicts.data())].kind == Property::Kind::Ltl) {
      verdict.reason = "the pidmc that made this store could not decide it; start a new run";
    }
  }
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

std::string_view nameOf(Truth truth) {
  return std::array{"unknown", "true", "false"}[static_cast<size_t>(truth)];
}

std::string_view nameOf(Property::Kind kind) {
  return std::array{"invariant", "reachable", "bound",   "each_reachable", "some_invariant",
                    "ltl",       "ctl",       "bounded", "all_of"}[static_cast<size_t>(kind)];
}

}  // namespace pidmc
