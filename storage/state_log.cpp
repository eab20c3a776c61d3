#include "storage/state_log.hpp"

#include <algorithm>
#include <cstring>

#include "storage/checksum.hpp"
#include "storage/key_codec.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {
namespace {

/// A decoded page fits the processor's first cache.
constexpr size_t kPageWords = 4096;
/// Below this, a header of its own would be a large part of what a batch takes.
constexpr size_t kOwnPageFrom = 512;
/// Enough to make the cost of a system call small.
constexpr size_t kWriteBytes = size_t{1} << 17;
/// Two varints of 64 bits. A word takes at most 9 bytes.
constexpr size_t kMaxLayerBytes = 20;
constexpr size_t kMaxPayloadBytes = kMaxKeyWords * 9 + kPageWords * kMaxLayerBytes;

static_assert(sizeof(PageHeader) == 48);

std::string logPath(const std::string& shareDirectory) { return shareDirectory + "/states.log"; }

size_t rowsPerPage(size_t width) { return std::max<size_t>(1, kPageWords / width); }

uint32_t headerSum(const PageHeader& header, uint64_t seed) {
  constexpr size_t kSkipped = sizeof header.headerSum;
  return static_cast<uint32_t>(
      checksum(reinterpret_cast<const char*>(&header) + kSkipped, sizeof header - kSkipped, seed));
}

void putVarint(uint8_t*& out, uint64_t value) {
  for (; value >= 0x80; value >>= 7) *out++ = static_cast<uint8_t>(value | 0x80);
  *out++ = static_cast<uint8_t>(value);
}

bool getVarint(const uint8_t*& in, const uint8_t* end, uint64_t& value) {
  value = 0;
  for (unsigned shift = 0; in != end && shift < 64; shift += 7) {
    value |= uint64_t{*in & 0x7FU} << shift;
    if (*in++ < 0x80) return true;
  }
  return false;
}

}  // namespace

bool decodePage(Page& page) {
  const PageHeader& header = page.header;
  if (header.width == 0 || header.width > kMaxKeyWords || header.count == 0 ||
      header.count > rowsPerPage(header.width) || page.payload.size() < header.payloadBytes + kCodecSlack) {
    return false;
  }
  const uint8_t* in = page.payload.data();
  const uint8_t* const end = in + header.payloadBytes;
  page.layers.clear();
  uint64_t depth = header.firstDepth;
  uint64_t left = header.count;
  for (uint32_t layer = 0; layer < header.layers; ++layer) {
    uint64_t deeper = 0;
    uint64_t count = 0;
    if (!getVarint(in, end, deeper) || !getVarint(in, end, count) || count == 0 || count > left) return false;
    page.layers.push_back({depth += deeper, static_cast<uint32_t>(count)});
    left -= count;
  }
  page.rows.resize(size_t{header.count} * header.width);
  return left == 0 &&
         decodeRows(in, static_cast<size_t>(end - in), header.count, header.width, page.rows.data());
}

LogReader::LogReader(const std::string& shareDirectory, uint64_t seed)
    : file_(logPath(shareDirectory)), seed_(seed) {}

PageHeader LogReader::header(uint64_t offset) const {
  PageHeader header;
  file_.read(offset, &header, sizeof header);
  if (header.headerSum != headerSum(header, seed_ + offset) || header.payloadBytes > kMaxPayloadBytes) {
    throw DamagedFile(path(), "the page header at byte " + std::to_string(offset) + " fails its checksum");
  }
  return header;
}

void LogReader::read(uint64_t offset, const PageHeader& header, Page& page) const {
  page.header = header;
  page.payload.resize(std::max(page.payload.size(), header.payloadBytes + kCodecSlack));
  file_.read(offset + sizeof header, page.payload.data(), header.payloadBytes);
  if (checksum(page.payload.data(), header.payloadBytes, 0) != header.payloadSum || !decodePage(page)) {
    throw DamagedFile(path(), "the page at byte " + std::to_string(offset) + " fails its checksum");
  }
}

PageHeader LogReader::stepBack(LogMark& mark) const {
  const PageHeader found = header(mark.bytes - mark.lastPageBytes);
  if (found.firstOrdinal + found.count != mark.states)
    throw DamagedFile(path(), "its pages do not follow one another");
  mark = {mark.bytes - mark.lastPageBytes, found.firstOrdinal, found.previousPageBytes};
  return found;
}

PageHeader LogReader::stepForward(LogMark& mark) const {
  const PageHeader found = header(mark.bytes);
  if (found.firstOrdinal != mark.states) throw DamagedFile(path(), "its pages do not follow one another");
  mark = {mark.bytes + found.bytes(), mark.states + found.count, static_cast<uint32_t>(found.bytes())};
  return found;
}

StateLog::StateLog(const std::string& shareDirectory, uint64_t seed, LogMark end)
    : file_(logPath(shareDirectory), end.bytes), reader_(shareDirectory, seed), seed_(seed), end_(end) {
  if (end.bytes == 0) syncDirectory(shareDirectory);
}

void StateLog::append(const uint64_t* rows, size_t count, size_t width, uint64_t depth) {
  if (count == 0) return;
  const size_t capacity = rowsPerPage(width);
  const bool large = count >= std::min(kOwnPageFrom, capacity);
  if (large || width != open_.header.width || open_.header.count + count > capacity) closeOpenPage();
  if (large) {
    for (size_t done = 0; done < count; done += capacity) {
      const Page::Layer layer{depth, static_cast<uint32_t>(std::min(capacity, count - done))};
      encodePage({.count = layer.count, .width = static_cast<uint32_t>(width)}, {&layer, 1},
                 rows + done * width);
    }
  } else {
    if (open_.layers.empty() || open_.layers.back().depth != depth) open_.layers.push_back({depth, 0});
    open_.layers.back().count += count;
    open_.header.count += count;
    open_.header.width = static_cast<uint32_t>(width);
    open_.rows.insert(open_.rows.end(), rows, rows + count * width);
  }
  writeOut();
}

LogMark StateLog::seal() {
  closeOpenPage();
  writeOut();
  return end_;
}

void StateLog::closeOpenPage() {
  if (open_.header.count == 0) return;
  encodePage(open_.header, open_.layers, open_.rows.data());
  open_.header = {};
  open_.layers.clear();
  open_.rows.clear();
}

void StateLog::encodePage(PageHeader header, std::span<const Page::Layer> layers, const uint64_t* rows) {
  const size_t room =
      sizeof header + layers.size() * kMaxLayerBytes + maxEncodedSize(header.count, header.width);
  unwritten_.resize(std::max(unwritten_.size(), unwrittenBytes_ + room));
  uint8_t* const payload = &unwritten_[unwrittenBytes_ + sizeof header];
  uint8_t* out = payload;
  uint64_t depth = header.firstDepth = layers[0].depth;
  for (const Page::Layer& layer : layers) {
    putVarint(out, layer.depth - depth);
    putVarint(out, layer.count);
    depth = layer.depth;
  }
  out += encodeRows(rows, header.count, header.width, out);

  header.payloadBytes = static_cast<uint32_t>(out - payload);
  header.previousPageBytes = end_.lastPageBytes;
  header.layers = static_cast<uint32_t>(layers.size());
  header.firstOrdinal = end_.states;
  header.payloadSum = checksum(payload, header.payloadBytes, 0);
  header.headerSum = headerSum(header, seed_ + end_.bytes);
  std::memcpy(&unwritten_[unwrittenBytes_], &header, sizeof header);
  unwrittenBytes_ += header.bytes();
  end_ = {end_.bytes + header.bytes(), end_.states + header.count, static_cast<uint32_t>(header.bytes())};
  if (unwrittenBytes_ >= kWriteBytes) writeOut();
}

void StateLog::writeOut() {
  if (unwrittenBytes_ == 0) return;
  file_.append({reinterpret_cast<const char*>(unwritten_.data()), unwrittenBytes_});
  unwrittenBytes_ = 0;
}

void StateLog::read(LogCursor& cursor, size_t count, size_t width, std::vector<uint64_t>& rows) {
  while (count > 0) {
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
    if (cursor.ordinal < firstOrdinal || (page == &open_ && skipped + count > page->header.count)) {
      throw DamagedFile(reader_.path(), "it does not hold the frontier that the manifest names");
    }
    if (skipped < page->header.count) {
      const size_t taken = std::min<size_t>(count, page->header.count - skipped);
      rows.resize(rows.size() + taken * width);
      copyRows(&rows[rows.size() - taken * width], width, page->row(skipped), page->header.width, taken);
      cursor.ordinal += taken;
      count -= taken;
    }
    if (page != &open_ && cursor.ordinal >= firstOrdinal + page->header.count)
      cursor.pageOffset += page->header.bytes();
  }
}

}  // namespace pidmc::storage
