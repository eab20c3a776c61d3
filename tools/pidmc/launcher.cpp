#include "launcher.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include "base/companions.hpp"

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

/// The plug-in's entry; or null, with the `reason`.
void* loadPlugin(std::string& reason) {
  const std::string file = findCompanion("libpidmc_mpi.so");
  void* const plugin = file.empty() ? nullptr : dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* const join = plugin != nullptr ? dlsym(plugin, "pidmcJoinCluster") : nullptr;
  if (join == nullptr) reason = file.empty() ? "this pidmc was built without MPI" : dlerror();
  return join;
}

/// Null if MPI cannot start, or, with the reason in `fault`, if there is no plug-in to load.
std::unique_ptr<Cluster> startMpi(std::string& fault) {
  std::string reason;
  if (void* const join = loadPlugin(reason))
    return std::unique_ptr<Cluster>(reinterpret_cast<Cluster* (*)()>(join)());
  fault = "several ranks were started, but " + reason +
          ". Install Open MPI and build again, or start one process";
  return nullptr;
}

}  // namespace

std::string obstacleToMpi() {
  std::string reason;
  loadPlugin(reason);
  return reason;
}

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
