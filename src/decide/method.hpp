#pragma once

#include "decide/goal_table.hpp"
#include "decide/subject.hpp"

namespace pidmc::deciding {

/// All that a method gets for one try. It keeps nothing from one to the next but what it puts in the table of
/// goals.
struct Attempt {
  std::vector<Probe> probes() const;
  /// The method will not be given this goal again.
  void giveUp(Goal& goal) const { goal.exhausted |= methodBit; }

  Subject& subject;
  GoalTable& goalTable;
  Budget budget;
  Random random;
  std::string method;
  uint32_t methodBit = 0;
  std::vector<Goal*> goals;
  std::vector<Probe> others;  ///< see Focus
  const Question* question = nullptr;
};

/// A way to answer something. Where its theory does not hold, it returns without a finding.
struct Method {
  enum class Takes : uint8_t {
    Goals,        ///< all at once, with one thread
    GoalsAnyhow,  ///< all at once, with every thread and another seed for each
    OneGoal,      ///< none that is a mere hint
    LtlQuestion,
    CtlQuestion,
  };

  std::string_view name;
  Takes takes;
  unsigned weight;  ///< its share of a round
  void (*perform)(Attempt&);
  std::string_view includedIn = {};  ///< a method that does all its work too
};

/// In the order in which a round tries them. A name may stand twice, for a quick part and a slow one.
std::span<const Method> allMethods();

/// Each once, and last the search on disk, which is no Method.
std::vector<std::string> methodNames();

// Each is in the file of that name.
void walk(Attempt& attempt);
void guidedWalk(Attempt& attempt);
void bestFirst(Attempt& attempt);
void stubbornSearch(Attempt& attempt);
void lassoSearch(Attempt& attempt);
void localCtl(Attempt& attempt);
void boundByInvariants(Attempt& attempt);
void solveWithInvariants(Attempt& attempt);
void stateEquation(Attempt& attempt);
void traps(Attempt& attempt);

}  // namespace pidmc::deciding
