// Usage: pidmc_successors STORE
//
// Times successors and keys alone, with no visited set, on states drawn evenly from a store. Prints the
// nanoseconds that an edge takes in the fastest of several passes, and the mean number of live threads.
#include <chrono>
#include <iostream>

#include "run/store.hpp"
#include "search/stored_states.hpp"

namespace {

void measure(const pidmc::Store& store) {
  constexpr uint64_t kSample = 50'000;
  constexpr auto kDuration = std::chrono::seconds(2);
  const pidmc::StoredStates states(store.directory, store.record);
  pidmc::Expander expander = store.space().expander();
  pidmc::KeyFinder finder(states);
  std::vector<std::vector<uint64_t>> keys;
  double threads = 0;
  for (uint64_t number = 0; number < states.size(); number += states.size() / kSample + 1) {
    const pidmc::KeyView key = finder.keyOf(number);
    expander.load(keys.emplace_back(key.begin(), key.end()));
    threads += static_cast<double>(expander.engine().state().threads());
  }

  using Clock = std::chrono::steady_clock;
  pidmc::DiscardingSink sink;
  std::vector<uint64_t> firings(store.net().transitions.size());
  double fastest = 1e18;
  for (const Clock::time_point end = Clock::now() + kDuration; Clock::now() < end;) {
    const Clock::time_point start = Clock::now();
    uint64_t edges = 0;
    for (const auto& key : keys) {
      expander.load(key);
      edges += expander.expand(pidmc::Edges::UpToSymmetry, sink, firings.data());
    }
    fastest = std::min(fastest, std::chrono::duration<double, std::nano>(Clock::now() - start).count() /
                                    static_cast<double>(edges));
  }
  std::cout << fastest << ' ' << threads / static_cast<double>(keys.size()) << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  try {
    measure(pidmc::Store(pidmc::storage::StoreDirectory{argc == 2 ? argv[1] : ""}));
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
