#include "launcher.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>

#include "model/source.hpp"

namespace pidmc::cli {
namespace {

bool startedWithOthers() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* size = std::getenv(name)) return std::string_view(size) != "1";
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

}  // namespace

std::unique_ptr<Cluster> joinCluster() {
  if (!startedWithOthers()) return nullptr;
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
  throw InputError("several ranks were started, but " + reason +
                   ". Install Open MPI and build again, or start one process");
}

}  // namespace pidmc::cli
