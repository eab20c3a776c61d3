#pragma once

#include <random>
#include <string>
#include <vector>

#include "model/analysis.hpp"

namespace pidmc::test {

class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  size_t below(size_t bound) { return engine_() % bound; }
  bool oneIn(size_t chances) { return below(chances) == 0; }
  template <class Item>
  Item pick(const std::vector<Item>& items) {
    return items[below(items.size())];
  }

 private:
  std::mt19937_64 engine_;
};

/// How many random models to try: PIDMC_ROUNDS multiplies the usual number.
inline uint64_t rounds(uint64_t usual) {
  const char* factor = std::getenv("PIDMC_ROUNDS");
  return usual * (factor == nullptr ? 1 : std::strtoull(factor, nullptr, 10));
}

/// A model with a bounded number of threads and tokens, which uses exactly `relations`. It has the places
/// `a`, `b` and `link` and the transitions `t0` to `t4`.
std::string randomThreadModel(Dice& dice, Relations relations);

/// A model with no token of several pids and no sibling relation, which may be unbounded or have model
/// errors. Most of its transitions concern one thread, or a line of parents and children.
std::string randomFamilyModel(Dice& dice, Relations relations);

/// A model without pids, with colours, inhibitors and resets, which may be unbounded. It has the places `a`,
/// `b` and `link` and the transitions `t0` to `t4`.
std::string randomDataModel(Dice& dice);

/// A formula about either kind of model.
std::string randomFormula(Dice& dice, bool ctl, int depth);

}  // namespace pidmc::test
