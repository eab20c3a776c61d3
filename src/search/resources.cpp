#include "search/resources.hpp"

#include <malloc.h>
#include <sys/resource.h>

#include <algorithm>
#include <fstream>

#include "search/serialisation.hpp"

namespace pidmc {
namespace {

constexpr uint64_t kMebibyte = uint64_t{1} << 20;

/// RocksDB's code, threads and file buffers, which become resident only when first used.
constexpr uint64_t kLibraryReserve = 9 * kMebibyte;
/// Its stack, its inlet and its expander.
constexpr uint64_t kThreadReserve = kMebibyte * 3 / 2;
/// Each ends in a page that is only partly used, which counts where pages are large.
constexpr uint64_t kMappingsPerThread = 32;
/// So that the reserves of the threads take at most about an eighth of the cap.
constexpr uint64_t kMemoryPerThread = 12 * kMebibyte;

}  // namespace

uint64_t processBytes(std::string_view field) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(field)) return std::stoull(line.substr(field.size())) << 10;
  }
  return 0;
}

uint64_t residentBytes() { return processBytes("VmRSS:"); }
uint64_t peakResidentBytes() { return processBytes("VmHWM:"); }

void releaseFreeMemory() { malloc_trim(0); }

void withinMemory(uint64_t cap, const std::function<void()>& work) {
  // The limit on data counts what is allocated, whether touched or not. Code becomes resident besides.
  constexpr uint64_t kCodeReserve = 3 * kMebibyte;
  struct Restorer {
    ~Restorer() { setrlimit(RLIMIT_DATA, &limit); }
    rlimit limit{};
  } before;
  getrlimit(RLIMIT_DATA, &before.limit);
  const uint64_t room = std::min(cap - std::min(cap, residentBytes() + kCodeReserve), uint64_t{1} << 60);
  const rlimit ceiling{std::min<rlim_t>(before.limit.rlim_cur, processBytes("VmData:") + room),
                       before.limit.rlim_max};
  setrlimit(RLIMIT_DATA, &ceiling);
  try {
    work();
  } catch (const std::bad_alloc&) {
    throw storage::OutOfMemory("reading and unfolding this model");
  }
}

Allowance allowanceIn(Cluster& cluster) {
  const Host mine = Host::ofThisProcess();
  std::vector<Host> all;
  for (const std::string& bytes : cluster.tellEveryone(toBytes(mine))) all.push_back(fromBytes<Host>(bytes));
  return mine.allowanceAmong(all);
}

Resources::Resources(const Tuning& tuning, const Allowance& allowance)
    : memory(tuning.memory != 0 ? tuning.memory : std::max(kSmallestMemoryCap, allowance.memory / 2)),
      threads(std::min<size_t>(tuning.threads != 0 ? tuning.threads : allowance.cores,
                               memory / kMemoryPerThread)) {}

void Resources::setCodeBytes(uint64_t bytes) {
  bytes -= std::min(bytes, kThreadReserve / 2);
  const auto copies = std::clamp<size_t>(memory / 3 / (bytes + 1), 2, threads + 1);
  threads = copies - 1;
  reserved += copies * bytes;
}

size_t Resources::spareMemory() const {
#ifdef PIDMC_SANITIZED
  const uint64_t resident = 0;  // Most of what is resident is the sanitizer's own.
#else
  releaseFreeMemory();
  const uint64_t resident = residentBytes();
#endif
  // The fiftieth is for what grows with the buffers: page tables of arrays, and what malloc keeps back.
  const uint64_t taken = resident + reserved + kLibraryReserve +
                         threads * (kThreadReserve + kMappingsPerThread * storage::pageBytes()) + memory / 50;
  if (memory < taken + 4 * kMebibyte) {
    throw storage::OutOfMemory("this model, which takes " + std::to_string(taken / kMebibyte) +
                               " MiB before any state is stored");
  }
  return std::min(memory - taken, spareMemoryLimit);
}

}  // namespace pidmc
