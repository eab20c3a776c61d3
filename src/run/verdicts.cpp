#include "run/verdicts.hpp"

namespace pidmc {
namespace {

Verdict storedVerdictOf(const Net& net, const RunRecord& run, size_t slot, std::span<const Truth> parts) {
  const Property& property = net.properties[slot];
  const PropertyRecord& record = run.properties[slot];
  const Evidence& evidence = run.findings.evidence[slot];
  if (!property.undecidable.empty()) return {Truth::Unknown, {}, property.undecidable};
  const bool sawEveryState = run.searchEnd == SearchEnd::Complete;
  Verdict verdict;
  if (property.facts().isNumber && (sawEveryState || record.decision || evidence.bound != Evidence().bound))
    verdict.bound = evidence.bound;
  if (record.decision) {
    verdict.truth = record.decision->truth;
    verdict.method = record.decision->method;
    verdict.proof = record.decision->proof;
    return verdict;
  }
  verdict.truth = property.temporal() ? record.temporalVerdict
                                      : checkerOf(property)->truthOf(
                                            evidence, sawEveryState && record.obstacle.empty(), parts);
  if (verdict.truth == Truth::Unknown) verdict.reason = record.obstacle;
  return verdict;
}

std::vector<std::string> transitionsNeverEnabled(const Net& net, const RunRecord& record, size_t slot) {
  const std::vector<Expr>& parts = net.properties[slot].formula.operands;
  const std::optional<Decision>& decision = record.properties[slot].decision;
  std::vector<std::string> names;
  for (size_t part = 0; part < parts.size(); ++part) {
    if (parts[part].op == Op::Enabled &&
        (decision ? decision->part == part : record.findings.evidence[slot].settled[part] == 0))
      names.push_back(net.transitions[parts[part].index()].name);
  }
  return names;
}

std::string whyUnknown(const Net& net, const RunRecord& record, size_t slot, const Predecessor* earlier,
                       const std::string& obstacle) {
  const Property& property = net.properties[slot];
  for (const auto& [name, truth] :
       earlier != nullptr ? std::span(earlier->verdicts) : std::span<const std::pair<std::string, Truth>>()) {
    if (name == property.name && truth != Truth::Unknown)
      return "unconfirmed: it was " + std::string(nameOf(truth));
  }
  if (isMoot(net, record.findings, slot)) return "the net is unbounded";
  if (!obstacle.empty() || !record.finished || record.findings.error) return obstacle;
  if (property.isWatched) return "it was only watched, and all else was decided first";
  return record.job.searches() ? "" : "the chosen methods do not apply to it, or are too weak";
}

}  // namespace

std::vector<Verdict> verdictsOf(const Net& net, const RunRecord& record, const Predecessor* earlier) {
  std::vector<Verdict> verdicts(net.properties.size());
  // Backwards, since a property may rest on those that follow it.
  std::vector<Truth> parts;
  for (size_t slot = verdicts.size(); slot-- > 0;) {
    const Property& property = net.properties[slot];
    if (!parts.empty() && net.properties[slot + 1].examination != property.examination) parts.clear();
    Verdict& verdict = verdicts[slot] = storedVerdictOf(net, record, slot, parts);
    parts.push_back(verdict.truth);
    verdict.isWatched = property.isWatched;
    if (verdict.truth == Truth::Unknown) {
      verdict.reason = whyUnknown(net, record, slot, earlier, verdict.reason);
    } else if (record.job.decides() && verdict.method.empty()) {
      verdict.method = property.restsOn(Property::Basis::Others) ? "its parts" : Job::kSearch;
    }
    if (verdict.truth == Truth::False && property.facts().hasParts && property.facts().isExistential)
      verdict.neverEnabled = transitionsNeverEnabled(net, record, slot);
  }
  return verdicts;
}

Truth storedTruthOf(const Net& net, const RunRecord& record, size_t slot) {
  return storedVerdictOf(net, record, slot, {}).truth;
}

std::string_view nameOf(Truth truth) {
  return std::array{"unknown", "true", "false"}[static_cast<size_t>(truth)];
}

}  // namespace pidmc
