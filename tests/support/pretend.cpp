// Preloaded into the program, this makes the system behave as other people's do:
//   PRETEND_LOCKS=granted|ENOLCK|ENOSYS   every flock and fcntl lock succeeds without locking, or fails so
//   PRETEND_HOST=NAME                     the host's name
//   PRETEND_NO_LINKS=1                    hard links fail with EPERM, as on BeeGFS
//   PRETEND_PAGE_BYTES=N                  the size of a page, to which munmap must then be aligned
//   PRETEND_MEMORY_BYTES=N                the machine's memory
//   PRETEND_FREE_BLOCKS=N                 N blocks of 4 KiB, and writes of 1 MiB; none, as on ramfs, for 0
//   PRETEND_NO_DIRECTORY_SYNC=1           fsync on a directory fails with EINVAL
//   PRETEND_NO_FORK=1                     fork ends the process, as on some MPI fabrics
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <string_view>

namespace {

template <class Function>
Function* real(Function* /*ours*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

long setting(const char* variable) {
  const char* const text = std::getenv(variable);
  return text != nullptr ? std::atol(text) : 0;
}

int failWith(int cause) {
  errno = cause;
  return -1;
}

bool fakesLocks() { return std::getenv("PRETEND_LOCKS") != nullptr; }

int fakeLock() {
  const char* const mode = std::getenv("PRETEND_LOCKS");
  if (mode == nullptr || std::string_view(mode) == "granted") return 0;
  return failWith(std::string_view(mode) == "ENOLCK" ? ENOLCK : ENOSYS);
}

}  // namespace

extern "C" {

int flock(int descriptor, int operation) noexcept {
  return fakesLocks() ? fakeLock() : real(flock, "flock")(descriptor, operation);
}

int fcntl(int descriptor, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void* const argument = va_arg(rest, void*);
  va_end(rest);
  for (const int locking : {F_GETLK, F_SETLK, F_SETLKW, F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW}) {
    if (command == locking && fakesLocks()) return fakeLock();
  }
  return real(fcntl, "fcntl")(descriptor, command, argument);
}
int fcntl64(int descriptor, int command, ...) __attribute__((alias("fcntl")));

int gethostname(char* name, size_t size) noexcept {
  const char* const host = std::getenv("PRETEND_HOST");
  if (host == nullptr) return real(gethostname, "gethostname")(name, size);
  std::snprintf(name, size, "%s", host);
  return 0;
}

int link(const char* from, const char* to) noexcept {
  return setting("PRETEND_NO_LINKS") != 0 ? failWith(EPERM) : real(link, "link")(from, to);
}

int statvfs(const char* path, struct statvfs* facts) noexcept {
  const int result = real<int(const char*, struct statvfs*)>(statvfs, "statvfs")(path, facts);
  if (result != 0 || std::getenv("PRETEND_FREE_BLOCKS") == nullptr) return result;
  facts->f_blocks = facts->f_bfree = facts->f_bavail =
      static_cast<fsblkcnt_t>(setting("PRETEND_FREE_BLOCKS"));
  facts->f_frsize = 4096;
  facts->f_bsize = 1 << 20;
  return 0;
}

int fsync(int descriptor) {
  struct stat facts {};
  if (setting("PRETEND_NO_DIRECTORY_SYNC") != 0 && fstat(descriptor, &facts) == 0 && S_ISDIR(facts.st_mode))
    return failWith(EINVAL);
  return real(fsync, "fsync")(descriptor);
}

pid_t fork() noexcept {
  if (setting("PRETEND_NO_FORK") != 0 && std::string_view(program_invocation_short_name) == "pidmc")
    std::abort();
  return real(fork, "fork")();
}

long sysconf(int name) noexcept {
  const auto truth = real(sysconf, "sysconf");
  const long page = setting("PRETEND_PAGE_BYTES") != 0 ? setting("PRETEND_PAGE_BYTES") : truth(_SC_PAGESIZE);
  const long memory = setting("PRETEND_MEMORY_BYTES") != 0 ? setting("PRETEND_MEMORY_BYTES")
                                                           : truth(_SC_PHYS_PAGES) * truth(_SC_PAGESIZE);
  return name == _SC_PAGESIZE ? page : name == _SC_PHYS_PAGES ? memory / page : truth(name);
}

void* mmap(void* wanted, size_t size, int access, int flags, int descriptor, off_t offset) noexcept {
  const auto page = static_cast<size_t>(setting("PRETEND_PAGE_BYTES"));
  const size_t slack = wanted == nullptr && (flags & MAP_ANONYMOUS) != 0 ? page : 0;
  void* const mapped = real(mmap, "mmap")(wanted, size + 2 * slack, access, flags, descriptor, offset);
  if (slack == 0 || mapped == MAP_FAILED) return mapped;
  return static_cast<char*>(mapped) + (page - reinterpret_cast<uintptr_t>(mapped) % page) % page;
}

int munmap(void* start, size_t size) noexcept {
  const auto page = static_cast<size_t>(setting("PRETEND_PAGE_BYTES"));
  if (page != 0 && reinterpret_cast<uintptr_t>(start) % page != 0) std::abort();
  return real(munmap, "munmap")(start, size);
}
}
