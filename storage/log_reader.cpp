#include "storage/log_reader.hpp"

#include <algorithm>
#include <cstring>

#include "storage/checksum.hpp"
#include "storage/key_codec.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {
namespace {

/// For each member: a few milliseconds of its work, and enough requests to keep a disk's queue full.
constexpr uint64_t kBytesAhead = uint64_t{2} << 20;

void widen(Page& page, size_t width) {
  const size_t narrow = std::exchange(page.header.width, static_cast<uint32_t>(width));
  page.rows.resize(page.header.count * width);
  for (size_t row = page.header.count; row-- > 0;) {
    std::memmove(&page.rows[row * width], &page.rows[row * narrow], narrow * sizeof(uint64_t));
    std::fill_n(&page.rows[row * width + narrow], width - narrow, 0);
  }
}

}  // namespace

void LogReader::check(const PageHeader& header, uint64_t offset) const {
  if (!isSound(header, seed_ + offset))
    throw DamagedFile(path(), "the page header at byte " + std::to_string(offset) + " fails its checksum");
}

void LogReader::decode(uint64_t offset, const uint8_t* payload, Page& page) const {
  if (checksum(payload, page.header.payloadBytes, 0) != page.header.payloadSum || !decodePage(page, payload))
    throw DamagedFile(path(), "the page at byte " + std::to_string(offset) + " fails its checksum");
}

PageHeader LogReader::header(uint64_t offset) const {
  PageHeader header;
  file_.read(offset, &header, sizeof header);
  check(header, offset);
  return header;
}

void LogReader::read(uint64_t offset, const PageHeader& header, Page& page) const {
  page.header = header;
  page.payload.resize(std::max(page.payload.size(), header.payloadBytes + kCodecSlack));
  file_.read(offset + sizeof header, page.payload.data(), header.payloadBytes);
  decode(offset, page.payload.data(), page);
}

void LogReader::read(LogSpan span, Page& page, const std::function<void()>& visit) const {
  for (size_t least = sizeof(PageHeader); span.begin.bytes < span.end.bytes;) {
    const size_t size = std::max<size_t>(least, std::min(span.bytes(), LogSpan::kBytesReadAtOnce));
    page.payload.resize(std::max(page.payload.size(), size + kCodecSlack));
    file_.read(span.begin.bytes, page.payload.data(), size);
    for (size_t at = 0; at + (least = sizeof(PageHeader)) <= size; at += least) {
      std::memcpy(&page.header, &page.payload[at], sizeof(PageHeader));
      check(page.header, span.begin.bytes);
      if (page.header.firstOrdinal != span.begin.states)
        throw DamagedFile(path(), "its pages do not follow one another");
      least = page.header.bytes();
      if (at + least > size) break;
      decode(span.begin.bytes, &page.payload[at + sizeof(PageHeader)], page);
      span.begin = {span.begin.bytes + least, span.begin.states + page.header.count};
      visit();
    }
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

void SpanReader::read(const std::vector<LogSpan>& spans, size_t width, const Visit& visit) {
  // Whoever reads a span asks for those from its entry here to the next one's.
  std::vector<uint32_t> asked{1};
  uint64_t ahead = 0;
  for (uint32_t span = 0, next = 1; span < spans.size(); ++span) {
    if (span != 0) ahead -= spans[span].bytes();
    for (; next < spans.size() && ahead < kBytesAhead * threadPool_.size(); ++next)
      ahead += spans[next].bytes();
    asked.push_back(next);
  }
  threadPool_.forEach(spans.size(), [&](size_t member, size_t span) {
    for (size_t next = asked[span]; next < asked[span + 1]; ++next)
      log_.prefetch(spans[next].begin.bytes, spans[next].bytes());
    Page& page = pages_[member];
    log_.read(spans[span], page, [&] {
      poll_();
      if (page.header.width > width)
        throw DamagedFile(log_.path(), "it holds longer keys than the manifest says");
      if (page.header.width < width) widen(page, width);
      visit(member, page);
    });
  });
}

}  // namespace pidmc::storage
