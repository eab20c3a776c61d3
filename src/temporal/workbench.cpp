#include "temporal/workbench.hpp"

namespace pidmc {
namespace {

/// About a millisecond's worth.
constexpr uint64_t kNodesWorthSharing = 1 << 13;
/// A stretch fills whole cache lines of a set, and is short enough for a stop to be heard.
constexpr uint64_t kShortestStretch = 512, kLongestStretch = 1 << 16, kStretchesPerThread = 8;

}  // namespace

bool Workbench::canShare(uint64_t work) const {
  return threads() > 1 && work >= kNodesWorthSharing && fitsInMemory();
}

void Workbench::share(uint64_t nodes, uint64_t work, bool ascending, Task task) {
  const uint64_t stretch =
      std::clamp(std::bit_floor(work / kStretchesPerThread / threads()), kShortestStretch, kLongestStretch);
  const uint64_t stretches = (nodes + stretch - 1) / stretch;
  {
    storage::SharedPool shared(pool, threads());
    std::atomic<uint64_t> next = 0;
    threadPool_.run([&](size_t member) {
      const storage::SharedPool::User user(shared, member);
      for (uint64_t taken = 0; !threadPool_.failing() && (taken = next++) < stretches; user.rest()) {
        poll_();
        const uint64_t begin = (ascending ? taken : stretches - 1 - taken) * stretch;
        task({member}, begin, std::min(nodes, begin + stretch), user);
      }
    });
  }
  atRest_();
}

}  // namespace pidmc
