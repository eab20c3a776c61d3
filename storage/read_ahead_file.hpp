#pragma once

#include <rocksdb/file_system.h>

#include <array>
#include <span>

namespace pidmc::storage {

/// A table of RocksDB, which fetches each block by itself. Look-ups come in the order of their keys, so a
/// thread that reads a few blocks of one *chunk* of the file will want more, and the disk is asked for the
/// rest of that chunk and for the next. Blocks that are far apart are at least asked for together.
class ReadAheadFile : public rocksdb::FSRandomAccessFileOwnerWrapper {
 public:
  using FSRandomAccessFileOwnerWrapper::FSRandomAccessFileOwnerWrapper;

  rocksdb::IOStatus Read(uint64_t offset, size_t size, const rocksdb::IOOptions& io, rocksdb::Slice* result,
                         char* scratch, rocksdb::IODebugContext* debug) const override {
    isAskedFor(offset);
    return target()->Read(offset, size, io, result, scratch, debug);
  }

  rocksdb::IOStatus MultiRead(rocksdb::FSReadRequest* requests, size_t count, const rocksdb::IOOptions& io,
                              rocksdb::IODebugContext* debug) override {
    for (const rocksdb::FSReadRequest& request : std::span(requests, count)) {
      if (!isAskedFor(request.offset) && count > 1) ask(request.offset, request.len);
    }
    return target()->MultiRead(requests, count, io, debug);
  }

 private:
  /// Reading a chunk takes a disk about as long as reading this many single blocks.
  static constexpr uint64_t kChunkBytes = uint64_t{1} << 17, kReadsWorthAChunk = 3;

  struct Visit {
    const ReadAheadFile* file;
    uint64_t offset, reads;
  };

  void ask(uint64_t offset, size_t size) const {
    target()->Prefetch(offset, size, {}, nullptr).PermitUncheckedError();  // The read will say what is wrong.
  }

  /// Notes a read, and returns whether its chunk has been asked for.
  bool isAskedFor(uint64_t offset) const {
    thread_local std::array<Visit, 61> visits{};
    const uint64_t chunk = offset / kChunkBytes;
    Visit& visit = visits[(reinterpret_cast<uintptr_t>(this) + chunk) % visits.size()];
    const bool goesOn = visit.file == this && visit.offset / kChunkBytes == chunk && visit.offset <= offset;
    visit = {this, offset, goesOn ? visit.reads + 1 : 1};
    if (visit.reads == kReadsWorthAChunk) ask(offset, (chunk + 2) * kChunkBytes - offset);
    return visit.reads >= kReadsWorthAChunk;
  }
};

}  // namespace pidmc::storage
