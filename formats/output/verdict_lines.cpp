#include "output/verdict_lines.hpp"

#include <fmt/format.h>

#include "output/units.hpp"

namespace pidmc {
namespace {

std::string verdictText(const Store& store, size_t slot, const Verdict& verdict) {
  std::string text(nameOf(verdict.truth));
  if (verdict.bound)
    text = verdict.truth == Truth::True ? std::to_string(*verdict.bound)
                                        : fmt::format("unknown, at least {}", *verdict.bound);
  if (!verdict.method.empty()) text += " by " + verdict.method;
  if (const auto& trace = store.record.properties[slot].trace)
    return text + " (" + traceTitle(*trace, verdict.truth) + ")";
  if (!verdict.reason.empty()) return text + " (" + verdict.reason + ")";
  if (!verdict.neverEnabled.empty()) return text + " (never enabled: " + someOf(verdict.neverEnabled) + ")";
  // A line of `decide` may be printed before the trace is built.
  const bool lacksTrace = store.record.findings.evidence[slot].witness && !store.record.job.decides();
  return lacksTrace ? text + " (resume to get its trace)" : text;
}

}  // namespace

std::string traceTitle(const SavedTrace& trace, Truth truth) {
  return fmt::format("{} of {}", truth == Truth::False ? "counterexample" : "witness",
                     counted(trace.length, "step"));
}

std::string someOf(const std::vector<std::string>& names) {
  const std::span named(names.data(), std::min(names.size(), kMostNamed));
  const size_t rest = names.size() - named.size();
  return fmt::format("{}{}", fmt::join(named, ", "),
                     rest != 0 ? fmt::format(" and {} more; --json lists all", rest) : "");
}

std::string VerdictLines::take(const Store& store, bool all) {
  const Summary summary(store);
  const std::vector<Property>& properties = store.net().properties;
  isTaken_.resize(properties.size());
  size_t width = 0;
  for (const Property& property : properties) width = std::max(width, property.name.size());
  std::string lines;
  for (size_t slot = 0; slot < properties.size(); ++slot) {
    if (isTaken_[slot] || (!all && summary.verdicts[slot].truth == Truth::Unknown)) continue;
    isTaken_[slot] = true;
    lines += fmt::format("{:<{}}  {}\n", properties[slot].name, width,
                         verdictText(store, slot, summary.verdicts[slot]));
  }
  return lines;
}

}  // namespace pidmc
