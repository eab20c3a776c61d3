#include "run/job.hpp"

#include "formats/read.hpp"
#include "logic/examinations.hpp"
#include "logic/soundness.hpp"
#include "model/dialect.hpp"
#include "model/fairness_constraints.hpp"
#include "temporal/temporal_phase.hpp"

namespace pidmc {

namespace {

void warnOfIdleFairness(Net& net) {
  const auto has = [&](Property::Basis basis) {
    return std::ranges::any_of(net.properties,
                               [&](const Property& property) { return property.restsOn(basis); });
  };
  if (!has(Property::Basis::Tree) || has(Property::Basis::Runs)) return;
  if (const FairnessConstraints constraints(net); !constraints.all.empty())
    net.warnings.push_back(net.diagnostic(
        constraints.all[0].at, "warning",
        "fairness binds LTL alone, so it changes no verdict here; CTL speaks of all paths, fair or not"));
}

}  // namespace

void loadIncludes(Job& job) {
  Preprocessed found = preprocess(job.model, job.defines);
  job.includes = std::move(found.includes);
  job.expansion = std::move(found.expansion);
}

Net readModel(const Job& job, const KeptLayout& layout) {
  ReadOptions options{job.defines,      job.net,        job.underlyingNet,        job.initialMarking,
                      job.finalMarking, job.acceptedBy, job.examines(kSoundness), job.weakFairness,
                      job.nonProgress};
  if (keepsHierarchicalOrder(job.reduction))
    options.simplification =
        job.reduction == Reduction::None ? Simplification::None : Simplification::DeadValues;
  options.preprocessed = {job.includes, job.expansion};
  options.layout = layout;
  for (const Job::Formula& formula : job.formulas)
    options.formulas.push_back({formula.kind, formula.name, formula.text});
  return readNet(job.model, options);
}

JobNet::JobNet(const Job& job, const KeptLayout& layout)
    : net(readModel(job, layout)), used(relationsIn(net)) {
  if (!job.check || !job.formulas.empty() || !job.propertyFiles.empty() || !job.examinations.empty())
    net.properties.clear();
  if (!job.check) return;

  std::vector<Property> asked;
  asked.reserve(job.formulas.size());
  for (const Job::Formula& formula : job.formulas)
    asked.push_back(net.dialect ? net.dialect->asked[asked.size()]
                                : readFormula(net, formula.text, formula.kind, formula.name));
  for (const Source& file : job.propertyFiles) {
    for (Property& property : readPropertyFile(net, file)) asked.push_back(std::move(property));
  }
  for (auto name = job.examinations.begin(); name != job.examinations.end(); ++name) {
    // The parts of one examination find one another by its name.
    if (*name == kSoundness && std::find(job.examinations.begin(), name, *name) != name) continue;
    for (Property& part : examination(net, *name)) asked.push_back(std::move(part));
  }
  if (asked.empty() && !net.properties.empty()) watchForStuckThreads(net);
  if (!asked.empty()) net.properties = std::move(asked);
  if (net.properties.empty()) net.properties.push_back(defaultProperty(net));
  if (net.dialect || hasAssertions(net)) net.properties.push_back(assertions());
  used.bits |= relationsIn(net).bits;
  markUndecidable(net);
  warnOfIdleFairness(net);
  if (net.reading.refusal.empty()) return;
  for (Property& property : net.properties) {
    property.undecidable = net.reading.refusal;
    property.isRefused = true;
  }
}

}  // namespace pidmc
