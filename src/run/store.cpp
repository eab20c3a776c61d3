#include "run/store.hpp"

#include "search/migration.hpp"
#include "structure/reduced_expander.hpp"

namespace pidmc {

RunRecord readRecord(const storage::StoreDirectory& directory) {
  return recordIn(directory.readManifest(), directory.manifestPath());
}

void Store::load(uint32_t shares, bool mayDefer) {
  // Only `decide` stores findings before it has keys.
  record.hasBegun() || !record.properties.empty() ? loadAsRecorded() : prepare();
  for (Property& property : jobNet_->net.properties) {
    if (property.undecidable.empty()) property.undecidable = record.preserved.obstacleTo(property);
  }
  if (!mayDefer || !record.job.decides() || net().isProgram || usesPids(net()))
    begin(shares, Interrupt::never());
  if (record.job.partialOrder) reduceSpace();
}

void Store::prepare() {
  jobNet_.emplace(record.job);
  record.preserved = {.relations = keptRelations(record.format.reduction, jobNet_->used)};
  if (record.job.partialOrder) record.preserved = preservedByPartialOrder(net(), record.preserved);
  record.counters = Counters(net());
  record.findings = Findings(net());
  record.properties.resize(net().properties.size());
}

void Store::begin(uint32_t shares, const Interrupt& interrupt) {
  if (space_) return;
  space_.emplace(net(), record.format.reduction, jobNet_->used, interrupt);
  record.format = space_->format();
  record.shares.resize(shares);
  record.findings.slowPath = space_->interpretsAll();
}

void Store::reduceSpace() {
  const auto plan = std::make_shared<const ReductionPlan>(*space_, net().properties);
  obstacleToPartialOrder_ = plan->obstacle;
  space_->wrapper = [this, plan](std::unique_ptr<Expander> whole, const Interrupt& interrupt) {
    return reduced(std::move(whole), *space_, plan, interrupt);
  };
}

void Store::loadAsRecorded() {
  try {
    jobNet_.emplace(record.job);
    if (record.counters.firings.size() != net().transitions.size() ||
        record.properties.size() != net().properties.size() ||
        record.findings.evidence.size() != net().properties.size() ||
        record.findings.ran.size() != net().statements.size()) {
      throw KeyError("its figures do not fit its model");
    }
    if (record.hasBegun()) space_.emplace(net(), record.format);
  } catch (const InputError& error) {
    throw storage::DamagedFile(directory.manifestPath(),
                               std::string("its model cannot be read (") + error.what() + ")");
  } catch (const KeyError& error) {
    throw storage::DamagedFile(directory.manifestPath(), error.what());
  }
}

}  // namespace pidmc
