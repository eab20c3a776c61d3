#include "storage/guarded_file_system.hpp"

#include <rocksdb/file_system.h>
#include <sys/statvfs.h>
#include <unistd.h>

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

/// Some file systems cannot sync a directory, and say so by EINVAL. RocksDB passes on only the text of that.
class Directory : public rocksdb::FSDirectoryWrapper {
 public:
  using FSDirectoryWrapper::FSDirectoryWrapper;

  IOStatus Fsync(Io io, Debug debug) override { return unlessUnable(FSDirectoryWrapper::Fsync(io, debug)); }
  IOStatus FsyncWithDirOptions(Io io, Debug debug, const rocksdb::DirFsyncOptions& options) override {
    return unlessUnable(FSDirectoryWrapper::FsyncWithDirOptions(io, debug, options));
  }

 private:
  static IOStatus unlessUnable(IOStatus status) {
    return status.ToString().ends_with(std::strerror(EINVAL)) ? IOStatus::OK() : std::move(status);
  }
};

/// RocksDB's own counts free space in the size that is best for a write, which may be many blocks.
class SystemFileSystem : public rocksdb::FileSystemWrapper {
 public:
  SystemFileSystem() : FileSystemWrapper(Default()) {}
  const char* Name() const override { return "SystemFileSystem"; }

  IOStatus GetFreeSpace(Path path, Io /*io*/, uint64_t* bytes, Debug /*debug*/) override {
    struct statvfs facts {};
    if (statvfs(path.c_str(), &facts) != 0) return IOStatus::IOError(path, std::strerror(errno));
    *bytes = facts.f_blocks == 0 ? kUnknownSpace
                                 : facts.f_frsize * (geteuid() == 0 ? facts.f_bfree : facts.f_bavail);
    return IOStatus::OK();
  }

 private:
  /// A file system without a size, such as ramfs, is taken to have room until a write fails.
  static constexpr uint64_t kUnknownSpace = UINT64_MAX / 2;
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
  IOStatus NewDirectory(Path path, Io io, std::unique_ptr<rocksdb::FSDirectory>* directory,
                        Debug debug) override {
    IOStatus status = target()->NewDirectory(path, io, directory, debug);
    if (status.ok()) *directory = std::make_unique<Directory>(std::move(*directory));
    return status;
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

std::shared_ptr<rocksdb::FileSystem> systemFiles() { return std::make_shared<SystemFileSystem>(); }

std::shared_ptr<rocksdb::FileSystem> guarded(const std::shared_ptr<rocksdb::FileSystem>& base) {
  return std::make_shared<GuardedFileSystem>(base);
}

}  // namespace pidmc::storage
