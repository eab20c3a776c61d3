#include "search/resources.hpp"

#include <malloc.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace pidmc {
namespace {

constexpr uint64_t kMebibyte = uint64_t{1} << 20;

/// RocksDB's code, threads and file buffers, which become resident only when first used.
constexpr uint64_t kLibraryReserve = 9 * kMebibyte;
constexpr uint64_t kThreadReserve = kMebibyte * 3 / 2;
constexpr uint64_t kMemoryPerThread = 12 * kMebibyte;

uint64_t statusBytes(std::string_view field) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(field)) return std::stoull(line.substr(field.size())) << 10;
  }
  return 0;
}

/// The first two numbers of the file `name` of this process's cgroup and of each above it.
std::vector<std::pair<uint64_t, uint64_t>> cgroupLimits(const std::string& controller,
                                                        const std::string& name) {
  std::vector<std::pair<uint64_t, uint64_t>> limits;
  std::ifstream groups("/proc/self/cgroup");
  const std::string marker = ":" + controller + ":";
  const std::string root = "/sys/fs/cgroup/" + controller;
  for (std::string line; std::getline(groups, line);) {
    const size_t at = line.find(marker);
    if (at == std::string::npos) continue;
    for (std::string path = root + line.substr(at + marker.size()); path.size() + 1 >= root.size();
         path.erase(path.rfind('/'))) {
      std::ifstream file(std::string(path).append("/").append(name));
      std::pair<uint64_t, uint64_t> numbers;
      if (!(file >> numbers.first)) continue;
      file >> numbers.second;
      limits.push_back(numbers);
    }
  }
  return limits;
}

uint64_t machineMemory() {
  auto bytes = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  for (const auto& limit : cgroupLimits("", "memory.max")) bytes = std::min(bytes, limit.first);
  for (const auto& limit : cgroupLimits("memory", "memory.limit_in_bytes"))
    bytes = std::min(bytes, limit.first);
  rlimit addressSpace{};
  if (getrlimit(RLIMIT_AS, &addressSpace) == 0) bytes = std::min<uint64_t>(bytes, addressSpace.rlim_cur / 2);
  return bytes;
}

size_t usableCores(size_t processes) {
  auto cores = static_cast<size_t>(std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
  for (const auto& [quota, period] : cgroupLimits("", "cpu.max")) {
    if (period != 0) cores = std::min(cores, (quota + period - 1) / period);
  }
  cores /= processes;
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
    cores = std::min<size_t>(cores, CPU_COUNT(&allowed));
  return std::max<size_t>(1, cores);
}

}  // namespace

uint64_t residentBytes() { return statusBytes("VmRSS:"); }
uint64_t peakResidentBytes() { return statusBytes("VmHWM:"); }

void releaseFreeMemory() { malloc_trim(0); }

Resources::Resources(const Tuning& tuning, size_t processes)
    : memory(tuning.memory != 0 ? tuning.memory
                                : std::max(kSmallestMemoryCap, machineMemory() / 2 / processes)),
      threads(std::min<size_t>(tuning.threads != 0 ? tuning.threads : usableCores(processes),
                               memory / kMemoryPerThread)) {}

size_t Resources::spareMemory() const {
#ifdef PIDMC_SANITIZED
  const uint64_t resident = 0;  // Most of what is resident is the sanitizer's own.
#else
  releaseFreeMemory();
  const uint64_t resident = residentBytes();
#endif
  const uint64_t taken = resident + kLibraryReserve + threads * kThreadReserve + memory / 50;
  if (memory < taken + 4 * kMebibyte) {
    throw storage::OutOfMemory("this model, which takes " + std::to_string(taken / kMebibyte) +
                               " MiB before any state is stored");
  }
  return std::min(memory - taken, spareMemoryLimit);
}

}  // namespace pidmc
