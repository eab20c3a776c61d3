#include "storage/index_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <optional>

namespace pidmc::storage {
namespace {

/// So that a range of short keys sorts within the processor's last cache.
constexpr uint64_t kWordsPerRange = uint64_t{1} << 20;
/// Each part is a file at least, and very small ones only burden RocksDB.
constexpr uint64_t kRowsWorthAPart = uint64_t{1} << 15, kSmallestPartsPerThread = 64;
/// A few milliseconds of writing.
constexpr size_t kWordsBetweenPolls = size_t{1} << 16;
/// Reading a state this often costs as much as merging it once more.
constexpr uint64_t kMostPasses = 64;

/// The files of one part.
class PartWriter {
 public:
  PartWriter(const VisitedIndex& index, std::string prefix, size_t rowsPerFile)
      : index_(index), prefix_(std::move(prefix)), rowsPerFile_(rowsPerFile) {}

  void write(Workspace batch, const Poll& poll) {
    for (size_t done = 0, size = 0; done < batch.rows; done += size, rows += size) {
      poll();
      if (rows % rowsPerFile_ == 0) {
        finish();
        writer_.emplace(index_, files.emplace_back(fmt::format("{}-{}.sst", prefix_, files.size())));
      }
      size =
          std::min({kWordsBetweenPolls / batch.width, batch.rows - done, rowsPerFile_ - rows % rowsPerFile_});
      writer_.value().add(batch.first + done * batch.width, size, batch.width);
    }
  }

  void finish() {
    if (writer_) writer_->finish();
    writer_.reset();
  }

  std::vector<std::string> files;
  uint64_t rows = 0;

 private:
  const VisitedIndex& index_;
  std::string prefix_;
  size_t rowsPerFile_;
  std::optional<VisitedIndex::FileWriter> writer_;
};

/// The first point between pages that has at least that many states before it.
LogPoint pointAfter(uint64_t states, const LogReader& log, const LogMap& map) {
  const LogPoint start = map.before(states);
  LogMark mark{start.bytes, start.states};
  while (mark.states < states) log.stepForward(mark);
  return mark.point();
}

}  // namespace

void addRun(VisitedIndex& index, const LogReader& log, const LogMap& map, LogPoint end, Workspace space,
            ThreadPool& threadPool, const Poll& poll) {
  LogSpan stretch{pointAfter(index.size(), log, map), end};
  if (stretch.begin.states != index.size())
    throw DamagedFile(VisitedIndex::pathIn(parentOf(log.path())),
                      "it does not hold the keys of the state log");
  std::optional<RangeSorter> sorter;
  for (uint64_t states = stretch.states();;
       stretch.end = pointAfter(index.size() + (states /= 2), log, map)) {
    const RangeSorter::Sizes sizes{
        std::max(kRowsWorthAPart, states / kSmallestPartsPerThread / threadPool.size()), states,
        kWordsPerRange / space.width + 1};
    if (sorter.emplace(log, map, stretch, space, sizes, threadPool, poll).passes() <= kMostPasses ||
        states <= space.rows)
      break;
  }

  const size_t rowsPerFile = index.prepareFor(space.width);
  const std::string directory = index.freshIncomingDirectory();
  std::deque<PartWriter> parts;
  while (parts.size() < sorter->parts())
    parts.emplace_back(index, fmt::format("{}/{}", directory, parts.size()), rowsPerFile);
  sorter->run([&](size_t /*member*/, size_t part, Workspace batch) { parts[part].write(batch, poll); },
              [&](size_t part) { parts[part].finish(); });
  std::vector<std::string> files;
  uint64_t written = 0;
  for (const PartWriter& part : parts) {
    files.insert(files.end(), part.files.begin(), part.files.end());
    written += part.rows;
  }
  if (written != stretch.states()) throw DamagedFile(log.path(), "its keys do not add up");
  index.ingest(files, written);
}

}  // namespace pidmc::storage
