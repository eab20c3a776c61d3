#include "formats/input/reporter.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/input/limits.hpp"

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

void Reporter::unsupported(size_t offset, std::string_view feature) {
  if (!underlyingNet_) {
    fail(offset, fmt::format("{} are not supported; pass --underlying-net to explore the net without them, "
                             "which may behave differently",
                             feature));
  }
  if (!wantsWarnings() || std::find(dropped_.begin(), dropped_.end(), feature) != dropped_.end()) return;
  dropped_.emplace_back(feature);
  warn(offset, fmt::format("ignoring all {}; the results are those of the underlying net", feature));
}

}  // namespace pidmc::input
