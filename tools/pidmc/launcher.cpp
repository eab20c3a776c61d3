#include "launcher.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "quantities.hpp"

namespace pidmc::cli {
namespace {

/// A variable in which a launcher tells how many processes it has started.
struct RankCount {
  const char* variable;
  const char* launcher;
};

/// An MPI's own launcher comes first, since it may in turn have been started by srun.
constexpr RankCount kRankCounts[] = {{"OMPI_COMM_WORLD_SIZE", "Open MPI's launcher"},
                                     {"PMI_SIZE", "a PMI launcher, such as MPICH's or `srun --mpi=pmi2`"},
                                     {"MPIRUN_NPROCS", "MVAPICH's launcher"},
                                     {"MPI_LOCALNRANKS", "MPICH's launcher"},
                                     {"SLURM_STEP_NUM_TASKS", "srun"}};

bool isSet(const char* variable) { return std::getenv(variable) != nullptr; }

/// Null if MPI cannot start, or, with the reason in `fault`, if there is no plug-in to load.
std::unique_ptr<Cluster> startMpi(std::string& fault) {
  std::error_code ignored;
  const std::filesystem::path beside = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  std::string reason = "this pidmc was built without MPI";
  for (const std::filesystem::path& folder : {beside, beside / PIDMC_PLUGIN_FOLDER}) {
    const std::filesystem::path file = folder / "libpidmc_mpi.so";
    if (!std::filesystem::exists(file, ignored)) continue;
    void* const plugin = dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL);
    if (void* const join = plugin != nullptr ? dlsym(plugin, "pidmcJoinCluster") : nullptr) {
      return std::unique_ptr<Cluster>(reinterpret_cast<Cluster* (*)()>(join)());
    }
    reason = dlerror();
  }
  fault = "several ranks were started, but " + reason +
          ". Install Open MPI and build again, or start one process";
  return nullptr;
}

}  // namespace

Launch::Launch() {
  const RankCount* const told =
      std::ranges::find_if(kRankCounts, [](const RankCount& count) { return isSet(count.variable); });
  if (told == std::end(kRankCounts)) {
    if (isSet("PMIX_RANK")) ranks = startMpi(fault);
    return;
  }
  const uint64_t started = parseCount(std::getenv(told->variable)).value_or(1);
  if (started <= 1) return;
  ranks = startMpi(fault);
  const uint64_t joined = ranks ? ranks->size() : 1;
  // That variable counts only this host's ranks.
  if (!fault.empty() || joined == started || (joined > started && isSet("MPI_LOCALNRANKS"))) return;
  ranks.reset();
  fault = fmt::format(
      "{} processes were started by {} ({}={}), but pidmc's MPI joins {} of them. Use the `mpirun` of the "
      "MPI "
      "that pidmc was built with, or `srun --mpi=pmix`. For separate runs, unset that variable",
      started, told->launcher, told->variable, started, joined);
}

}  // namespace pidmc::cli
