#pragma once

#include <bitset>
#include <map>

#include "model/function_ref.hpp"
#include "passes/effects.hpp"
#include "passes/routine.hpp"

namespace pidmc {

/// Which *parts* of the state some path may read before it overwrites them. The others are dead, and need no
/// place in a key.
class Liveness {
 public:
  static constexpr size_t kMostParts = 1024;
  using Set = std::bitset<kMostParts>;

  /// Those that an access may touch. If it `isExact`, a write replaces all of them.
  struct Parts {
    Set set;
    bool isExact = false;
  };

  enum class Horizon : uint8_t {
    Run,
    /// Only what is read before the step ends, and by something that matters: not by a Note, and not just to
    /// feed a dead part of the same variable, as a counter does.
    Step,
  };

  /// The parts are the locals.
  explicit Liveness(const Routine& routine);

  Liveness(const Routine& routine, FunctionRef<Parts(const Access&)> partsOf, Horizon horizon);

  const Set& at(uint32_t point) const { return atPoints_.at(point); }

  /// Makes these live at every point.
  void add(const Set& parts);

  /// Goes on with the sets that a store has, if it has any. Throws LayoutMisfit.
  void keepIn(KeptLayout& layout, const std::string& name, size_t parts);

  /// What is live just before each instruction of a step that has a For.
  std::map<size_t, std::vector<Set>> inLoops;

 private:
  std::map<uint32_t, Set> atPoints_;
};

/// Sets `live` of the net's control points, and `liveAfter` of its unordered loops. Throws LayoutMisfit.
void findLiveLocals(Net& net);

}  // namespace pidmc
