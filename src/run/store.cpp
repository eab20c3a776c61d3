#include "run/store.hpp"

#include <fmt/format.h>

#include "run/job_changes.hpp"
#include "run/sample_check.hpp"
#include "run/summary.hpp"
#include "search/migration.hpp"
#include "structure/edge_choosers.hpp"

namespace pidmc {
namespace {

constexpr std::string_view kOtherStates = "its states are not those that its model has now";

void describe(const Domain& type, std::string& text) {
  text += fmt::format("({}{}", static_cast<int>(type.kind), type.optional ? "?" : "");
  if (!type.isComposite()) {
    text += type.isFinite() ? fmt::format(" {}..{})", type.low, type.high) : ")";
    return;
  }
  text += fmt::format(" {}", type.shape->length);
  for (const Domain& part : type.shape->parts) describe(part, text);
  text += ')';
}

/// What must come out the same when a program is read with its kept layout. A net has no analysis to change
/// it.
std::string outlineOf(const Net& net) {
  std::string text;
  if (!net.isProgram) return text;
  for (const SharedVariable& variable : net.variables) describe(variable.domain, text);
  for (const Transition& transition : net.transitions) text += fmt::format(";{}", transition.name);
  return text;
}

}  // namespace

RunRecord readRecord(const storage::StoreDirectory& directory) {
  const storage::Manifest manifest = directory.readManifest();
  RunRecord record = recordIn(manifest, directory.manifestPath());
  record.manifestFault = manifest.fault;
  return record;
}

Store::Store(const storage::StoreDirectory& location) : Store(location, readRecord(location)) {
  changedFiles = filesChangedSince(record.job);
  load(1);
}

void Store::load(uint32_t shares, bool mayDefer) {
  // Only `decide` stores findings before it has keys.
  const bool isRecorded = record.hasBegun() || !record.properties.empty();
  if (isRecorded) {
    loadAsRecorded();
  } else {
    prepare();
  }
  if (mark_) return;
  settleUnsearched();
  if (!mayDefer || !record.job.decides() || net().isProgram || usesPids(net()))
    begin(shares, Interrupt::never());
  if (record.job.partialOrder) reduceSpace();
  if (isRecorded && record.reading < kThirdReading && hasSpace() && !sampleAgrees(*this))
    return setMark(std::string(kOtherStates));
  record.reading = kCurrentReading;
  record.layout = net().reading.layout;
  record.outline = outlineOf(net());
}

void Store::prepare() {
  jobNet_.emplace(record.job);
  record.preserved = {.relations = keptRelations(record.format.reduction, jobNet_->used)};
  if (record.job.partialOrder) record.preserved = preservedByPartialOrder(net(), record.preserved);
  record.counters = Counters(net());
  record.findings = Findings(net());
  record.properties.resize(net().properties.size());
}

/// What no state can change.
void Store::settleUnsearched() {
  for (size_t slot = 0; slot < net().properties.size(); ++slot) {
    Property& property = jobNet_->net.properties[slot];
    if (property.undecidable.empty())
      property.undecidable = checkerOf(property)->obstacleIn(record.preserved);
    if (property.isRefused) {
      record.properties[slot] = {};
      record.findings.evidence[slot].witness.reset();
      record.paths = {};
    } else if (property.isAssertions() && !hasAssertions(net())) {
      record.properties[slot].decision = {Truth::True, record.job.decides() ? "simplifier" : ""};
      record.findings.evidence[slot].isAnswered = true;
    }
  }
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
  space_->reduced = [this, plan](const Interrupt& interrupt) { return reduced(*space_, plan, interrupt); };
}

/// Returns why the store is marked, if it is.
std::string Store::readAsRecorded() {
  try {
    jobNet_.emplace(record.job, record.layout);
  } catch (const LayoutMisfit&) {
    jobNet_.emplace(record.job);
    return std::string(kOtherStates);
  }
  for (const Correction& correction : net().reading.corrections) {
    if (correction.since > record.reading)
      return "the pidmc that made it may have misread " + net().atLine(correction.at, correction.what);
  }
  return record.outline.empty() || record.outline == outlineOf(net()) ? "" : std::string(kOtherStates);
}

void Store::loadAsRecorded() {
  try {
    const std::string reason = readAsRecorded();
    fitToModel(record, net());
    if (!reason.empty()) return setMark(reason);
    if (record.counters.firings.size() != net().transitions.size() ||
        record.properties.size() != net().properties.size() ||
        record.findings.evidence.size() != net().properties.size() ||
        record.findings.ran.size() != net().statements.size()) {
      throw KeyError("its figures do not fit its model");
    }
    if (record.hasBegun()) space_.emplace(net(), record.format);
  } catch (const InputError& error) {
    throw storage::DamagedFile(directory.manifestPath(),
                               std::string("its model cannot be read (") + error.what() + ")",
                               storage::DamagedFile::kBeyondRepair);
  } catch (const KeyError& error) {
    if (record.reading < kThirdReading && net().isProgram) return setMark(std::string(kOtherStates));
    throw storage::DamagedFile(directory.manifestPath(), error.what(), storage::DamagedFile::kBeyondRepair);
  }
}

void Store::setMark(std::string reason) {
  Predecessor mark{std::move(reason), record.generation};
  const std::vector<Property>& properties = net().properties;
  const bool hasVerdicts =
      record.properties.size() == properties.size() && record.findings.evidence.size() == properties.size();
  for (size_t slot = 0; hasVerdicts && slot < properties.size(); ++slot)
    mark.verdicts.emplace_back(properties[slot].name, storedTruthOf(net(), record, slot));
  mark_ = std::move(mark);
  space_.reset();

  const uint64_t edges = record.counters.edges();
  record.counters.firings.assign(std::max<size_t>(net().transitions.size(), 1), 0);
  record.counters.firings[0] = edges;
  record.findings = Findings(net());
  record.properties.assign(properties.size(), {});
  record.errorTrace.reset();
  record.searchEnd = SearchEnd::NotYet;
  record.finished = false;
}

void Store::requireUnmarked(const std::string& resumeCommand) const {
  if (!mark_) return;
  throw storage::StoreError(
      fmt::format("the states of {} have to be found again, since {}. To do that:\n  {}", directory.path(),
                  mark_->reason, resumeCommand));
}

}  // namespace pidmc
