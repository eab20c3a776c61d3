#pragma once

#include <map>

#include "model/fairness_constraints.hpp"
#include "search/trace_writer.hpp"

namespace pidmc {

/// Visits each constraint that the run's last firing, or the one that is being visited, pays; and for which
/// value.
void forEachPayment(const FairnessConstraints& constraints, const ConcreteRun& run, uint32_t transition,
                    FunctionRef<void(uint32_t, Value)> visit);

/// Checks that the loop of a concrete run is fair to each thread and value that its first state has. What the
/// loop creates is there when it starts again, so that makes it fair under any renaming that closes it.
class LoopFairness {
 public:
  explicit LoopFairness(const Net& net);

  /// Call for each state of the loop, the last one too, and for each step between them.
  void noteState(const State& state);
  void noteStep(const ConcreteRun& run);

  /// Empty if it is fair.
  std::string fault() const;

 private:
  struct Account {
    std::string value;  ///< as text
    std::vector<Value> pids;
    uint64_t statesDue = 0, lastDue = 0;
    bool paid = false;
  };

  Account& accountOf(uint32_t constraint, Value value, const State& state);

  const FairnessConstraints constraints_;
  State state_;
  Interpreter interpreter_;
  uint64_t states_ = 0;
  Value firstNewPid_ = 0;
  std::map<std::pair<uint32_t, std::vector<Value>>, Account> accounts_;  ///< by constraint and value
};

}  // namespace pidmc
