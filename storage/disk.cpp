#include "storage/disk.hpp"

#include <rocksdb/file_system.h>

#include <cstring>

#include "storage/guarded_file_system.hpp"

namespace pidmc::storage {
namespace {

std::shared_ptr<rocksdb::FileSystem>& current() {
  static std::shared_ptr<rocksdb::FileSystem> instance = guarded(systemFiles());
  return instance;
}

void check(const rocksdb::Status& status, std::string_view action, const std::string& path) {
  if (status.ok()) return;
  // RocksDB's text ends with the system's own words for the cause.
  const std::string text = status.ToString();
  const size_t cause = text.rfind(": ");
  throw StoreError("cannot " + std::string(action) + " " + path + ": " +
                   (cause == std::string::npos ? text : text.substr(cause + 2)));
}

rocksdb::FileOptions plainFile() {
  rocksdb::FileOptions options;
  options.use_mmap_writes = false;
  options.allow_fallocate = false;
  return options;
}

}  // namespace

const std::shared_ptr<rocksdb::FileSystem>& fileSystem() { return current(); }

void setFileSystem(const std::shared_ptr<rocksdb::FileSystem>& replacement) {
  current() = guarded(replacement);
}

std::string parentOf(const std::string& path) {
  const size_t slash = path.rfind('/', path.find_last_not_of('/'));
  return slash == std::string::npos ? "." : path.substr(0, std::max<size_t>(slash, 1));
}

bool exists(const std::string& path) {
  const rocksdb::IOStatus status = current()->FileExists(path, {}, nullptr);
  if (!status.IsNotFound()) check(status, "look for", path);
  return status.ok();
}

bool isDirectory(const std::string& path) {
  bool directory = false;
  if (exists(path)) check(current()->IsDirectory(path, {}, &directory, nullptr), "open", path);
  return directory;
}

std::vector<std::string> listDirectory(const std::string& path) {
  std::vector<std::string> names;
  check(current()->GetChildren(path, {}, &names, nullptr), "list", path);
  return names;
}

uint64_t fileSize(const std::string& path) {
  uint64_t size = 0;
  check(current()->GetFileSize(path, {}, &size, nullptr), "read", path);
  return size;
}

uint64_t freeSpace(const std::string& path) {
  uint64_t bytes = 0;
  check(current()->GetFreeSpace(path, {}, &bytes, nullptr), "find the free space of", path);
  return bytes;
}

uint64_t treeSize(const std::string& path) {
  std::vector<std::string> names;
  uint64_t size = 0;
  if (!current()->GetChildren(path, {}, &names, nullptr).ok()) {
    return current()->GetFileSize(path, {}, &size, nullptr).ok() ? size : 0;
  }
  const std::string prefix = path + "/";
  for (const std::string& name : names) size += treeSize(prefix + name);
  return size;
}

void makeDirectory(const std::string& path) {
  if (isDirectory(path)) return;
  const std::string parent = parentOf(path);
  if (parent != path) makeDirectory(parent);
  check(current()->CreateDirIfMissing(path, {}, nullptr), "create", path);
  syncDirectory(parent);
}

void syncDirectory(const std::string& path) {
  std::unique_ptr<rocksdb::FSDirectory> directory;
  check(current()->NewDirectory(path, {}, &directory, nullptr), "open", path);
  check(directory->Fsync({}, nullptr), "sync", path);
}

void removeTree(const std::string& path) {
  // Unlinking comes first so that a symbolic link is removed, never followed.
  const rocksdb::IOStatus unlinked = current()->DeleteFile(path, {}, nullptr);
  if (unlinked.ok() || !exists(path)) return;
  if (!isDirectory(path)) check(unlinked, "remove", path);
  const std::string prefix = path + "/";
  for (const std::string& name : listDirectory(path)) removeTree(prefix + name);
  check(current()->DeleteDir(path, {}, nullptr), "remove", path);
}

std::string readWholeFile(const std::string& path) {
  // The size is not asked of the path, since a live run may replace the file at any moment.
  const InputFile file(path);
  constexpr size_t kStep = 1 << 16;
  std::string content;
  for (size_t read = kStep; read == kStep;) {
    const size_t size = content.size();
    content.resize(size + kStep);
    read = file.readUpTo(size, &content[size], kStep);
    content.resize(size + read);
  }
  return content;
}

void replaceFile(const std::string& path, const std::string& temporary, std::string_view content) {
  {
    AppendFile file(temporary, 0);
    file.append(content);
    file.sync();
  }
  check(current()->RenameFile(temporary, path, {}, nullptr), "replace", path);
  syncDirectory(parentOf(path));
}

InputFile::InputFile(std::string path) : path_(std::move(path)) {
  check(current()->NewRandomAccessFile(path_, plainFile(), &file_, nullptr), "open", path_);
}

InputFile::~InputFile() = default;

size_t InputFile::readUpTo(uint64_t offset, void* into, size_t size) const {
  rocksdb::Slice result;
  check(file_->Read(offset, size, {}, &result, static_cast<char*>(into), nullptr), "read", path_);
  if (result.data() != into) std::memcpy(into, result.data(), result.size());
  return result.size();
}

void InputFile::read(uint64_t offset, void* into, size_t size) const {
  if (readUpTo(offset, into, size) != size) throw DamagedFile(path_, "it is cut short");
}

void InputFile::prefetch(uint64_t offset, size_t size) const {
  file_->Prefetch(offset, size, {}, nullptr).PermitUncheckedError();  // The read will say what is wrong.
}

AppendFile::AppendFile(std::string path, uint64_t size) : path_(std::move(path)) {
  if (size == 0) {
    check(current()->NewWritableFile(path_, plainFile(), &file_, nullptr), "create", path_);
    return;
  }
  const uint64_t found = fileSize(path_);
  if (found < size) throw DamagedFile(path_, "it is cut short");
  check(current()->ReopenWritableFile(path_, plainFile(), &file_, nullptr), "open", path_);
  if (found > size) check(file_->Truncate(size, {}, nullptr), "truncate", path_);
}

AppendFile::~AppendFile() {
  // Whatever counts was synced before, so a failure here loses nothing.
  file_->Close({}, nullptr).PermitUncheckedError();
}

void AppendFile::append(std::string_view bytes) { check(file_->Append(bytes, {}, nullptr), "write", path_); }

void AppendFile::startSync(uint64_t offset, uint64_t size) {
  check(file_->RangeSync(offset, size, {}, nullptr), "write", path_);
}

void AppendFile::sync() { check(file_->Sync({}, nullptr), "sync", path_); }

OverwriteFile::OverwriteFile(std::string path) : path_(std::move(path)) {
  if (!exists(path_)) {
    const AppendFile created(path_, 0);
    syncDirectory(parentOf(path_));
  }
  check(current()->NewRandomRWFile(path_, plainFile(), &file_, nullptr), "open", path_);
}

OverwriteFile::~OverwriteFile() = default;

void OverwriteFile::write(uint64_t offset, std::string_view bytes) {
  check(file_->Write(offset, bytes, {}, nullptr), "write", path_);
}

void OverwriteFile::sync() { check(file_->Sync({}, nullptr), "sync", path_); }

}  // namespace pidmc::storage
