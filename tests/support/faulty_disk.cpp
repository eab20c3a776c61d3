#include "support/faulty_disk.hpp"

#include <rocksdb/file_system.h>

#include <filesystem>
#include <fstream>
#include <functional>
#include <mutex>
#include <sstream>
#include <utility>

#include "storage/disk.hpp"
#include "storage/guarded_file_system.hpp"

namespace pidmc::test {
namespace {

namespace fs = std::filesystem;
using rocksdb::IOStatus;
using Io = const rocksdb::IOOptions&;
using Debug = rocksdb::IODebugContext*;
using Path = const std::string&;

std::string contentOf(const fs::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

}  // namespace

DiskImage readImage(const std::string& root) {
  DiskImage image;
  for (const auto& entry : fs::recursive_directory_iterator(root)) {
    const std::string name = entry.path().string().substr(root.size() + 1);
    image[entry.is_directory() ? name + "/" : name] = entry.is_directory() ? "" : contentOf(entry.path());
  }
  return image;
}

void writeImage(const DiskImage& image, const std::string& root) {
  fs::remove_all(root);
  fs::create_directories(root);
  for (const auto& [name, content] : image) {
    if (name.ends_with('/')) {
      fs::create_directory(fs::path(root) / name);
    } else {
      std::ofstream(fs::path(root) / name, std::ios::binary) << content;
    }
  }
}

class FaultyDisk::Impl : public rocksdb::FileSystemWrapper {
 public:
  /// A file's content as of its last sync, shared by all its names. Null for a directory.
  using Synced = std::shared_ptr<std::string>;

  explicit Impl(std::string top) : FileSystemWrapper(FileSystem::Default()), root(std::move(top)) {
    for (const auto& [name, content] : readImage(root)) {
      if (!name.ends_with('/')) files[root + "/" + name] = std::make_shared<std::string>(content);
    }
    syncDirectory(root);
    for (const auto& entry : fs::recursive_directory_iterator(root)) {
      if (entry.is_directory()) syncDirectory(entry.path());
    }
  }

  const char* Name() const override { return "FaultyDisk"; }

  IOStatus change(const std::function<IOStatus()>& perform, bool needsRoom = true) {
    const std::lock_guard lock(mutex);
    if (recording) {
      crashes.insert(readImage(root));
      DiskImage durable;
      addDurable(root, durable);
      crashes.insert(durable);
    }
    const size_t number = operations++;
    return number == failAt || (forGood && needsRoom && number > failAt)
               ? IOStatus::NoSpace("injected", "No space left on device")
               : perform();
  }

  IOStatus syncFile(Path path) {
    return change([&] {
      if (files.contains(path)) *files[path] = contentOf(path);
      return IOStatus::OK();
    });
  }

  void syncDirectory(const fs::path& path) {
    auto& names = directories[path] = {};
    for (const auto& entry : fs::directory_iterator(path)) {
      Synced& content = files[entry.path()];
      if (!content && !entry.is_directory()) content = std::make_shared<std::string>();
      names[entry.path()] = content;
    }
  }

  void addDurable(Path directory, DiskImage& image) {
    for (const auto& [path, content] : directories[directory]) {
      image[path.substr(root.size() + 1) + (content ? "" : "/")] = content ? *content : "";
      if (!content) addDurable(path, image);
    }
  }

  template <class Wrapper>
  struct File : Wrapper {
    template <class Real>
    File(Impl& owner, std::string name, std::unique_ptr<Real> real)
        : Wrapper(std::move(real)), disk(owner), path(std::move(name)) {}
    IOStatus Sync(Io, Debug) override { return disk.syncFile(path); }
    IOStatus Fsync(Io, Debug) override { return disk.syncFile(path); }
    Impl& disk;
    std::string path;
  };

  struct Appended : File<rocksdb::FSWritableFileOwnerWrapper> {
    using File::File;
    /// Two halves, so that a write can be torn.
    IOStatus Append(const rocksdb::Slice& data, Io io, Debug debug) override {
      const size_t half = data.size() / 2;
      const IOStatus first = disk.change([&] { return target()->Append({data.data(), half}, io, debug); });
      return first.ok() ? disk.change([&] {
        return target()->Append({data.data() + half, data.size() - half}, io, debug);
      })
                        : first;
    }
    IOStatus Append(const rocksdb::Slice& data, Io io, const rocksdb::DataVerificationInfo&,
                    Debug debug) override {
      return Append(data, io, debug);
    }
    IOStatus Truncate(uint64_t size, Io io, Debug debug) override {
      return disk.change([&] { return target()->Truncate(size, io, debug); });
    }
  };

  struct Overwritten : File<rocksdb::FSRandomRWFileOwnerWrapper> {
    using File::File;
    IOStatus Write(uint64_t offset, const rocksdb::Slice& data, Io io, Debug debug) override {
      return disk.change([&] { return FSRandomRWFileOwnerWrapper::Write(offset, data, io, debug); });
    }
  };

  struct Directory : rocksdb::FSDirectory {
    Directory(Impl& owner, std::string name) : disk(owner), path(std::move(name)) {}
    IOStatus Fsync(Io, Debug) override {
      return disk.change([&] {
        disk.syncDirectory(path);
        return IOStatus::OK();
      });
    }
    IOStatus Close(Io, Debug) override { return IOStatus::OK(); }
    Impl& disk;
    std::string path;
  };

  template <class Wrapped, class Real>
  IOStatus wrap(Path path, std::unique_ptr<Real>* file, const std::function<IOStatus()>& open) {
    return change([&] {
      IOStatus status = open();
      if (status.ok()) *file = std::make_unique<Wrapped>(*this, path, std::move(*file));
      if (status.ok() && !files[path]) files[path] = std::make_shared<std::string>();
      return status;
    });
  }

  using Options = const rocksdb::FileOptions&;
  IOStatus NewWritableFile(Path path, Options options, std::unique_ptr<rocksdb::FSWritableFile>* file,
                           Debug debug) override {
    return wrap<Appended>(path, file, [&] {
      if (files[path]) files[path]->clear();
      return target()->NewWritableFile(path, options, file, debug);
    });
  }
  IOStatus ReopenWritableFile(Path path, Options options, std::unique_ptr<rocksdb::FSWritableFile>* file,
                              Debug debug) override {
    return wrap<Appended>(path, file,
                          [&] { return target()->ReopenWritableFile(path, options, file, debug); });
  }
  IOStatus NewRandomRWFile(Path path, Options options, std::unique_ptr<rocksdb::FSRandomRWFile>* file,
                           Debug debug) override {
    return wrap<Overwritten>(path, file,
                             [&] { return target()->NewRandomRWFile(path, options, file, debug); });
  }
  IOStatus NewDirectory(Path path, Io, std::unique_ptr<rocksdb::FSDirectory>* directory, Debug) override {
    *directory = std::make_unique<Directory>(*this, path);
    return IOStatus::OK();
  }
  IOStatus CreateDirIfMissing(Path path, Io io, Debug debug) override {
    return change([&] {
      if (!fs::exists(path)) directories.erase(path);
      return target()->CreateDirIfMissing(path, io, debug);
    });
  }
  IOStatus RenameFile(Path from, Path to, Io io, Debug debug) override {
    return change([&] {
      files[to] = std::exchange(files[from], nullptr);
      return target()->RenameFile(from, to, io, debug);
    });
  }
  IOStatus LinkFile(Path from, Path to, Io io, Debug debug) override {
    return change([&] {
      files[to] = files[from];
      return target()->LinkFile(from, to, io, debug);
    });
  }
  IOStatus DeleteFile(Path path, Io io, Debug debug) override {
    return change(
        [&] {
          files.erase(path);
          return target()->DeleteFile(path, io, debug);
        },
        false);
  }
  IOStatus DeleteDir(Path path, Io io, Debug debug) override {
    return change([&] { return target()->DeleteDir(path, io, debug); });
  }
  IOStatus GetFreeSpace(Path, Io, uint64_t* bytes, Debug) override {
    *bytes = freeSpace;
    return IOStatus::OK();
  }

  std::string root;
  std::mutex mutex;
  std::map<std::string, Synced> files;
  std::map<std::string, std::map<std::string, Synced>> directories;  ///< their entries as of their last sync
  std::set<DiskImage> crashes;
  bool recording = false, forGood = false;
  size_t operations = 0, failAt = ~size_t{0};
  uint64_t freeSpace = uint64_t{1} << 40;
};

FaultyDisk::FaultyDisk(const std::string& root) : impl_(std::make_shared<Impl>(root)) {
  storage::setFileSystem(impl_);
}
FaultyDisk::~FaultyDisk() { storage::setFileSystem(storage::systemFiles()); }

void FaultyDisk::recordCrashes() { impl_->recording = true; }
std::set<DiskImage> FaultyDisk::crashes() const { return impl_->crashes; }
size_t FaultyDisk::operations() const { return impl_->operations; }
void FaultyDisk::setFreeSpace(uint64_t bytes) { impl_->freeSpace = bytes; }

void FaultyDisk::failAt(size_t operation, bool forGood) {
  impl_->failAt = operation;
  impl_->forGood = forGood;
}

}  // namespace pidmc::test
