#pragma once

#include <cstdint>

#include "storage/descriptor.hpp"

// The kernel's two kinds of lock. A file system may refuse either, or grant it to everyone, so only a lock
// that is *held* is ever believed without a test.
namespace pidmc::storage {

/// `flock` on a directory. It holds on one host only.
class HostLock {
 public:
  /// Throws StoreError if the directory cannot be opened.
  explicit HostLock(const std::string& directory);

  /// Throws StoreError if another process keeps holding it.
  void lock();

 private:
  std::string path_;
  Descriptor directory_;
};

/// The state of a file's `fcntl` lock, which NFS and most cluster file systems keep across hosts.
enum class FileLock : uint8_t { Held, Free, Unknown };

FileLock probeLock(const std::string& path);

/// Locks the file, until `file` is closed. Returns whether the lock is real: whether a probe then finds it.
bool lockFile(const Descriptor& file, const std::string& path);

[[noreturn]] void refuseSecondWriter(const std::string& directory, const std::string& owner);

}  // namespace pidmc::storage
