#include "search/record.hpp"

#include <algorithm>

namespace pidmc {

uint64_t Job::textBytes() const {
  uint64_t sum = model.text.size() + expansion.size();
  for (const Source& file : includes) sum += file.text.size();
  for (const Source& file : propertyFiles) sum += file.text.size();
  return sum;
}

bool Job::examines(std::string_view name) const { return std::ranges::count(examinations, name) != 0; }

bool Job::searches() const { return !decides() || std::ranges::count(methods, kSearch) != 0; }

uint64_t GraphRecord::bytes() const {
  uint64_t sum = 0;
  for (const storage::SavedArray& array : arrays) sum += array.bytes;
  return sum;
}

uint64_t RunRecord::states() const {
  uint64_t sum = 0;
  for (const ShareRecord& share : shares) sum += share.end.states;
  return sum;
}

uint64_t RunRecord::expanded() const {
  uint64_t sum = 0;
  for (const ShareRecord& share : shares) sum += share.cursor.ordinal;
  return sum;
}

uint64_t RunRecord::depth() const {
  for (const ShareRecord& share : shares) {
    if (share.end.states > share.layerEnd) return layer + 1;
  }
  return layer;
}

}  // namespace pidmc
