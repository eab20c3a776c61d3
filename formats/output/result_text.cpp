#include "output/result_text.hpp"

#include <fmt/format.h>

#include "output/result_facts.hpp"
#include "output/trace_text.hpp"
#include "output/units.hpp"

namespace pidmc {
namespace {

void printProofs(std::ostream& out, const Store& store, const Summary& summary) {
  for (size_t slot = 0; slot < summary.verdicts.size(); ++slot) {
    const std::vector<std::string>& proof = summary.verdicts[slot].proof;
    if (!proof.empty()) out << '\n' << store.net().properties[slot].name << ": proved by\n";
    for (const std::string& line : proof) out << "  " << line << '\n';
  }
}

}  // namespace

void printFact(std::ostream& out, std::string_view label, std::string_view value) {
  out << fmt::format("{:<12} {}\n", label, value);
}

void printResult(std::ostream& out, const Store& store, bool traces, bool running, VerdictLines lines) {
  const Summary summary(store);
  for (const auto& [label, text] : factsOf(store, summary, running)) printFact(out, label, text);
  if (const std::string rest = lines.takeRest(store); !rest.empty()) out << '\n' << rest;
  printProofs(out, store, summary);

  const RunRecord& record = store.record;
  for (size_t slot = 0; traces && slot < record.properties.size(); ++slot) {
    if (!record.properties[slot].trace) continue;
    out << '\n'
        << store.net().properties[slot].name << ": "
        << traceTitle(*record.properties[slot].trace, summary.verdicts[slot].truth) << '\n';
    printTrace(out, store, slot);
  }
  if (!record.findings.error) return;
  out << '\n'
      << store.net().diagnostic(record.findings.error->at, "error", record.findings.error->message) << '\n';
  if (!record.errorTrace) return;
  out << "It happens after " << counted(record.errorTrace->length, "step") << (traces ? ":\n" : ".\n");
  if (traces) printTrace(out, store, record.properties.size());
}

}  // namespace pidmc
