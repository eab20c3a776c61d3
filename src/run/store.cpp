#include "run/store.hpp"

#include "search/migration.hpp"

namespace pidmc {

RunRecord readRecord(const storage::StoreDirectory& directory) {
  return recordIn(directory.readManifest(), directory.manifestPath());
}

void Store::load(uint32_t shares) {
  record.hasBegun() ? loadAsRecorded() : begin(shares);
  for (Property& property : jobNet_->net.properties) {
    if (property.undecidable.empty()) property.undecidable = record.preserved.obstacleTo(property);
  }
}

void Store::begin(uint32_t shares) {
  jobNet_.emplace(record.job);
  space_.emplace(net(), record.format.reduction, jobNet_->used);
  record.format = space_->format();
  record.preserved = space_->preserved();
  record.shares.resize(shares);
  record.counters = Counters(net());
  record.findings = Findings(net());
  record.findings.slowPath = space_->interpretsAll();
  record.properties.resize(net().properties.size());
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
    space_.emplace(net(), record.format);
  } catch (const InputError& error) {
    throw storage::DamagedFile(directory.manifestPath(),
                               std::string("its model cannot be read (") + error.what() + ")");
  } catch (const KeyError& error) {
    throw storage::DamagedFile(directory.manifestPath(), error.what());
  }
}

}  // namespace pidmc
