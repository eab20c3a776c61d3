#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "storage/error.hpp"

namespace rocksdb {
class FileSystem;
class FSRandomAccessFile;
class FSRandomRWFile;
class FSWritableFile;
}  // namespace rocksdb

// The one seam for all of a store's I/O, ours and RocksDB's. Everything throws StoreError.
namespace pidmc::storage {

const std::shared_ptr<rocksdb::FileSystem>& fileSystem();

/// For tests that inject faults. No store may be open.
void setFileSystem(const std::shared_ptr<rocksdb::FileSystem>& replacement);

std::string parentOf(const std::string& path);
bool exists(const std::string& path);
bool isDirectory(const std::string& path);
std::vector<std::string> listDirectory(const std::string& path);
uint64_t fileSize(const std::string& path);
uint64_t freeSpace(const std::string& path);

/// The bytes of all files below `path`. Files that vanish meanwhile are passed over.
uint64_t treeSize(const std::string& path);

/// Creates the directory and its missing parents, durably.
void makeDirectory(const std::string& path);
void syncDirectory(const std::string& path);

/// Removes a file or a whole directory, if it exists.
void removeTree(const std::string& path);

std::string readWholeFile(const std::string& path);

/// Replaces `path` by write, sync, rename, sync: a crash leaves either the old content or the new.
void replaceFile(const std::string& path, const std::string& temporary, std::string_view content);

/// May be read by several threads at once.
class InputFile {
 public:
  explicit InputFile(std::string path);
  ~InputFile();

  const std::string& path() const { return path_; }

  /// Throws DamagedFile if the file ends before `offset + size`.
  void read(uint64_t offset, void* into, size_t size) const;
  size_t readUpTo(uint64_t offset, void* into, size_t size) const;
  /// Has the disk start on bytes that will soon be read.
  void prefetch(uint64_t offset, size_t size) const;

 private:
  std::string path_;
  std::unique_ptr<rocksdb::FSRandomAccessFile> file_;
};

class AppendFile {
 public:
  /// Opens or creates the file and drops whatever follows its first `size` bytes.
  AppendFile(std::string path, uint64_t size);
  ~AppendFile();

  void append(std::string_view bytes);
  /// Has the disk start on these bytes, and does not wait for it.
  void startSync(uint64_t offset, uint64_t size);
  void sync();

 private:
  std::string path_;
  std::unique_ptr<rocksdb::FSWritableFile> file_;
};

class OverwriteFile {
 public:
  /// Opens or creates the file.
  explicit OverwriteFile(std::string path);
  ~OverwriteFile();

  void write(uint64_t offset, std::string_view bytes);
  void sync();

 private:
  std::string path_;
  std::unique_ptr<rocksdb::FSRandomRWFile> file_;
};

}  // namespace pidmc::storage
