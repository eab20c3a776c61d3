#include "storage/guarded_file_system.hpp"

#include <rocksdb/file_system.h>

#include <cstring>
#include <set>

#include "storage/descriptor.hpp"

#include "base/locking.hpp"

namespace pidmc::storage {
namespace {

using rocksdb::IOStatus;
using Io = const rocksdb::IOOptions&;
using Debug = rocksdb::IODebugContext*;
using Path = const std::string&;
using OpenOptions = const rocksdb::FileOptions&;

struct Fences {
  /// Never destroyed, as RocksDB's background threads outlive any database.
  static Fences& instance() {
    static auto* const fences = new Fences();
    return *fences;
  }

  Mutex mutex;
  std::set<const WriteFence*> all PIDMC_GUARDED_BY(mutex);
};

template <class Change>
IOStatus unlessFenced(Path path, const Change& change) {
  const std::string obstacle = WriteFence::obstacleTo(path);
  return obstacle.empty() ? change() : IOStatus::IOError(path, obstacle);
}

class FencedAppending : public rocksdb::FSWritableFileOwnerWrapper {
 public:
  FencedAppending(std::unique_ptr<rocksdb::FSWritableFile> file, std::string path)
      : FSWritableFileOwnerWrapper(std::move(file)), path_(std::move(path)) {}

  IOStatus Append(const rocksdb::Slice& data, Io io, Debug debug) override {
    return unlessFenced(path_, [&] { return target()->Append(data, io, debug); });
  }
  IOStatus Append(const rocksdb::Slice& data, Io io, const rocksdb::DataVerificationInfo& /*checksum*/,
                  Debug debug) override {
    return Append(data, io, debug);
  }
  IOStatus Truncate(uint64_t size, Io io, Debug debug) override {
    return unlessFenced(path_, [&] { return target()->Truncate(size, io, debug); });
  }
  /// A file that has reserved room is truncated when it is closed, which no fence would see.
  void PrepareWrite(size_t /*offset*/, size_t /*size*/, Io /*io*/, Debug /*debug*/) override {}

 private:
  std::string path_;
};

class FencedOverwriting : public rocksdb::FSRandomRWFileOwnerWrapper {
 public:
  FencedOverwriting(std::unique_ptr<rocksdb::FSRandomRWFile> file, std::string path)
      : FSRandomRWFileOwnerWrapper(std::move(file)), path_(std::move(path)) {}

  IOStatus Write(uint64_t offset, const rocksdb::Slice& data, Io io, Debug debug) override {
    return unlessFenced(path_, [&] { return FSRandomRWFileOwnerWrapper::Write(offset, data, io, debug); });
  }

 private:
  std::string path_;
};

class GuardedFileSystem : public rocksdb::FileSystemWrapper {
 public:
  using FileSystemWrapper::FileSystemWrapper;
  const char* Name() const override { return "GuardedFileSystem"; }

  // RocksDB reports a path that it may not search, or a loop of links, as missing.
  IOStatus FileExists(Path path, Io io, Debug debug) override {
    return withTrueCause(target()->FileExists(path, io, debug), path, O_PATH);
  }
  IOStatus GetChildren(Path path, Io io, std::vector<std::string>* names, Debug debug) override {
    return withTrueCause(target()->GetChildren(path, io, names, debug), path, O_RDONLY | O_DIRECTORY);
  }

  IOStatus NewWritableFile(Path path, OpenOptions options, std::unique_ptr<rocksdb::FSWritableFile>* file,
                           Debug debug) override {
    return open<FencedAppending>(path, *file,
                                 [&] { return target()->NewWritableFile(path, options, file, debug); });
  }
  IOStatus ReopenWritableFile(Path path, OpenOptions options, std::unique_ptr<rocksdb::FSWritableFile>* file,
                              Debug debug) override {
    return open<FencedAppending>(path, *file,
                                 [&] { return target()->ReopenWritableFile(path, options, file, debug); });
  }
  IOStatus NewRandomRWFile(Path path, OpenOptions options, std::unique_ptr<rocksdb::FSRandomRWFile>* file,
                           Debug debug) override {
    return open<FencedOverwriting>(path, *file,
                                   [&] { return target()->NewRandomRWFile(path, options, file, debug); });
  }
  IOStatus CreateDir(Path path, Io io, Debug debug) override {
    return unlessFenced(path, [&] { return target()->CreateDir(path, io, debug); });
  }
  IOStatus CreateDirIfMissing(Path path, Io io, Debug debug) override {
    return unlessFenced(path, [&] { return target()->CreateDirIfMissing(path, io, debug); });
  }
  IOStatus DeleteDir(Path path, Io io, Debug debug) override {
    return unlessFenced(path, [&] { return target()->DeleteDir(path, io, debug); });
  }
  IOStatus DeleteFile(Path path, Io io, Debug debug) override {
    return unlessFenced(path, [&] { return target()->DeleteFile(path, io, debug); });
  }
  IOStatus RenameFile(Path from, Path to, Io io, Debug debug) override {
    return unlessFenced(to, [&] { return target()->RenameFile(from, to, io, debug); });
  }
  IOStatus Truncate(Path path, size_t size, Io io, Debug debug) override {
    return unlessFenced(path, [&] { return target()->Truncate(path, size, io, debug); });
  }
  IOStatus LockFile(Path path, Io io, rocksdb::FileLock** lock, Debug debug) override {
    return unlessFenced(path, [&] { return target()->LockFile(path, io, lock, debug); });
  }

 private:
  static IOStatus withTrueCause(IOStatus status, Path path, int flags) {
    if (!status.IsNotFound() || Descriptor(path, flags).isOpen()) return status;
    return errno == ENOENT || errno == ENOTDIR ? status : IOStatus::IOError(path, std::strerror(errno));
  }

  template <class Fenced, class File, class Open>
  static IOStatus open(Path path, std::unique_ptr<File>& file, const Open& openPlainly) {
    IOStatus status = unlessFenced(path, openPlainly);
    if (status.ok()) file = std::make_unique<Fenced>(std::move(file), path);
    return status;
  }
};

}  // namespace

WriteFence::WriteFence(const std::string& directory, std::function<std::string()> obstacle)
    : prefix_(directory + "/"), obstacle_(std::move(obstacle)) {
  Fences& fences = Fences::instance();
  const Lock lock(fences.mutex);
  fences.all.insert(this);
}

WriteFence::~WriteFence() {
  Fences& fences = Fences::instance();
  const Lock lock(fences.mutex);
  fences.all.erase(this);
}

std::string WriteFence::obstacleTo(const std::string& path) {
  Fences& fences = Fences::instance();
  const Lock lock(fences.mutex);
  for (const WriteFence* fence : fences.all) {
    if (!path.starts_with(fence->prefix_)) continue;
    if (std::string obstacle = fence->obstacle_(); !obstacle.empty()) return obstacle;
  }
  return {};
}

std::shared_ptr<rocksdb::FileSystem> guarded(const std::shared_ptr<rocksdb::FileSystem>& base) {
  return std::make_shared<GuardedFileSystem>(base);
}

}  // namespace pidmc::storage
