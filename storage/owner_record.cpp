#include "storage/owner_record.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <csignal>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "storage/checksum.hpp"
#include "storage/kernel_locks.hpp"

namespace pidmc::storage {
namespace {

using Fate = OwnerRecord::Fate;
using FileFacts = struct stat;

/// In the order in which they follow the host in a name, each after a comma.
constexpr std::array kNumbers = {&OwnerRecord::pid,     &OwnerRecord::boot,   &OwnerRecord::namespaces,
                                 &OwnerRecord::started, &OwnerRecord::device, &OwnerRecord::inode,
                                 &OwnerRecord::job,     &OwnerRecord::rank,   &OwnerRecord::locked,
                                 &OwnerRecord::beat};

uint64_t millisecondsOf(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<uint64_t>(time.tv_sec) * 1000 + static_cast<uint64_t>(time.tv_nsec) / 1'000'000;
}

std::string firstLineOf(const std::string& path) {
  std::ifstream file(path);
  std::string line;
  std::getline(file, line);
  return line;
}

uint64_t digestOf(const std::string& text) {
  return text.empty() ? 0 : checksum(text.data(), text.size(), 0);
}

std::string hostName() {
  std::array<char, 65> buffer{};
  gethostname(buffer.data(), buffer.size() - 1);
  std::string name = buffer.data();
  std::replace_if(
      name.begin(), name.end(), [](char byte) { return byte <= ' ' || byte == ',' || byte == '/'; }, '_');
  return name;
}

uint64_t ownNamespaces() {
  std::error_code ignored;
  const auto target = [&](const char* link) { return std::filesystem::read_symlink(link, ignored).string(); };
  // A /proc that belongs to another namespace would describe other processes.
  if (target("/proc/self") != std::to_string(getpid())) return 0;
  return digestOf(target("/proc/self/ns/pid") + target("/proc/self/ns/time"));
}

/// Fields of /proc/PID/stat.
struct ProcessFacts {
  static std::optional<ProcessFacts> of(uint64_t pid) {
    const std::string line = firstLineOf(fmt::format("/proc/{}/stat", pid));
    std::istringstream fields(line.substr(line.rfind(')') + 1));
    const auto skip = [&](int count) -> std::istream& {
      for (std::string field; count > 0; --count) fields >> field;
      return fields;
    };
    ProcessFacts facts;
    fields >> facts.state;
    skip(5) >> facts.flags;
    skip(10) >> facts.threads;
    skip(1) >> facts.started;
    skip(8) >> facts.pendingSignals;
    return fields ? std::optional(facts) : std::nullopt;
  }

  bool hasEnded() const { return (state == 'Z' || state == 'X') && threads <= 1; }
  bool isEnding() const {
    constexpr uint64_t kExitingFlag = 4;
    return (flags & kExitingFlag) != 0 || (pendingSignals >> (SIGKILL - 1) & 1) != 0;
  }

  char state = 0;
  uint64_t flags = 0, threads = 0, started = 0, pendingSignals = 0;
};

}  // namespace

uint64_t wallClockMilliseconds() { return millisecondsOf(CLOCK_REALTIME); }
uint64_t uptimeMilliseconds() { return millisecondsOf(CLOCK_BOOTTIME); }

OwnerRecord OwnerRecord::ofThisProcess(const std::string& store, uint64_t job, uint32_t rank) {
  OwnerRecord record{hostName(), static_cast<uint64_t>(getpid()),
                     digestOf(firstLineOf("/proc/sys/kernel/random/boot_id"))};
  if (const auto process = ProcessFacts::of(record.pid)) {
    record.namespaces = ownNamespaces();
    record.started = process->started;
  }
  if (FileFacts facts{}; stat(store.c_str(), &facts) == 0) {
    record.device = facts.st_dev;
    record.inode = facts.st_ino;
  }
  record.job = job;
  record.rank = rank;
  record.beat = wallClockMilliseconds();
  return record;
}

std::optional<OwnerRecord> OwnerRecord::parse(const std::string& name) {
  OwnerRecord record{name.substr(0, name.find(','))};
  const char* at = name.data() + record.host.size();
  const char* const end = name.data() + name.size();
  for (const auto number : kNumbers) {
    if (at == end) return std::nullopt;
    at = std::from_chars(at + 1, end, record.*number).ptr;
  }
  return record.name() == name ? std::optional(record) : std::nullopt;
}

std::string OwnerRecord::name() const {
  std::string text = host;
  for (const auto number : kNumbers) text += ',' + std::to_string(this->*number);
  return text;
}

std::string OwnerRecord::describe() const { return fmt::format("process {} on {}", pid, host); }

Fate OwnerRecord::fateSeenBy(const OwnerRecord& observer, const std::string& path) const {
  const FileLock lock = probeLock(path);
  const Fate byLock = lock == FileLock::Held ? Fate::Alive : Fate::Unknown;
  if (host != observer.host || boot == 0 || observer.boot == 0) return byLock;
  if (boot != observer.boot) {
    // This host has restarted, unless another of the same name has beaten since.
    return lock != FileLock::Held && beat + uptimeMilliseconds() < wallClockMilliseconds() ? Fate::Dead
                                                                                           : byLock;
  }

  const bool sameDevice = device == observer.device;
  if (sameDevice && inode != observer.inode && lock != FileLock::Held) return Fate::Dead;
  // One kernel and one mount: here a free lock does mean that its holder has let go.
  const bool hasLetGo = sameDevice && locked != 0 && lock == FileLock::Free;
  if (namespaces != observer.namespaces || namespaces == 0) return hasLetGo ? Fate::Dead : byLock;

  const std::optional<ProcessFacts> process = ProcessFacts::of(pid);
  // /proc may hide other users' processes.
  if (!process) return kill(static_cast<pid_t>(pid), 0) != 0 && errno == ESRCH ? Fate::Dead : byLock;
  if (process->started != started || process->hasEnded() || (pid == observer.pid && hasLetGo))
    return Fate::Dead;
  if (process->isEnding()) return Fate::Unknown;
  return sameDevice ? Fate::Alive : byLock;
}

}  // namespace pidmc::storage
