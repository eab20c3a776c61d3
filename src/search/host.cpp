#include "search/host.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <sstream>

namespace pidmc {
namespace {

std::vector<std::string> linesOf(const std::string& path) {
  std::ifstream file(path);
  std::vector<std::string> lines;
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

bool listsController(const std::string& list, const std::string& controller) {
  return ("," + list + ",").find("," + controller + ",") != std::string::npos;
}

/// The folders of this process's cgroup and of all above it. Version 2 has no `controller` of its own.
std::vector<std::string> cgroupFolders(const std::string& root, const std::string& controller) {
  std::string group;
  for (const std::string& line : linesOf(root + "/proc/self/cgroup")) {
    const size_t first = line.find(':') + 1, second = line.find(':', first);
    if (second != std::string::npos && listsController(line.substr(first, second - first), controller))
      group = line.substr(second + 1) + "/";
  }
  std::vector<std::string> folders;
  for (const std::string& line : linesOf(root + "/proc/self/mountinfo")) {
    std::string ignored, top, mountPoint, type, options;
    std::istringstream(line) >> ignored >> ignored >> ignored >> top >> mountPoint;
    std::istringstream(line.substr(line.find(" - ") + 1)) >> ignored >> type >> ignored >> options;
    // A container is often shown only its own part of the hierarchy, which starts at `top`.
    if (top == "/") top.clear();
    const bool wanted =
        controller.empty() ? type == "cgroup2" : type == "cgroup" && listsController(options, controller);
    if (!wanted || !group.starts_with(top + "/")) continue;
    for (std::string below = group.substr(top.size()); !below.empty();) {
      below.erase(below.rfind('/'));
      folders.push_back(std::string(root).append(mountPoint).append(below));
    }
  }
  return folders;
}

/// 0 for "max", or if there is no such number.
double numberIn(const std::string& path, int position = 0) {
  std::ifstream file(path);
  double number = 0;
  while (position-- >= 0) file >> number;
  return file ? number : 0;
}

double numberNamed(const std::string& path, std::string_view wanted) {
  std::ifstream file(path);
  double number = 0;
  for (std::string name; file >> name >> number;) {
    if (name == wanted) return number;
  }
  return 0;
}

void addLimit(std::vector<Host::Limit>& limits, const std::string& folder, double amount) {
  struct stat facts {};
  if (amount > 0 && stat(folder.c_str(), &facts) == 0) limits.push_back({facts.st_ino, amount});
}

std::vector<uint32_t> allowedCores() {
  constexpr size_t kMostCores = 8192;  // The kernel's own maximum; a cpu_set_t has 1,024.
  std::vector<cpu_set_t> set(kMostCores / CPU_SETSIZE);
  const size_t bytes = set.size() * sizeof(cpu_set_t);
  const bool known = sched_getaffinity(0, bytes, set.data()) == 0;
  const long online = known ? 0 : sysconf(_SC_NPROCESSORS_ONLN);
  std::vector<uint32_t> cores;
  for (uint32_t core = 0; core < kMostCores; ++core) {
    if (known ? CPU_ISSET_S(core, bytes, set.data()) : core < online) cores.push_back(core);
  }
  return cores;
}

}  // namespace

Host Host::ofThisProcess(const std::string& root) {
  std::string name(256, '\0');
  gethostname(name.data(), name.size() - 1);
  const std::vector<std::string> boot = linesOf(root + "/proc/sys/kernel/random/boot_id");
  // Containers on one host have names of their own, but one kernel.
  Host found{boot.empty() ? name : boot[0], allowedCores()};
  found.memoryLimits.push_back(
      {0, static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE))});
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit space{};
    if (getrlimit(resource, &space) != 0 || space.rlim_cur == RLIM_INFINITY) continue;
    // Libraries, stacks and growing tables take address space that is not resident.
    found.memoryLimits.push_back({~static_cast<uint64_t>(getpid()), static_cast<double>(space.rlim_cur) / 2});
  }

  const auto addQuota = [&](const std::string& folder, double quota, double period) {
    if (period > 0) addLimit(found.coreQuotas, folder, quota / period);
  };
  for (const std::string& folder : cgroupFolders(root, "")) {
    addLimit(found.memoryLimits, folder, numberIn(folder + "/memory.max"));
    addLimit(found.memoryLimits, folder, numberIn(folder + "/memory.high"));
    addQuota(folder, numberIn(folder + "/cpu.max"), numberIn(folder + "/cpu.max", 1));
  }
  const std::vector<std::string> folders = cgroupFolders(root, "memory");
  for (const std::string& folder : folders)
    addLimit(found.memoryLimits, folder, numberIn(folder + "/memory.limit_in_bytes"));
  // Only this shows the limits of the cgroups above the topmost one that is mounted.
  if (!folders.empty())
    addLimit(found.memoryLimits, folders.back(),
             numberNamed(folders.back() + "/memory.stat", "hierarchical_memory_limit"));
  for (const std::string& folder : cgroupFolders(root, "cpu"))
    addQuota(folder, numberIn(folder + "/cpu.cfs_quota_us"), numberIn(folder + "/cpu.cfs_period_us"));
  return found;
}

Allowance Host::allowanceAmong(const std::vector<Host>& all) const {
  const auto neighboursThat = [&](const auto& share) {
    return static_cast<double>(std::count_if(
        all.begin(), all.end(), [&](const Host& other) { return other.name == name && share(other); }));
  };
  const auto tightest = [&](std::vector<Limit> Host::*kind) {
    double least = std::numeric_limits<double>::infinity();
    for (const Limit& limit : this->*kind) {
      const auto isThisLimit = [&](const Limit& other) { return other.scope == limit.scope; };
      least = std::min(least, limit.amount / neighboursThat([&](const Host& other) {
                                return std::any_of((other.*kind).begin(), (other.*kind).end(), isThisLimit);
                              }));
    }
    return least;
  };
  double ownCores = 1e-6;  // Thirds must add up to a whole.
  for (const uint32_t core : cores) {
    ownCores += 1 / neighboursThat([&](const Host& other) {
                  return std::binary_search(other.cores.begin(), other.cores.end(), core);
                });
  }
  return {static_cast<uint64_t>(tightest(&Host::memoryLimits)),
          static_cast<size_t>(std::max(1.0, std::min(ownCores, std::ceil(tightest(&Host::coreQuotas)))))};
}

}  // namespace pidmc
