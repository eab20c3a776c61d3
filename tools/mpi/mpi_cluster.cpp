#include <mpi.h>

#include <chrono>
#include <cstdlib>
#include <thread>

#include "search/cluster.hpp"

namespace {

/// MPI's default error handler ends the whole job, which is what a failed rank should do.
class MpiCluster final : public pidmc::Cluster {
 public:
  MpiCluster() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) MPI_Abort(MPI_COMM_WORLD, 2);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  MpiCluster(const MpiCluster&) = delete;
  ~MpiCluster() override { MPI_Finalize(); }

  uint32_t rank() const override { return static_cast<uint32_t>(rank_); }
  uint32_t size() const override { return static_cast<uint32_t>(size_); }

  void allGather(const void* mine, size_t bytes, void* all) override {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallgather(mine, static_cast<int>(bytes), MPI_BYTE, all, static_cast<int>(bytes), MPI_BYTE,
                   MPI_COMM_WORLD, &request);
    await(request);
  }

  void allToAll(const std::vector<std::string>& messages, std::vector<std::string>& received) override {
    std::vector<int> sizesOut, sizesIn(size());
    for (const std::string& message : messages) sizesOut.push_back(static_cast<int>(message.size()));
    std::vector<MPI_Request> requests(1);
    MPI_Ialltoall(sizesOut.data(), 1, MPI_INT, sizesIn.data(), 1, MPI_INT, MPI_COMM_WORLD, requests.data());
    await(requests[0]);

    received.resize(size());
    for (int peer = 0; peer < size_; ++peer) {
      received[peer].resize(sizesIn[peer]);
      if (sizesIn[peer] != 0)
        MPI_Irecv(received[peer].data(), sizesIn[peer], MPI_BYTE, peer, 0, MPI_COMM_WORLD,
                  &requests.emplace_back());
      if (sizesOut[peer] != 0)
        MPI_Isend(messages[peer].data(), sizesOut[peer], MPI_BYTE, peer, 0, MPI_COMM_WORLD,
                  &requests.emplace_back());
    }
    for (MPI_Request& request : requests) await(request);
  }

  void abort(int exitCode) override { MPI_Abort(MPI_COMM_WORLD, exitCode); }

 private:
  /// MPI's own waiting spins, which would take a core from the rank that is being waited for.
  static void await(MPI_Request& request) {
    using namespace std::chrono_literals;
    const auto start = std::chrono::steady_clock::now();
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
      const auto waited = std::chrono::steady_clock::now() - start;
      if (waited < 20ms) {
        std::this_thread::yield();
      } else {
        std::this_thread::sleep_for(waited < 1s ? 200us : 5ms);
      }
    }
  }

  int rank_ = 0, size_ = 1;
};

/// Under srun, an Open MPI that has no way to reach the other ranks would end the process as it starts.
bool canStart() {
#ifdef OPEN_MPI
  if (std::getenv("SLURM_STEP_NUM_TASKS") == nullptr || std::getenv("PMIX_RANK") != nullptr) return true;
  int ignored = 0;
  MPI_T_init_thread(MPI_THREAD_SERIALIZED, &ignored);
  // Each of its components for an older protocol than PMIx has such a setting.
  for (const char* setting : {"pmix_s1_priority", "pmix_s2_priority", "pmix_cray_priority"}) {
    if (MPI_T_cvar_get_index(setting, &ignored) == MPI_SUCCESS) return true;
  }
  return false;
#else
  return true;
#endif
}

}  // namespace

extern "C" pidmc::Cluster* pidmcJoinCluster() { return canStart() ? new MpiCluster() : nullptr; }
