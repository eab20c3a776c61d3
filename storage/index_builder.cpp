#include "storage/index_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "storage/key_sort.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {
namespace {

using Row = std::vector<uint64_t>;

/// So that a range of short keys sorts within the processor's last cache.
constexpr size_t kRowsPerRange = size_t{1} << 20;
/// Each thread writes a file of its own, and very small ones only burden RocksDB.
constexpr size_t kRowsWorthAThread = size_t{1} << 15;
/// A few milliseconds of writing.
constexpr size_t kWordsBetweenPolls = size_t{1} << 16;

/// Sorts a stretch of the log without a temporary file. Pages cover narrow ranges of keys, so the keys are
/// cut into ranges that fit in memory, and each range is gathered from just the pages that reach into it.
class RunBuilder {
 public:
  RunBuilder(VisitedIndex& index, const LogReader& log, Workspace space, Crew& crew, const Poll& poll)
      : index_(index), log_(log), space_(space), width_(space.width), crew_(crew), poll_(poll) {}

  void build(LogMark& from, LogMark end) {
    // The directory of pages may take a sixteenth of the first buffer.
    const size_t mostPages = std::max<size_t>(1, space_.rows / 32);
    const uint64_t before = from.states;
    for (LogMark next = from; from.bytes < end.bytes; from = next) {
      poll_();
      log_.stepForward(next);
      if (offsets_.size() >= mostPages && next.states - before >= space_.rows) break;
      offsets_.push_back(from.bytes);
    }
    const uint64_t count = from.states - before;
    // Long keys come one or two to a page. A directory would be as large as they are, so they go without.
    const size_t parts = offsets_.size() <= mostPages ? divideIntoRanges(count) : 1;

    rowsPerFile_ = index_.prepareFor(width_);
    directory_ = index_.freshIncomingDirectory();
    std::vector<Output> outputs(parts);
    const size_t ranges = (splitters_.size() - 1) / parts;
    crew_.forEach(parts, [&](size_t /*member*/, size_t part) {
      for (size_t range = part * ranges; range < (part + 1) * ranges; ++range)
        writeRange(range, part, outputs[part]);
      if (outputs[part].writer) outputs[part].writer->finish();
    });
    std::vector<std::string> files;
    uint64_t written = 0;
    for (const Output& output : outputs) {
      files.insert(files.end(), output.files.begin(), output.files.end());
      written += output.rows;
    }
    if (written != count) throw DamagedFile(log_.path(), "its keys do not add up");
    index_.ingest(files, count);
  }

 private:
  struct Output {
    std::optional<VisitedIndex::FileWriter> writer;
    std::vector<std::string> files;
    uint64_t rows = 0, rowsInFile = 0;
    Page page;
  };

  /// Returns the number of threads that will share them.
  size_t divideIntoRanges(uint64_t count) {
    bounds_ = space_.first;
    space_.first += 2 * offsets_.size() * width_;
    space_.rows -= 2 * offsets_.size();
    const size_t parts =
        std::clamp<size_t>(std::min<size_t>(count / kRowsWorthAThread, space_.rows / 16), 1, crew_.size());
    capacity_ = space_.rows / parts;
    findBounds();
    // Splitters are guesses, so ranges aim at half of what fits.
    chooseSplitters(parts * (count / parts / std::min(capacity_ / 2, kRowsPerRange) + 1));
    return parts;
  }

  uint64_t* lowest(size_t page) const { return bounds_ + 2 * page * width_; }
  uint64_t* highest(size_t page) const { return lowest(page) + width_; }

  void readPage(size_t index, Page& page) const {
    poll_();
    log_.read(offsets_[index], page);
    if (page.header.width == width_) return;
    Row widened(page.header.count * width_);
    copyRows(widened.data(), width_, page.rows.data(), page.header.width, page.header.count);
    page.rows = std::move(widened);
    page.header.width = static_cast<uint32_t>(width_);
  }

  void findBounds() {
    std::vector<Page> pages(crew_.size());
    crew_.forEach(offsets_.size(), [&](size_t member, size_t index) {
      Page& page = pages[member];
      readPage(index, page);
      withWidth(width_, [&](auto width) {
        const uint64_t* low = page.row(0);
        const uint64_t* high = page.row(page.header.count - 1);
        for (const uint64_t* row = low; row != page.row(page.header.count); row += width) {
          if (lessRow(row, low, width)) low = row;
          if (lessRow(high, row, width)) high = row;
        }
        copyRow(lowest(index), low, width);
        copyRow(highest(index), high, width);
      });
    });
  }

  /// Range i holds the keys from splitter i up to, not including, the next. A null splitter is no bound.
  void chooseSplitters(size_t ranges) {
    std::vector<const uint64_t*> sample;
    for (size_t index = 0; index < 2 * offsets_.size(); ++index) sample.push_back(bounds_ + index * width_);
    std::sort(sample.begin(), sample.end(),
              [&](auto left, auto right) { return lessRow(left, right, width_); });
    splitters_.assign(ranges + 1, nullptr);
    for (size_t range = 1; range < ranges; ++range)
      splitters_[range] = sample[range * sample.size() / ranges];
  }

  void writeRange(size_t range, size_t part, Output& output) {
    uint64_t* const rows = space_.first + part * capacity_ * width_;
    uint64_t* const scratch = space_.second + part * capacity_ * width_;
    Row low(width_);
    if (splitters_[range] != nullptr) copyRow(low.data(), splitters_[range], width_);
    // Splitters are guesses: a range that turns out too large is cut in two, and the rest gathered again.
    for (bool cut = true; cut;) {
      cut = false;
      Row high;
      if (const uint64_t* next = splitters_[range + 1]) high.assign(next, next + width_);
      size_t count = 0;
      withWidth(width_, [&](auto width) {
        const auto belowHigh = [&](const uint64_t* row) {
          return high.empty() || lessRow(row, high.data(), width);
        };
        for (size_t index = 0; index < offsets_.size(); ++index) {
          if (bounds_ != nullptr && (lessRow(highest(index), low.data(), width) || !belowHigh(lowest(index))))
            continue;
          readPage(index, output.page);
          const uint64_t* const end = output.page.row(output.page.header.count);
          for (const uint64_t* row = output.page.row(0); row != end; row += width) {
            if (lessRow(row, low.data(), width) || !belowHigh(row)) continue;
            copyRow(rows + count * width, row, width);
            if (++count < capacity_) continue;
            sortRows(rows, scratch, count, width, poll_);
            count /= 2;
            high.assign(rows + count * width, rows + (count + 1) * width);
            cut = true;
          }
        }
      });
      sortRows(rows, scratch, count, width_, poll_);
      write(rows, count, part, output);
      low = high;
    }
  }

  void write(const uint64_t* rows, size_t count, size_t part, Output& output) const {
    for (size_t done = 0, size = 0; done < count; done += size) {
      poll_();
      if (output.rowsInFile == rowsPerFile_) {
        output.writer->finish();
        output.writer.reset();
        output.rowsInFile = 0;
      }
      if (!output.writer) {
        output.files.push_back(fmt::format("{}/{}-{}.sst", directory_, part, output.files.size()));
        output.writer.emplace(index_, output.files.back());
      }
      size = std::min({kWordsBetweenPolls / width_, count - done, rowsPerFile_ - output.rowsInFile});
      output.writer->add(rows + done * width_, size, width_);
      output.rowsInFile += size;
      output.rows += size;
    }
  }

  VisitedIndex& index_;
  const LogReader& log_;
  Workspace space_;
  size_t width_;
  Crew& crew_;
  const Poll& poll_;
  size_t capacity_ = space_.rows, rowsPerFile_ = 0;
  std::vector<uint64_t> offsets_;
  uint64_t* bounds_ = nullptr;
  std::vector<const uint64_t*> splitters_{nullptr, nullptr};
  std::string directory_;
};

}  // namespace

void catchUp(VisitedIndex& index, const LogReader& log, LogMark end, Workspace space, Crew& crew,
             const Poll& poll) {
  LogMark from = end;
  while (from.states > index.size()) {
    poll();
    log.stepBack(from);
  }
  if (from.states != index.size())
    throw DamagedFile(log.path(), "it does not agree with the index beside it");
  while (from.bytes < end.bytes) {
    index.awaitMerge(space.width, poll);
    RunBuilder(index, log, space, crew, poll).build(from, end);
  }
}

}  // namespace pidmc::storage
