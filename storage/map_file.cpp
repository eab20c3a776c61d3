#include "storage/map_file.hpp"

#include <cstring>

#include "storage/checksum.hpp"
#include "storage/rows.hpp"

// The file is the end of its last extent in bytes, the map's image, and a checksum of both.
namespace pidmc::storage {
namespace {

/// Writing the map then costs less than a fifth of writing the log.
constexpr uint64_t kLogBytesPerMapByte = 8, kFewestLogBytes = 4096;
constexpr size_t kPagesAtOnce = 64;

}  // namespace

void MapFile::restore(LogMap& map, LogPoint end) {
  if (!exists(path_)) return;
  // A larger map than fits this memory is joined up as it is read, but the file is read whole.
  const uint64_t size = fileSize(path_);
  if (size % sizeof(uint64_t) != 0 || size < 2 * sizeof(uint64_t)) return;
  const MappedMemory content(size);
  const std::span words(content.data(), size / sizeof(uint64_t) - 1);
  if (InputFile(path_).readUpTo(0, content.data(), size) == size &&
      checksum(words.data(), words.size_bytes(), log_.seed()) == content.data()[words.size()] &&
      words[0] <= end.bytes && map.restore(words.subspan(1)))
    savedBytes_ = words[0];
}

void MapFile::load(LogMap& map, LogPoint end, ThreadPool& threadPool, const Poll& poll) {
  restore(map, end);
  struct Found {
    LogMark start, end;
    size_t width;
    std::vector<uint64_t> bounds;
  };
  std::vector<Page> pages(threadPool.size());
  for (LogMark mark{map.end().bytes, map.end().states}; mark.bytes < end.bytes;) {
    std::vector<Found> found;
    log_.prefetch(mark.bytes, 2 * kPagesAtOnce * LogSpan::kBytesReadAtOnce / 8);
    while (found.size() < kPagesAtOnce && mark.bytes < end.bytes) {
      const LogMark start = mark;
      const size_t width = std::min<size_t>(log_.stepForward(mark).width, LogMap::kMostWords);
      found.push_back({start, mark, width, std::vector<uint64_t>(2 * width)});
    }
    threadPool.forEach(found.size(), [&](size_t member, size_t index) {
      poll();
      Page& page = pages[member];
      Found& one = found[index];
      log_.read(one.start.bytes, page);
      const auto [low, high] = boundsOf(page.rows.data(), page.header.count, page.header.width);
      copyRow(one.bounds.data(), low, one.width);
      copyRow(&one.bounds[one.width], high, one.width);
    });
    for (const Found& one : found)
      map.add(one.end.point(), one.bounds.data(), &one.bounds[one.width], one.width);
  }
}

void MapFile::removeIfUnused() const {
  if (savedBytes_ != 0 || !exists(path_)) return;
  removeTree(path_);
  syncDirectory(parentOf(path_));
}

void MapFile::save(const LogMap& map, LogPoint committed) {
  if (committed.bytes < savedBytes_ + std::max(kFewestLogBytes, kLogBytesPerMapByte * map.bytes())) return;
  auto [words, end] = map.image(committed.bytes);
  words.insert(words.begin(), end.bytes);
  words.push_back(checksum(words.data(), words.size() * sizeof(uint64_t), log_.seed()));
  replaceFile(path_, path_ + ".new",
              {reinterpret_cast<const char*>(words.data()), words.size() * sizeof(uint64_t)});
  savedBytes_ = committed.bytes;
}

}  // namespace pidmc::storage
