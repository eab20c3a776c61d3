#include "run/job.hpp"

#include "formats/read.hpp"
#include "logic/examinations.hpp"
#include "temporal/temporal_phase.hpp"

namespace pidmc {

Net readModel(const Job& job) { return readNet(job.model, {job.defines, job.net, job.underlyingNet}); }

JobNet::JobNet(const Job& job) : net(readModel(job)), used(relationsIn(net)) {
  if (!job.check || !job.formulas.empty() || !job.propertyFiles.empty() || !job.examinations.empty())
    net.properties.clear();
  if (!job.check) return;

  std::vector<Property> asked;
  asked.reserve(job.formulas.size());
  for (const Job::Formula& formula : job.formulas)
    asked.push_back(readFormula(net, formula.text, formula.kind, formula.name));
  for (const Source& file : job.propertyFiles) {
    for (Property& property : readContestProperties(net, file)) asked.push_back(std::move(property));
  }
  for (const std::string& name : job.examinations) asked.push_back(examination(net, name));
  if (!asked.empty()) net.properties = std::move(asked);
  if (net.properties.empty()) net.properties.push_back(deadlockFreedom());
  used.bits |= relationsIn(net).bits;
  markUndecidable(net);
}

}  // namespace pidmc
