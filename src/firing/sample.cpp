#include "firing/sample.hpp"

#include <random>

namespace pidmc {

Sample::Sample(const FlatNet& net) : most(net.initial), marked(net.slots.size()) {
  constexpr size_t kStepsPerSnapshot = 8;
  constexpr size_t kSnapshotsPerWalk = 128;
  constexpr size_t kTestBudget = 2'000'000;

  std::mt19937_64 random;  // Its default seed and its output are fixed by the standard.
  std::vector<Value> marking = net.initial;
  size_t tests = 0;
  const auto step = [&] {
    const size_t count = net.transitions.size();
    const size_t start = random();
    for (size_t offset = 0; offset < count; ++offset, ++tests) {
      const FlatNet::Transition& transition = net.transitions[(start + offset) % count];
      if (!transition.enabledIn(marking)) continue;
      if (!transition.fire(marking)) return false;
      for (const auto& change : transition.effect)
        most[change.slot] = std::max(most[change.slot], marking[change.slot]);
      return true;
    }
    return false;
  };
  for (size_t snapshot = 0; snapshot < kSnapshots && tests < kTestBudget; ++snapshot) {
    for (size_t slot = 0; slot < marking.size(); ++slot) marked[slot][snapshot] = marking[slot] > 0;
    tests += marking.size() / 8;
    bool alive = (snapshot + 1) % kSnapshotsPerWalk != 0;
    for (size_t steps = 1 + random() % (2 * kStepsPerSnapshot); alive && steps > 0; --steps) alive = step();
    if (!alive) marking = net.initial;
  }
}

}  // namespace pidmc
