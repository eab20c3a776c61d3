#include "run/job.hpp"

#include "formats/read.hpp"
#include "logic/examinations.hpp"
#include "logic/soundness.hpp"
#include "model/dialect.hpp"
#include "temporal/temporal_phase.hpp"

namespace pidmc {

Net readModel(const Job& job) {
  ReadOptions options{job.defines,
                      job.net,
                      job.underlyingNet,
                      job.initialMarking,
                      job.finalMarking,
                      job.reading != 0 ? job.reading : kCurrentReading,
                      job.examines(kSoundness),
                      job.weakFairness,
                      job.nonProgress};
  if (keepsHierarchicalOrder(job.reduction))
    options.simplification =
        job.reduction == Reduction::None ? Simplification::None : Simplification::DeadValues;
  options.includes = job.includes;
  for (const Job::Formula& formula : job.formulas)
    options.formulas.push_back({formula.kind, formula.name, formula.text});
  return readNet(job.model, options);
}

JobNet::JobNet(const Job& job) : net(readModel(job)), used(relationsIn(net)) {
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
  if (!asked.empty()) net.properties = std::move(asked);
  if (net.properties.empty()) net.properties.push_back(defaultProperty(net));
  if (net.dialect || hasAssertions(net)) net.properties.push_back(assertions());
  used.bits |= relationsIn(net).bits;
  markUndecidable(net);
}

}  // namespace pidmc
