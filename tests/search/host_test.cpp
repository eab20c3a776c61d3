#include "search/host.hpp"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <numeric>

#include "support/runs.hpp"

namespace pidmc::test {
namespace {

constexpr uint64_t kGiven = uint64_t{300} << 20;

/// The allowance of a process with 64 cores, on a system that has just these files.
Allowance allowanceWith(const std::map<std::string, std::string>& files) {
  Scratch scratch;
  const std::string root = scratch.fresh();
  for (const auto& [path, content] : files) {
    std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
    std::ofstream(root + path) << content;
  }
  Host found = Host::ofThisProcess(root);
  found.cores.resize(64);
  std::iota(found.cores.begin(), found.cores.end(), 0);
  return found.allowanceAmong({found});
}

TEST(Host, ReadsCgroupsOfVersion1) {
  const Allowance found = allowanceWith(
      {{"/proc/self/cgroup", "5:cpuset:/other\n4:memory:/slurm/job/step\n2:cpu,cpuacct:/slurm/job\n"},
       {"/proc/self/mountinfo",
        "30 25 0:26 / /cg/cpu,cpuacct rw shared:9 - cgroup cgroup rw,cpu,cpuacct\n"
        "31 25 0:27 / /cg/memory rw - cgroup cgroup rw,memory\n"},
       {"/cg/cpu,cpuacct/slurm/job/cpu.cfs_quota_us", "250000\n"},
       {"/cg/cpu,cpuacct/slurm/job/cpu.cfs_period_us", "100000\n"},
       {"/cg/cpu,cpuacct/cpu.cfs_quota_us", "-1\n"},
       {"/cg/cpu,cpuacct/cpu.cfs_period_us", "100000\n"},
       {"/cg/memory/slurm/job/step/memory.limit_in_bytes", "9223372036854771712\n"},
       {"/cg/memory/slurm/job/memory.limit_in_bytes", std::to_string(kGiven)}});
  EXPECT_EQ(found.cores, 3);
  EXPECT_EQ(found.memory, kGiven);
}

TEST(Host, ReadsTheLimitThatVersion1InheritsFromOutsideAContainer) {
  const Allowance found = allowanceWith(
      {{"/proc/self/cgroup", "4:memory:/docker/abc\n"},
       {"/proc/self/mountinfo", "31 25 0:27 /docker/abc /cg rw - cgroup cgroup rw,memory\n"},
       {"/cg/memory.limit_in_bytes", "9223372036854771712\n"},
       {"/cg/memory.stat", "cache 0\nrss 4096\nhierarchical_memory_limit " + std::to_string(kGiven) + "\n"}});
  EXPECT_EQ(found.memory, kGiven);
}

TEST(Host, ReadsAContainersPartOfVersion2) {
  const Allowance found =
      allowanceWith({{"/proc/self/cgroup", "0::/docker/abc/inner\n"},
                     {"/proc/self/mountinfo", "30 25 0:26 /docker/abc /cg rw - cgroup2 none rw\n"},
                     {"/cg/inner/cpu.max", "max 100000\n"},
                     {"/cg/inner/memory.max", "max\n"},
                     {"/cg/cpu.max", "400000 100000\n"},
                     {"/cg/memory.max", std::to_string(kGiven)}});
  EXPECT_EQ(found.cores, 4);
  EXPECT_EQ(found.memory, kGiven);
}

TEST(Host, RanksDivideOnlyWhatTheyShare) {
  const Host unbound{"a", {0, 1, 2, 3, 4, 5}, {}, {{0, 900}}};
  const Host elsewhere{"b", unbound.cores, {}, {{0, 900}}};
  const Allowance third = unbound.allowanceAmong({unbound, unbound, unbound, elsewhere});
  EXPECT_EQ(std::pair(third.cores, third.memory), std::pair(size_t{2}, uint64_t{300}));

  const Host left{"a", {0, 1, 2}, {{11, 3}}, {{0, 900}, {11, 400}}};
  const Host right{"a", {3, 4, 5}, {{12, 3}}, {{0, 900}, {12, 400}}};
  const Allowance own = left.allowanceAmong({left, right});
  EXPECT_EQ(std::pair(own.cores, own.memory), std::pair(size_t{3}, uint64_t{400}));
}

}  // namespace
}  // namespace pidmc::test
