#include "output/result_json.hpp"

#include "output/trace_file.hpp"

namespace pidmc {
namespace {

void writeTrace(JsonWriter& json, const Store& store, size_t slot, bool inFull) {
  const std::optional<SavedTrace>& trace = savedTrace(store.record, slot);
  if (!trace) return;
  json.field("trace_length", trace->length);
  if (inFull) writeTraceFields(json, store, slot);
}

void writeError(JsonWriter& json, const Store& store, bool traces) {
  const FoundError& error = *store.record.findings.error;
  const Source& source = store.net().sources[error.at.source];
  const LineAndColumn where = locate(source, error.at.offset);
  json.field("message", error.message);
  json.field("file", source.name);
  json.field("line", where.line);
  json.field("column", where.column);
  writeTrace(json, store, store.record.properties.size(), traces);
}

void writeFigures(JsonWriter& json, uint64_t states, uint64_t edges, uint64_t depth, uint64_t deadlocks) {
  json.field("states", states);
  json.field("edges", edges);
  json.field("depth", depth);
  json.field("deadlocks", deadlocks);
}

void writeCounts(JsonWriter& json, const Store& store, const Summary& summary) {
  const RunRecord& record = store.record;
  writeFigures(json, summary.states, summary.edges, summary.depth, summary.deadlocks);
  if (summary.endsInFinalMarking) json.field("final_marking_is_deadlock", true);
  json.field("max_tokens_in_place", summary.tokens.mostOfOneValue);
  json.field("max_tokens_in_marking", summary.tokens.total);
  json.field("reduction", nameOf(record.format.reduction));
  json.field("relations", record.format.relations.names());
  json.field("clean", summary.clean);
  json.field("frontier", summary.frontier);
  const bool sawEveryEdge = summary.sawEveryState && record.preserved.counts;
  if (sawEveryEdge) json.field("never_fired", summary.neverFired);
  if (sawEveryEdge && !store.net().statements.empty()) {
    json.key("never_ran").array([&] {
      for (const Statement* statement : summary.neverRan) {
        json.object([&] {
          json.field("line", statement->line);
          json.field("statement", statement->text);
        });
      }
    });
  }
}

}  // namespace

void writeResultFields(JsonWriter& json, const Store& store, bool traces) {
  const Summary summary(store);
  const RunRecord& record = store.record;
  json.field("status", nameOf(summary.status));
  json.field("finished", record.finished);
  if (record.job.decides()) json.field("methods", record.job.methods);
  if (!record.job.decides()) writeCounts(json, store, summary);
  if (!store.changedFiles.empty()) json.field("changed", store.changedFiles);
  if (summary.skipsAssertions) json.field("assertions", "not checked");
  if (record.job.partialOrder) json.field("partial_order", true);
  if (record.job.decides() && !record.findings.error) json.field("errors_ruled_out", summary.rulesOutErrors);
  if (!summary.unconfirmed.empty()) json.field("unconfirmed", summary.unconfirmed);
  if (const std::string& refusal = store.net().reading.refusal; !refusal.empty())
    json.field("refusal", refusal);
  if (store.net().dialect) {
    json.field("folded", store.net().folded);
    json.field("not_folded", store.net().notFolded);
  }
  if (record.findings.slowPath) json.field("slow_path", record.findings.slowPath->text(store.net()));
  if (!summary.growth.empty()) json.field("growing", summary.growth);
  json.field("seconds", static_cast<double>(record.milliseconds) / 1000);
  writeModelFields(json, record.job);
  if (record.shares.size() > 1 && !record.job.decides()) {
    json.key("states_by_rank").array([&] {
      for (const ShareRecord& share : record.shares) json.value(share.end.states);
    });
    json.field("bytes_sent", record.counters.bytesSent);
  }
  json.key("properties").array([&] {
    for (size_t slot = 0; slot < summary.verdicts.size(); ++slot) {
      const Verdict& verdict = summary.verdicts[slot];
      json.object([&] {
        json.field("name", store.net().properties[slot].name);
        json.field("kind", nameOf(store.net().properties[slot].kind));
        json.field("verdict", nameOf(verdict.truth));
        if (verdict.isWatched) json.field("watched", true);
        if (!verdict.method.empty()) json.field("method", verdict.method);
        if (!verdict.proof.empty()) json.field("proof", verdict.proof);
        if (!verdict.reason.empty()) json.field("reason", verdict.reason);
        if (!verdict.neverEnabled.empty()) json.field("never_enabled", verdict.neverEnabled);
        if (verdict.bound) json.field(verdict.truth == Truth::True ? "value" : "at_least", *verdict.bound);
        writeTrace(json, store, slot, traces);
      });
    }
  });
  if (record.findings.error) json.key("error").object([&] { writeError(json, store, traces); });
}

void writeUnloadedFields(JsonWriter& json, bool counts) {
  json.field("status", nameOf(Summary::Status::Stopped));
  json.field("finished", false);
  if (counts) writeFigures(json, 0, 0, 0, 0);
  json.key("properties").array([] {});
}

void writePreserved(JsonWriter& json, const Preserved& preserved) {
  constexpr std::array kLogics = {"state_formulas", "ltl_without_next", "ltl", "ctl"};  // By bit.
  json.field("counts", preserved.counts);
  json.field("relations", preserved.relations.names());
  json.key("logics").array([&] {
    for (size_t bit = 0; bit < kLogics.size(); ++bit) {
      if ((preserved.logics >> bit & 1) != 0) json.value(kLogics.at(bit));
    }
  });
}

}  // namespace pidmc
