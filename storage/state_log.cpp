#include "storage/state_log.hpp"

#include <algorithm>

#include "storage/occupancy.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {
namespace {

/// Below this, a header of its own would be a large part of what a batch takes.
constexpr size_t kOwnPageFrom = 512;
/// Enough to make the cost of a system call small, and few enough to be encoded within a cache.
constexpr size_t kPagesPerWrite = 8;
/// Less is not worth a request to the disk.
constexpr uint64_t kBytesWorthSyncing = uint64_t{4} << 20;

size_t rowsPerWrite(size_t width) {
  return std::max<size_t>(1, kPagesPerWrite * rowsPerPage(1) / width / rowsPerPage(width)) *
         rowsPerPage(width);
}

/// The result lasts until the thread's next call.
EncodedPages& encode(const uint64_t* rows, size_t count, size_t width, uint64_t depth) {
  thread_local EncodedPages pages;
  pages.clear();
  for (size_t done = 0; done < count; done += rowsPerPage(width)) {
    const Page::Layer layer{depth, static_cast<uint32_t>(std::min(rowsPerPage(width), count - done))};
    pages.add(rows + done * width, layer.count, width, {&layer, 1}, true);
  }
  return pages;
}

}  // namespace

StateLog::StateLog(const std::string& path, uint64_t seed, LogMark end)
    : file_(path, end.bytes),
      reader_(path, seed),
      end_(end),
      startedBytes_(end.bytes),
      isNew_(end.bytes == 0) {}

void StateLog::append(const uint64_t* rows, size_t count, size_t width, uint64_t depth) {
  if (count == 0) return;
  if (count >= std::min(kOwnPageFrom, rowsPerPage(width))) {
    for (size_t done = 0; done < count; done += rowsPerWrite(width)) {
      EncodedPages& pages =
          encode(rows + done * width, std::min(rowsPerWrite(width), count - done), width, depth);
      const auto lock = lockOrWait(appending_);
      seal();
      write(pages);
    }
    return;
  }
  const auto lock = lockOrWait(appending_);
  if (width != open_.header.width || open_.header.count + count > rowsPerPage(width)) seal();
  if (open_.layers.empty() || open_.layers.back().depth != depth) open_.layers.push_back({depth, 0});
  open_.layers.back().count += count;
  open_.header.count += count;
  open_.header.width = static_cast<uint32_t>(width);
  open_.rows.insert(open_.rows.end(), rows, rows + count * width);
}

void StateLog::append(const uint64_t* rows, size_t count, size_t width, uint64_t depth,
                      ThreadPool& threadPool) {
  if (count < kOwnPageFrom || count <= rowsPerWrite(width)) return append(rows, count, width, depth);
  seal();
  const size_t step = rowsPerWrite(width);
  std::atomic<size_t> turn = 0;
  threadPool.forEach((count + step - 1) / step, [&](size_t /*member*/, size_t task) {
    EncodedPages& pages =
        encode(rows + task * step * width, std::min(step, count - task * step), width, depth);
    if (turn != task) {
      const Occupancy::Waiting waiting;
      while (turn != task && !threadPool.failing()) std::this_thread::yield();
    }
    if (turn != task) return;
    write(pages);
    ++turn;
  });
}

LogMark StateLog::seal() {
  if (open_.header.count == 0) return end_;
  closed_.clear();
  closed_.add(open_.rows.data(), open_.header.count, open_.header.width, open_.layers, false);
  write(closed_);
  open_.header = {};
  open_.layers.clear();
  open_.rows.clear();
  return end_;
}

/// The map hears of the pages last, since other threads read what it tells them of.
void StateLog::write(EncodedPages& pages) {
  std::vector<PageHeader> headers;
  LogMark end = end_;
  for (const EncodedPages::Entry& entry : pages.entries())
    headers.push_back(pages.place(entry, reader_.seed(), end));
  file_.append({reinterpret_cast<const char*>(pages.bytes().data()), pages.bytes().size()});
  for (size_t page = 0; map_ != nullptr && page < headers.size(); ++page) {
    const auto [offset, low, high] = pages.entries()[page];
    const PageHeader& header = headers[page];
    map_->add({end_.bytes + offset + header.bytes(), header.firstOrdinal + header.count}, low, high,
              header.width);
  }
  end_ = end;
}

void StateLog::startSync() {
  if (end_.bytes - startedBytes_ < kBytesWorthSyncing) return;
  file_.startSync(startedBytes_, end_.bytes - startedBytes_);
  startedBytes_ = end_.bytes;
}

void StateLog::sync() {
  file_.sync();
  if (std::exchange(isNew_, false)) syncDirectory(parentOf(reader_.path()));
  syncedBytes_ = startedBytes_ = end_.bytes;
}

size_t StateLog::readWholePages(LogCursor& cursor, size_t most, size_t width, uint64_t* rows,
                                ThreadPool& threadPool) {
  const uint64_t first = cursor.ordinal;
  // Keys take about half their width, so this is enough for the next round too.
  reader_.prefetch(cursor.pageOffset, most * width * sizeof(uint64_t));
  std::vector<std::pair<uint64_t, PageHeader>> wanted;
  while (cursor.ordinal < end_.states) {
    const PageHeader header = reader_.header(cursor.pageOffset);
    if (header.firstOrdinal != cursor.ordinal || cursor.ordinal + header.count > first + most) break;
    wanted.emplace_back(cursor.pageOffset, header);
    cursor = {cursor.pageOffset + header.bytes(), cursor.ordinal + header.count};
  }
  pages_.resize(threadPool.size());
  threadPool.forEach(wanted.size(), [&](size_t member, size_t index) {
    const auto& [offset, header] = wanted[index];
    reader_.read(offset, header, pages_[member]);
    copyRows(rows + (header.firstOrdinal - first) * width, width, pages_[member].rows.data(), header.width,
             header.count);
  });
  return cursor.ordinal - first;
}

void StateLog::read(LogCursor& cursor, size_t count, size_t width, std::vector<uint64_t>& rows,
                    ThreadPool& threadPool) {
  rows.resize(count * width);
  for (size_t done = 0; done < count;) {
    if (cachedOffset_ != cursor.pageOffset && (count - done) * width > 2 * rowsPerPage(1))
      done += readWholePages(cursor, count - done - 1, width, &rows[done * width], threadPool);
    const Page* page = &open_;
    uint64_t firstOrdinal = end_.states;
    if (cursor.ordinal >= end_.states) {
      cursor.pageOffset = end_.bytes;
    } else {
      if (cachedOffset_ != cursor.pageOffset) reader_.read(cursor.pageOffset, cached_);
      cachedOffset_ = cursor.pageOffset;
      page = &cached_;
      firstOrdinal = cached_.header.firstOrdinal;
    }
    const uint64_t skipped = cursor.ordinal - firstOrdinal;
    if (cursor.ordinal < firstOrdinal || (page == &open_ && skipped + count - done > page->header.count)) {
      throw DamagedFile(reader_.path(), "it does not hold the frontier that the manifest names");
    }
    if (skipped < page->header.count) {
      const size_t taken = std::min<size_t>(count - done, page->header.count - skipped);
      copyRows(&rows[done * width], width, page->row(skipped), page->header.width, taken);
      cursor.ordinal += taken;
      done += taken;
    }
    if (page != &open_ && cursor.ordinal >= firstOrdinal + page->header.count)
      cursor.pageOffset += page->header.bytes();
  }
}

}  // namespace pidmc::storage
