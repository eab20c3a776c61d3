#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace pidmc {

/// The cores and memory that a process has a claim to.
struct Allowance {
  uint64_t memory = 0;
  size_t cores = 1;
};

/// What one process finds out about its host, and the limits on itself.
struct Host {
  /// A limit that all processes under it share: a cgroup's, or the host's own.
  struct Limit {
    uint64_t scope = 0;  ///< equal for the processes of one host that share it
    double amount = 0;
  };

  /// Reads /proc and the cgroups, of either version, below `root`.
  static Host ofThisProcess(const std::string& root = "");

  /// This process's part, beside `all` the processes of its run, itself included. Each core and each limit is
  /// divided among just those that have it, so ranks that were given their own keep them whole.
  Allowance allowanceAmong(const std::vector<Host>& all) const;

  std::string name;
  std::vector<uint32_t> cores;  ///< those that it may run on, ascending
  std::vector<Limit> coreQuotas, memoryLimits;
};

}  // namespace pidmc
