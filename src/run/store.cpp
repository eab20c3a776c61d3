#include "run/store.hpp"

#include <random>

#include "search/serialisation.hpp"
#include "temporal/temporal_phase.hpp"

namespace pidmc {
namespace {

JobNet storedNet(const storage::StoreDirectory& directory, const Job& job) {
  try {
    return JobNet(job);
  } catch (const InputError& error) {
    throw storage::DamagedFile(directory.manifestPath(),
                               std::string("its model cannot be read (") + error.what() + ")");
  }
}

}  // namespace

Store::Store(storage::StoreDirectory location, const std::string& manifest)
    : directory(std::move(location)),
      record(fromBytes<RunRecord>(manifest, directory.manifestPath())),
      jobNet_(storedNet(directory, record.job)) {
  try {
    if (record.shares.empty() || record.counters.firings.size() != net().transitions.size() ||
        record.properties.size() != net().properties.size() ||
        record.findings.evidence.size() != net().properties.size()) {
      throw KeyError("its figures do not fit its model");
    }
    space_.emplace(net(), record.format);
  } catch (const KeyError& error) {
    throw storage::DamagedFile(directory.manifestPath(), error.what());
  }
}

Store::Store(Job job, Reduction reduction, uint32_t shares)
    : directory(""), record{.job = std::move(job)}, jobNet_(record.job) {
  requireDecidable(net());
  space_.emplace(net(), reduction, jobNet_.used);
  std::random_device entropy;
  record.id = uint64_t{entropy()} << 32 | entropy();
  record.format = space_->format();
  record.shares.resize(shares);
  record.counters = Counters(net());
  record.findings = Findings(net());
  record.properties.resize(net().properties.size());
}

}  // namespace pidmc
