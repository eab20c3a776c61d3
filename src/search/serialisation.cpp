#include "search/serialisation.hpp"

#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/utility.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>

namespace {

/// The size of the input being read. No length inside it can be larger.
thread_local size_t inputBytes = 0;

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

// The order of the fields below is the store format.
#define PIDMC_FIELDS(Type, ...)                                                         \
  template <class Archive>                                                              \
  void serialize(Archive& archive, Type& it) { /* NOLINT(bugprone-macro-parentheses) */ \
    archive(__VA_ARGS__);                                                               \
  }

namespace pidmc::storage {

PIDMC_FIELDS(LogMark, it.bytes, it.states, it.lastPageBytes)
PIDMC_FIELDS(LogCursor, it.pageOffset, it.ordinal)
PIDMC_FIELDS(SavedArray, it.bytes, it.tail)

}  // namespace pidmc::storage

namespace pidmc {

PIDMC_FIELDS(Source, it.name, it.text)
PIDMC_FIELDS(Job::Formula, it.kind, it.name, it.text)
PIDMC_FIELDS(Job, it.model, it.defines, it.net, it.underlyingNet, it.check, it.formulas, it.propertyFiles,
             it.examinations)
PIDMC_FIELDS(Tuning, it.memory, it.threads, it.checkpointMilliseconds)
PIDMC_FIELDS(Slot, it.place, it.values)
PIDMC_FIELDS(Layout::Field, it.kind, it.slots, it.bits, it.word, it.shift, it.total, it.others)
PIDMC_FIELDS(Layout, it.slots, it.fields, it.words)
PIDMC_FIELDS(KeyFormat, it.reduction, it.relations.bits, it.layout)
PIDMC_FIELDS(ShareRecord, it.end, it.cursor, it.layerEnd, it.width)
PIDMC_FIELDS(Counters, it.firings, it.deadlocks, it.bytesSent)
PIDMC_FIELDS(Witness, it.depth, it.key)
PIDMC_FIELDS(FoundError, it.state, it.at.source, it.at.offset, it.message)
PIDMC_FIELDS(Evidence, it.witness, it.bound, it.settled)
PIDMC_FIELDS(Findings, it.tokens.mostOfOneValue, it.tokens.total, it.sawOrphan, it.evidence, it.error,
             it.peaks)
PIDMC_FIELDS(SavedTrace, it.steps, it.length, it.loopStart)
PIDMC_FIELDS(PropertyRecord, it.temporalVerdict, it.trace)
PIDMC_FIELDS(GraphRecord, it.arrays, it.memoProperty, it.memo)
PIDMC_FIELDS(RunRecord, it.id, it.job, it.tuning, it.format, it.generation, it.shares, it.layer, it.searchEnd,
             it.counters, it.findings, it.unexpandedDeadlocks, it.properties, it.errorTrace, it.graph,
             it.finished, it.milliseconds)
PIDMC_FIELDS(Machine::Limit, it.scope, it.amount)
PIDMC_FIELDS(Machine, it.host, it.cores, it.coreQuotas, it.memoryLimits)
PIDMC_FIELDS(RankReport, it.share, it.counters, it.findings)

template <class Item>
std::string toBytes(const Item& item) {
  std::ostringstream stream;
  cereal::PortableBinaryOutputArchive{stream}(item);
  return std::move(stream).str();
}

template <class Item>
Item fromBytes(const std::string& bytes, const std::string& origin) {
  std::istringstream stream(bytes);
  inputBytes = bytes.size();
  Item item;
  try {
    cereal::PortableBinaryInputArchive{stream}(item);
  } catch (const cereal::Exception& error) {
    throw storage::DamagedFile(origin, error.what());
  }
  return item;
}

template std::string toBytes(const RunRecord&);
template std::string toBytes(const RankReport&);
template std::string toBytes(const Findings&);
template std::string toBytes(const Keys&);
template std::string toBytes(const Machine&);
template Machine fromBytes(const std::string&, const std::string&);
template RunRecord fromBytes(const std::string&, const std::string&);
template RankReport fromBytes(const std::string&, const std::string&);
template Findings fromBytes(const std::string&, const std::string&);
template Keys fromBytes(const std::string&, const std::string&);

}  // namespace pidmc
