#include "storage/share_health.hpp"

#include "storage/rows.hpp"
#include "storage/visited_index.hpp"

namespace pidmc::storage {
namespace {

constexpr size_t kIndexCacheBytes = size_t{1} << 20;
/// Some tens of microseconds.
constexpr uint64_t kKeysBetweenPolls = 1024;

}  // namespace

void ShareHealth::examineLog(const std::string& share, uint64_t seed, LogMark end, const Poll& poll) {
  const std::string path = logPathIn(share);
  LogMark mark;
  try {
    if (end.bytes == 0) return;
    if (!exists(path)) throw DamagedFile(path, "it is missing");
    const LogReader log(path, seed);
    // A log that is too short is of no use as it is, so then the end of what is sound has to be found.
    const bool isLongEnough = fileSize(path) >= end.bytes;
    for (Page page; mark.bytes < end.bytes;) {
      if (isLongEnough) poll();
      LogMark next = mark;
      log.read(mark.bytes, log.stepForward(next), page);
      mark = next;
    }
    if (mark.bytes != end.bytes || mark.states != end.states) {
      mark = {};
      throw DamagedFile(path, "it does not hold as many states as the manifest says");
    }
  } catch (const DamagedFile& fault) {
    logFault = fault;
    soundBytes = mark.bytes;
  }
}

/// Equal sums of hashes are taken for equal sets of keys.
void ShareHealth::examineIndex(const std::string& share, uint64_t seed, LogMark end, const Poll& poll) {
  if (!VisitedIndex::existsIn(share)) return;
  const std::string path = VisitedIndex::pathIn(share);
  try {
    const VisitedIndex index(share, kIndexCacheBytes, VisitedIndex::Access::ReadOnly);
    indexed = index.size();
    if (indexed > end.states) throw DamagedFile(path, "it holds more states than the manifest");
    if (logFault || indexed == 0) return;
    poll();
    uint64_t count = 0, sum = 0;
    index.forEach([&](std::span<const uint64_t> key) {
      if (++count % kKeysBetweenPolls == 0) poll();
      sum += hashRow(key.data(), key.size());
    });
    const LogReader log(logPathIn(share), seed);
    LogMark mark;
    for (Page page; mark.states < indexed; poll()) {
      const uint64_t offset = mark.bytes;
      log.read(offset, log.stepForward(mark), page);
      for (size_t row = 0; row < page.header.count; ++row) sum -= hashRow(page.row(row), page.header.width);
    }
    if (count != indexed || sum != 0) throw DamagedFile(path, "it does not hold the keys of the state log");
  } catch (const DamagedFile& fault) {
    indexFault = fault;
  }
}

}  // namespace pidmc::storage
