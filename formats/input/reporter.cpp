#include "formats/input/reporter.hpp"

#include "formats/input/limits.hpp"

namespace pidmc::input {

void Reporter::fail(size_t offset, std::string_view message) const {
  throw InputError(source_, offset, message);
}

bool Reporter::wantsWarnings() const { return net_.warnings.size() <= kMaxWarnings; }

void Reporter::warn(size_t offset, std::string_view message) const {
  if (!wantsWarnings()) return;
  net_.warnings.push_back(net_.warnings.size() < kMaxWarnings
                              ? diagnostic(source_, offset, "warning", message)
                              : "warning: there are more warnings; fix those above to see them");
}

void Reporter::warnOnce(size_t offset, const std::string& message) {
  if (wantsWarnings() && said_.insert(message).second) warn(offset, message);
}

/// Past the limit it leaves out the position, which takes a pass over the text to find.
void Reporter::warnInAnyCase(size_t offset, const std::string& message) {
  if (!said_.insert(message).second) return;
  net_.warnings.push_back(net_.warnings.size() < kMaxWarnings
                              ? diagnostic(source_, offset, "warning", message)
                              : "warning: " + message);
}

void Reporter::unsupported(size_t offset, std::string_view feature) {
  if (underlyingNet_)
    return warnInAnyCase(
        offset, fmt::format("ignoring all {}; the results are those of the underlying net", feature));
  refuseSince(kSecondReading, offset,
              fmt::format("{} are not supported; pass --underlying-net to explore the net without them, "
                          "which may behave differently",
                          feature));
}

void Reporter::noteIgnoredBefore(uint32_t since, size_t offset, std::string_view feature) const {
  net_.noteCorrection(since, at(offset), fmt::format("{} were ignored", feature));
}

}  // namespace pidmc::input
