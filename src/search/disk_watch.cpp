#include "search/disk_watch.hpp"

namespace pidmc {

bool DiskWatch::hasRoom(uint64_t bytes, std::string_view purpose) {
  // For directories, RocksDB's own small files and the ends of arrays that a manifest holds.
  constexpr uint64_t kSundries = uint64_t{1} << 20;
  const uint64_t needed = bytes + kSundries + 2 * record_.job.textBytes();
  const uint64_t free = storage::freeSpace(directory_.path());
  shortage_.reset();
  if (free < needed) shortage_ = {std::string(purpose), needed, free};
  return free >= needed;
}

bool DiskWatch::takeSurvey() {
  if (Clock::now() < nextSurvey_) return false;
  nextSurvey_ = Clock::now() + std::chrono::seconds(1);
  return true;
}

}  // namespace pidmc
