#include "search/migration.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "search/serialisation.hpp"

namespace pidmc {
namespace {

/// Format 1 has no names: its fields follow one another in the order below, as Cereal wrote them.
class Format1Reader {
 public:
  Format1Reader(std::string_view bytes, const std::string& origin) : rest_(bytes), origin_(origin) {}

  RunRecord run() {
    bool littleEndian = false;
    RunRecord it;
    all(littleEndian, it.id, it.job, it.tuning.memory, it.tuning.threads, it.tuning.checkpointMilliseconds,
        it.format.reduction, it.format.relations.bits, it.format.layout, it.generation, it.shares, it.layer,
        it.searchEnd, it.counters.firings, it.counters.deadlocks, it.counters.bytesSent, it.findings,
        it.unexpandedDeadlocks, it.properties, it.errorTrace, it.graph.arrays, it.graph.memoProperty,
        it.graph.memo, it.finished, it.milliseconds);
    require(littleEndian && rest_.empty() && it.hasBegun());
    return it;
  }

 private:
  void read(Source& it) { all(it.name, it.text); }
  void read(Job::Formula& it) { all(it.kind, it.name, it.text); }
  void read(Job& it) {
    all(it.model, it.defines, it.net, it.underlyingNet, it.check, it.formulas, it.propertyFiles,
        it.examinations);
  }
  void read(Slot& it) { all(it.place, it.values); }
  void read(Layout::Field& it) { all(it.kind, it.slots, it.bits, it.word, it.shift, it.total, it.others); }
  void read(Layout& it) { all(it.slots, it.fields, it.words); }
  void read(ShareRecord& it) {
    all(it.end.bytes, it.end.states, it.end.lastPageBytes, it.cursor.pageOffset, it.cursor.ordinal,
        it.layerEnd, it.width);
  }
  void read(Witness& it) { all(it.depth, it.key); }
  void read(FoundError& it) { all(it.state, it.at.source, it.at.offset, it.message); }
  void read(Evidence& it) { all(it.witness, it.bound, it.settled); }
  void read(Findings& it) {
    all(it.tokens.mostOfOneValue, it.tokens.total, it.sawOrphan, it.evidence, it.error, it.peaks);
  }
  void read(storage::SavedArray& it) { all(it.bytes, it.tail); }
  void read(SavedTrace& it) { all(it.steps, it.length, it.loopStart); }
  void read(PropertyRecord& it) { all(it.temporalVerdict, it.trace); }

  template <class... Items>
  void all(Items&... items) {
    (read(items), ...);
  }
  template <class Number>
  requires std::is_scalar_v<Number>
  void read(Number& number) { std::memcpy(&number, take(sizeof number).data(), sizeof number); }
  void read(bool& truth) {
    const char byte = take(1)[0];
    require(byte == 0 || byte == 1);
    truth = byte == 1;
  }
  void read(std::string& text) { text = take(length()); }
  void read(std::pair<std::string, std::string>& pair) { all(pair.first, pair.second); }
  template <class Item>
  void read(std::vector<Item>& items) {
    for (uint64_t left = length(); left > 0; --left) read(items.emplace_back());
  }
  template <class Item>
  void read(std::optional<Item>& item) {
    bool absent = false;
    read(absent);
    if (!absent) read(item.emplace());
  }

  uint64_t length() {
    uint64_t length = 0;
    read(length);
    return length;
  }
  std::string_view take(uint64_t size) {
    require(size <= rest_.size());
    return std::exchange(rest_, rest_.substr(size)).substr(0, size);
  }
  void require(bool sound) const {
    if (!sound)
      throw storage::DamagedFile(origin_, "it is no record of format 1", storage::DamagedFile::kBeyondRepair);
  }

  std::string_view rest_;
  const std::string& origin_;
};

void toFormat2(RunRecord& record) {
  record.job.acceptedBy = 1;
  record.preserved = {.relations = record.format.relations};
}

/// What needs the model is left to fitToModel().
void toFormat3(RunRecord& record) {
  record.reading = record.job.acceptedBy;
  // A graph that was under way is built again: its notes name threads in another way, and its fixed points
  // have no names.
  record.graph = {};
}

/// Entry N - 1 turns a record of format N into one of format N + 1.
constexpr std::array kMigrations = {toFormat2, toFormat3};
static_assert(kMigrations.size() + 1 == storage::kFormatVersion);

}  // namespace

RunRecord recordIn(const storage::Manifest& manifest, const std::string& origin) {
  RunRecord record = manifest.format == 1 ? Format1Reader(manifest.content, origin).run()
                                          : fromBytes<RunRecord>(manifest.content, origin);
  for (uint32_t format = manifest.format; format < storage::kFormatVersion; ++format)
    kMigrations.at(format - 1)(record);
  record.storedFormat = manifest.format;
  return record;
}

namespace {

void addWatchedProperty(RunRecord& record, const std::vector<Property>& properties) {
  const auto slot = std::ranges::find_if(properties, &Property::isWatched) - properties.begin();
  if (slot == std::ssize(properties) || record.properties.size() + 1 != properties.size() ||
      record.findings.evidence.size() != record.properties.size())
    return;
  // A long trace is in a file that is named by its slot, and is built again for its new one.
  const auto moveUp = [&](std::optional<SavedTrace>& trace) {
    if (!trace || trace->steps.bytes <= trace->steps.tail.size()) return;
    trace.reset();
    record.finished = false;
  };
  moveUp(record.errorTrace);
  if (slot < std::ssize(record.properties)) moveUp(record.properties.back().trace);
  PropertyRecord watched;
  if (record.counters.deadlocks + record.unexpandedDeadlocks != 0)
    watched.obstacle = "the pidmc that began this run did not ask that of its deadlocks";
  record.properties.insert(record.properties.begin() + slot, watched);
  record.findings.evidence.insert(record.findings.evidence.begin() + slot, Evidence());
}

}  // namespace

void fitToModel(RunRecord& record, const Net& net) {
  if (record.reading >= kThirdReading) return;
  if (net.dialect) record.findings.ran.resize(net.statements.size());
  addWatchedProperty(record, net.properties);
  if (!record.finished || record.findings.error || !record.job.searches()) return;
  for (size_t slot = 0; slot < std::min(net.properties.size(), record.properties.size()); ++slot) {
    PropertyRecord& stored = record.properties[slot];
    if (net.properties[slot].restsOn(Property::Basis::Runs) && stored.temporalVerdict == Truth::Unknown &&
        !stored.decision && stored.obstacle.empty())
      stored.obstacle = "the pidmc that made this store could not decide it; start a new run";
  }
}

}  // namespace pidmc
