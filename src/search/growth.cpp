#include "search/growth.hpp"

#include <fmt/core.h>

namespace pidmc {

std::string describeGrowth(const Net& net, const Findings& findings) {
  const size_t layers = findings.peaks.size();
  const size_t places = net.places.size();
  // The start, and three later samples to tell a steady rise from a slowing one.
  if (layers < 4) return {};
  const std::vector<Value>* last = &findings.peaks[layers - 3];
  if (last[0].empty() || last[1].empty() || last[2].empty()) return {};

  Value largestAtStart = 0;
  for (size_t place = 0; place < std::min(places, findings.peaks[0].size()); ++place) {
    largestAtStart = std::max(largestAtStart, findings.peaks[0][place]);
  }
  std::string text;
  size_t named = 0;
  for (size_t index = 0; index < places + 2 && named < 3; ++index) {
    const Value early = last[0][index], middle = last[1][index], late = last[2][index];
    // A pool of initial tokens that drains into another place is no growth.
    const bool growing = early < middle && late - middle > middle - early && late - largestAtStart > 2;
    if (!growing || (index == places + 1 && named != 0)) continue;
    const std::string subject = index < places
                                    ? fmt::format("the tokens in place '{}'", net.places[index].name)
                                : index == places ? "the live threads"
                                                  : "the pids that this reduction tells apart";
    text += fmt::format("{}{} ({}, {}, {})", named++ == 0 ? "" : ", ", subject, early, middle, late);
  }
  const uint64_t depth = uint64_t{1} << (layers - 1);
  return named == 0 ? text : fmt::format("{} at depths {}, {} and {}", text, depth / 4, depth / 2, depth);
}

}  // namespace pidmc
