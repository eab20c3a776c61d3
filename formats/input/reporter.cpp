#include "formats/input/reporter.hpp"

#include <fmt/core.h>

#include "formats/input/limits.hpp"
#include "formats/read.hpp"

namespace pidmc::input {

void Reporter::fail(size_t offset, std::string_view message) const {
  throw InputError(source_, offset, message);
}

bool Reporter::wantsWarnings() const { return warnings_.size() <= kMaxWarnings; }

void Reporter::warn(size_t offset, std::string_view message) const {
  if (!wantsWarnings()) return;
  warnings_.push_back(warnings_.size() < kMaxWarnings
                          ? diagnostic(source_, offset, "warning", message)
                          : "warning: there are more warnings; fix those above to see them");
}

void Reporter::warnOnce(size_t offset, const std::string& message) {
  if (wantsWarnings() && said_.insert(message).second) warn(offset, message);
}

/// Past the limit it leaves out the position, which takes a pass over the text to find.
void Reporter::warnInAnyCase(size_t offset, const std::string& message) {
  if (!said_.insert(message).second) return;
  warnings_.push_back(warnings_.size() < kMaxWarnings ? diagnostic(source_, offset, "warning", message)
                                                      : "warning: " + message);
}

void Reporter::unsupported(size_t offset, std::string_view feature) {
  if (underlyingNet_)
    return warnInAnyCase(
        offset, fmt::format("ignoring all {}; the results are those of the underlying net", feature));
  // The text of a store was accepted by its own reading, so that must have ignored this.
  if (!heeds(kCurrentReading, offset, feature)) return;
  fail(offset, fmt::format("{} are not supported; pass --underlying-net to explore the net without them, "
                           "which may behave differently",
                           feature));
}

bool Reporter::heeds(uint32_t since, size_t offset, std::string_view feature) {
  if (reading_ >= since) return true;
  warnInAnyCase(offset,
                fmt::format("this run was started by an earlier pidmc, which ignored {}, and it keeps that "
                            "reading; start a new run to have them read or refused",
                            feature));
  return false;
}

}  // namespace pidmc::input
