#include "search/serialisation.hpp"

#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/utility.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>

// A *record* is written as the number of its fields, and then each one's name and value. A field that is
// missing keeps its default, so adding one needs no migration; one that is unknown comes from a later pidmc
// and might change what the others mean, so it is refused. A *tuple* is too small or too frequent for names,
// and is written as its values in an order that can never change.
namespace {

using Input = cereal::PortableBinaryInputArchive;
using Output = cereal::PortableBinaryOutputArchive;

/// The size of the input being read. No length inside it can be larger.
thread_local size_t inputBytes = 0;

struct UnknownField {
  std::string name;
};

template <class Value>
struct Named {
  const char* name;
  Value& value;
};
template <class Value>
Named<Value> named(const char* name, Value& value) {
  return {name, value};
}

template <class... Values>
void record(Output& archive, Named<Values>... fields) {
  archive(uint32_t{sizeof...(fields)});
  (archive(std::string(fields.name), fields.value), ...);
}

template <class... Values>
void record(Input& archive, Named<Values>... fields) {
  uint32_t count = 0;
  archive(count);
  for (std::string name; count > 0; --count) {
    archive(name);
    if (!((name == fields.name && (archive(fields.value), true)) || ...)) throw UnknownField{name};
  }
}

}  // namespace

namespace cereal {

void epilogue(PortableBinaryInputArchive& /*archive*/, const SizeTag<size_type&>& length) {
  if (length.size > inputBytes) throw Exception("a length is larger than the file");
}

/// Cereal would copy any byte into a bool.
void load(PortableBinaryInputArchive& archive, bool& truth) {
  uint8_t byte = 0;
  archive(byte);
  if (byte > 1) throw Exception("a truth value is neither true nor false");
  truth = byte != 0;
}

}  // namespace cereal

// NOLINTBEGIN(bugprone-macro-parentheses)
#define PIDMC_TUPLE(Type, ...)                 \
  template <class Archive>                     \
  void serialize(Archive& archive, Type& it) { \
    archive(__VA_ARGS__);                      \
  }
#define PIDMC_RECORD(Type, ...)                \
  template <class Archive>                     \
  void serialize(Archive& archive, Type& it) { \
    record(archive, __VA_ARGS__);              \
  }
// NOLINTEND(bugprone-macro-parentheses)

namespace pidmc::storage {

PIDMC_TUPLE(LogMark, it.bytes, it.states, it.lastPageBytes)
PIDMC_TUPLE(LogCursor, it.pageOffset, it.ordinal)
PIDMC_TUPLE(SavedArray, it.bytes, it.tail)

}  // namespace pidmc::storage

namespace pidmc::machine {

PIDMC_TUPLE(KeyPlan::Place, it.isTable, it.keys, it.countBits)
PIDMC_TUPLE(KeyPlan::Numbers, it.low, it.bits)
PIDMC_RECORD(KeyPlan, named("places", it.places), named("numbers", it.numbers), named("labels", it.labels),
             named("most_nodes", it.mostNodes), named("most_rows", it.mostRows))

}  // namespace pidmc::machine

namespace pidmc {

PIDMC_TUPLE(Source, it.name, it.text)
PIDMC_TUPLE(Position, it.source, it.offset)
PIDMC_TUPLE(Slot, it.place, it.values)
PIDMC_TUPLE(Layout::Field, it.kind, it.slots, it.bits, it.word, it.shift, it.total, it.others)
PIDMC_TUPLE(SlowPath, it.at, it.reason)
PIDMC_TUPLE(Witness, it.depth, it.key)

PIDMC_RECORD(Job::Formula, named("kind", it.kind), named("name", it.name), named("text", it.text))
PIDMC_RECORD(Job, named("model", it.model), named("defines", it.defines), named("net", it.net),
             named("underlying_net", it.underlyingNet), named("check", it.check),
             named("formulas", it.formulas), named("property_files", it.propertyFiles),
             named("examinations", it.examinations), named("initial_marking", it.initialMarking),
             named("final_marking", it.finalMarking), named("reading", it.acceptedBy),
             named("includes", it.includes), named("expansion", it.expansion),
             named("weak_fairness", it.weakFairness), named("non_progress", it.nonProgress),
             named("reduction", it.reduction), named("partial_order", it.partialOrder),
             named("methods", it.methods), named("folder", it.folder))
PIDMC_RECORD(Tuning, named("memory", it.memory), named("threads", it.threads),
             named("checkpoint_milliseconds", it.checkpointMilliseconds))
PIDMC_RECORD(Layout, named("slots", it.slots), named("fields", it.fields), named("words", it.words))
PIDMC_RECORD(KeyFormat, named("reduction", it.reduction), named("relations", it.relations.bits),
             named("layout", it.layout), named("plan", it.plan))
PIDMC_RECORD(Preserved, named("counts", it.counts), named("relations", it.relations.bits),
             named("logics", it.logics))
PIDMC_RECORD(ShareRecord, named("end", it.end), named("cursor", it.cursor), named("layer_end", it.layerEnd),
             named("width", it.width))
PIDMC_RECORD(Counters, named("firings", it.firings), named("deadlocks", it.deadlocks),
             named("bytes_sent", it.bytesSent))
PIDMC_RECORD(FoundError, named("state", it.state), named("at", it.at), named("message", it.message))
PIDMC_RECORD(Evidence, named("witness", it.witness), named("bound", it.bound), named("settled", it.settled),
             named("fullest", it.fullest), named("answered", it.isAnswered))
PIDMC_RECORD(Findings, named("most_of_one_value", it.tokens.mostOfOneValue),
             named("most_tokens", it.tokens.total), named("saw_orphan", it.sawOrphan),
             named("saw_final_deadlock", it.sawFinalDeadlock), named("evidence", it.evidence),
             named("error", it.error), named("peaks", it.peaks), named("statements_run", it.ran),
             named("slow_path", it.slowPath))
PIDMC_RECORD(Milestone, named("layer", it.layer), named("shares", it.shares), named("counters", it.counters),
             named("findings", it.findings))
PIDMC_RECORD(SavedTrace, named("steps", it.steps), named("length", it.length),
             named("loop_start", it.loopStart), named("followed", it.followed))
PIDMC_RECORD(Decision, named("truth", it.truth), named("method", it.method), named("proof", it.proof),
             named("part", it.part))
PIDMC_RECORD(PropertyRecord, named("decision", it.decision), named("temporal_verdict", it.temporalVerdict),
             named("trace", it.trace), named("obstacle", it.obstacle),
             named("followed_nothing", it.followedNothing))
PIDMC_RECORD(GraphRecord, named("arrays", it.arrays), named("memo_property", it.memoProperty),
             named("memo", it.memo))
PIDMC_RECORD(PathsRecord, named("ends", it.ends), named("depth", it.depth), named("reached", it.reached),
             named("keys", it.keys))
PIDMC_RECORD(Predecessor, named("reason", it.reason), named("generation", it.generation),
             named("verdicts", it.verdicts))
PIDMC_RECORD(RunRecord, named("id", it.id), named("job", it.job), named("tuning", it.tuning),
             named("keys", it.format), named("preserved", it.preserved), named("generation", it.generation),
             named("shares", it.shares), named("layer", it.layer), named("search_end", it.searchEnd),
             named("counters", it.counters), named("findings", it.findings),
             named("unexpanded_deadlocks", it.unexpandedDeadlocks), named("properties", it.properties),
             named("error_trace", it.errorTrace), named("graph", it.graph), named("finished", it.finished),
             named("milliseconds", it.milliseconds), named("pump_search_due", it.pumpSearchDue),
             named("paths", it.paths), named("method_rounds", it.methodRounds),
             named("error_search", it.errorSearch), named("reading", it.reading), named("layout", it.layout),
             named("outline", it.outline), named("predecessor", it.predecessor),
             named("milestones", it.milestones))

// These only pass between ranks.
PIDMC_TUPLE(Host::Limit, it.scope, it.amount)
PIDMC_TUPLE(Host, it.name, it.cores, it.coreQuotas, it.memoryLimits)
PIDMC_TUPLE(RankReport, it.share, it.counters, it.findings)

template <class Item>
std::string toBytes(const Item& item) {
  std::ostringstream stream;
  Output{stream}(item);
  return std::move(stream).str();
}

template <class Item>
Item fromBytes(const std::string& bytes, const std::string& origin) {
  std::istringstream stream(bytes);
  inputBytes = bytes.size();
  Item item;
  try {
    Input{stream}(item);
  } catch (const cereal::Exception& error) {
    throw storage::DamagedFile(origin, error.what(), storage::DamagedFile::kBeyondRepair);
  } catch (const UnknownField& field) {
    throw storage::StoreError(origin + " has the field '" + field.name +
                              "', which this pidmc does not know. Use a newer pidmc");
  }
  return item;
}

template std::string toBytes(const RunRecord&);
template std::string toBytes(const RankReport&);
template std::string toBytes(const Findings&);
template std::string toBytes(const Keys&);
template std::string toBytes(const Host&);
template RunRecord fromBytes(const std::string&, const std::string&);
template RankReport fromBytes(const std::string&, const std::string&);
template Findings fromBytes(const std::string&, const std::string&);
template Keys fromBytes(const std::string&, const std::string&);
template Host fromBytes(const std::string&, const std::string&);

}  // namespace pidmc
