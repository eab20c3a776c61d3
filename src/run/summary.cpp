#include "run/summary.hpp"

#include "search/growth.hpp"

namespace pidmc {
namespace {

Summary::Verdict verdictOf(const Property& property, const Evidence& evidence, const PropertyRecord& record,
                           bool sawEveryState) {
  using Kind = Property::Kind;
  if (property.temporal()) return {record.temporalVerdict};
  if (property.kind == Kind::Bound) {
    const bool measured = sawEveryState || evidence.bound != Evidence().bound;
    return {sawEveryState ? Truth::True : Truth::Unknown,
            measured ? std::optional(evidence.bound) : std::nullopt};
  }
  const bool decided = decides(evidence, property.kind);
  if (!decided && !sawEveryState) return {};
  const bool evidenceProves = property.kind == Kind::Reachable || property.kind == Kind::EachReachable;
  return {decided == evidenceProves ? Truth::True : Truth::False};
}

}  // namespace

Summary::Summary(const Store& store) {
  const RunRecord& record = store.record;
  const Net& net = store.net();
  sawEveryState = record.searchEnd == SearchEnd::Complete;
  if (record.findings.error) {
    status = Status::Error;
  } else if (record.finished) {
    status = sawEveryState ? Status::Complete : Status::Decided;
  }
  states = record.states();
  edges = record.counters.edges();
  depth = record.depth();
  deadlocks = record.counters.deadlocks + record.unexpandedDeadlocks;
  frontier = states - record.expanded();
  tokens = record.findings.tokens;
  if (!usesPids(net) || record.format.relations.has(Relations::kParent)) clean = !record.findings.sawOrphan;
  for (size_t index = 0; index < net.properties.size(); ++index) {
    verdicts.push_back(verdictOf(net.properties[index], record.findings.evidence[index],
                                 record.properties[index], sawEveryState));
  }
  for (size_t index = 0; sawEveryState && index < net.transitions.size(); ++index) {
    if (record.counters.firings[index] == 0) neverFired.push_back(net.transitions[index].name);
  }
  if (record.searchEnd == SearchEnd::NotYet) growth = describeGrowth(net, record.findings);
}

bool Summary::failed() const {
  return status == Status::Error || std::any_of(verdicts.begin(), verdicts.end(), [](const Verdict& verdict) {
           return verdict.truth == Truth::False;
         });
}

bool Summary::hasUnknown() const {
  return std::any_of(verdicts.begin(), verdicts.end(),
                     [](const Verdict& verdict) { return verdict.truth == Truth::Unknown; });
}

std::string_view nameOf(Summary::Status status) {
  return std::array{"complete", "decided", "stopped", "error"}[static_cast<size_t>(status)];
}

std::string_view nameOf(Truth truth) {
  return std::array{"unknown", "true", "false"}[static_cast<size_t>(truth)];
}

std::string_view nameOf(Property::Kind kind) {
  return std::array{"invariant", "reachable", "bound", "each_reachable", "some_invariant", "ltl", "ctl"}
      [static_cast<size_t>(kind)];
}

}  // namespace pidmc
