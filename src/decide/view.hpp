#pragma once

#include <map>
#include <mutex>

#include "base/locking.hpp"
#include "decide/goal.hpp"
#include "structure/closure.hpp"
#include "structure/counter_net.hpp"
#include "structure/facts.hpp"
#include "structure/shrink.hpp"

namespace pidmc::deciding {

/// A probe in terms of counters. For a number it is `offset` less the sum of the condition, which never
/// holds.
struct Target {
  /// That the number is at least `least`.
  Condition atLeast(Value least) const { return Condition::atMost(condition.sum, offset - least); }
  Value numberIn(const SlotCounts& marking) const { return offset - valueOf(condition.sum, marking); }

  Condition condition;  ///< simplified
  bool isExact = false, isNumber = false;
  Value offset = 0;
  Facts::Reasons reasons;  ///< for the simplifications
};

/// A shrunk net, and targets in its terms.
struct Arena {
  struct Ground : ShrunkNet {
    using ShrunkNet::ShrunkNet;
    Dependencies dependencies{net};
  };

  const CounterNet* whole;
  std::shared_ptr<const Ground> ground;
  std::vector<Target> targets;
};

/// The model as one net of counters, and what has been worked out about that. Threads may share it.
class View {
 public:
  explicit View(CounterNet net)
      : counters(std::move(net)), facts(counters.flat), size(sizeOf(counters.flat)) {}

  /// A number that is not linear gives a truth that always holds.
  Target targetOf(const Probe& probe) const;

  /// Shrunk for the targets and the `others`. With `keepsEdges` it is hardly shrunk at all.
  Arena arenaFor(std::vector<Target> targets, const std::vector<Target>& others, bool keepsEdges) const;

  std::vector<std::string> textOf(const Facts::Reasons& reasons) const;

  const CounterNet counters;
  const Facts facts;
  const size_t size;

 private:
  mutable Mutex mutex_;
  mutable std::map<std::pair<ShrunkNet::Keeps, std::vector<bool>>, std::shared_ptr<const Arena::Ground>>
      grounds_ PIDMC_GUARDED_BY(mutex_);
};

}  // namespace pidmc::deciding
