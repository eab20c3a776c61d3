#pragma once

#include <rocksdb/file_system.h>

#include <atomic>
#include <thread>

#include "storage/disk.hpp"
#include "storage/read_ahead_file.hpp"

namespace pidmc::storage {

/// The store's file system, with some of RocksDB's habits changed.
class IndexFileSystem : public rocksdb::FileSystemWrapper {
 public:
  using Io = const rocksdb::IOOptions&;
  using Debug = rocksdb::IODebugContext*;

  IndexFileSystem() : FileSystemWrapper(fileSystem()) {}
  const char* Name() const override { return "IndexFileSystem"; }

  rocksdb::IOStatus NewRandomAccessFile(const std::string& path, const rocksdb::FileOptions& options,
                                        std::unique_ptr<rocksdb::FSRandomAccessFile>* file,
                                        Debug debug) override {
    rocksdb::IOStatus status = target()->NewRandomAccessFile(path, options, file, debug);
    if (status.ok()) *file = std::make_unique<ReadAheadFile>(std::move(*file));
    return status;
  }

  /// After a failed ingestion RocksDB deletes the new tables, although its MANIFEST may already name them,
  /// and then cannot be opened. Kept, they are either used or swept away by the next opening.
  rocksdb::IOStatus DeleteFile(const std::string& path, Io io, Debug debug) override {
    const bool keep = std::this_thread::get_id() == ingester && path.ends_with(".sst");
    return keep ? rocksdb::IOStatus::OK() : target()->DeleteFile(path, io, debug);
  }

  /// Ingesting links each file and then deletes its old name, but not every file system has hard links.
  rocksdb::IOStatus LinkFile(const std::string& from, const std::string& to, Io io, Debug debug) override {
    return target()->RenameFile(from, to, io, debug);
  }

  /// The WriterClaim decides who writes, also where the kernel's locks fail.
  rocksdb::IOStatus LockFile(const std::string&, Io, rocksdb::FileLock** lock, Debug) override {
    *lock = &noLock_;
    return rocksdb::IOStatus::OK();
  }
  rocksdb::IOStatus UnlockFile(rocksdb::FileLock*, Io, Debug) override { return rocksdb::IOStatus::OK(); }

  /// The thread whose ingestion is under way, or has failed.
  std::atomic<std::thread::id> ingester;

 private:
  rocksdb::FileLock noLock_;
};

}  // namespace pidmc::storage
