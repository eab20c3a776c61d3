#include "storage/kernel_locks.hpp"

#include <fmt/core.h>
#include <sys/file.h>

#include <cstring>
#include <thread>

#include "storage/error.hpp"

namespace pidmc::storage {
namespace {

using LockRequest = struct flock;

/// Locks of open file descriptions, unlike the classic ones, also tell two runs in one process apart.
bool request(const Descriptor& file, int command, LockRequest& lock) {
  return fcntl(file.number(), command, &lock) == 0;
}

}  // namespace

HostLock::HostLock(const std::string& directory)
    : path_(directory), directory_(directory, O_RDONLY | O_DIRECTORY) {
  if (!directory_.isOpen())
    throw StoreError(fmt::format("cannot open {}: {}", directory, std::strerror(errno)));
}

void HostLock::lock() {
  // A writer that is just ending holds the lock for a moment more.
  constexpr int kAttempts = 50;
  for (int attempt = 0; flock(directory_.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
       ++attempt) {
    if (attempt == kAttempts) refuseSecondWriter(path_, "on this host");
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

FileLock probeLock(const std::string& path) {
  const Descriptor first(path, O_RDONLY), second(path, O_RDONLY);
  if (!first.isOpen() || !second.isOpen()) return FileLock::Unknown;
  LockRequest shared{.l_type = F_RDLCK};
  if (!request(first, F_OFD_SETLK, shared))
    return errno == EAGAIN || errno == EACCES ? FileLock::Held : FileLock::Unknown;
  // Locks that are only pretended do not show the one just granted.
  LockRequest found{.l_type = F_WRLCK};
  return request(second, F_OFD_GETLK, found) && found.l_type == F_RDLCK ? FileLock::Free : FileLock::Unknown;
}

bool lockFile(const Descriptor& file, const std::string& path) {
  LockRequest exclusive{.l_type = F_WRLCK};
  return request(file, F_OFD_SETLK, exclusive) && probeLock(path) == FileLock::Held;
}

void refuseSecondWriter(const std::string& directory, const std::string& owner) {
  throw StoreError(
      fmt::format("{} is locked by a running pidmc ({}). Stop that run first, or watch it with `pidmc info`",
                  directory, owner));
}

}  // namespace pidmc::storage
