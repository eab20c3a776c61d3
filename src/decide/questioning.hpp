#pragma once

#include "decide/method.hpp"
#include "decide/solver.hpp"

namespace pidmc::deciding {

/// Constraints that every reachable marking of a net meets, and so a way to prove goals unreachable.
class Theory {
 public:
  explicit Theory(size_t variables) : solver(variables) {}
  virtual ~Theory() = default;

  /// Of the last Unsolvable.
  virtual Grounds grounds(const Target& target) const = 0;
  /// For the last solution, which may be a hint of how to get there.
  virtual void pursue(Budget& /*budget*/) {}
  /// Rules the last solution out, if it can.
  virtual bool refine(Budget& /*budget*/) { return false; }

  Solver solver;  ///< its first variables are the slots
};

/// Puts the goals, whose targets are on `net`, to the theory, each with a share of the budget. Returns those
/// of which it can say no more.
std::vector<Goal*> question(Theory& theory, const FlatNet& net, const std::vector<Goal*>& goals,
                            const std::vector<Target>& targets, Attempt& attempt, Budget& budget);

/// Calls `tryOn` with each view, the open goals of which it can say anything, and their targets; gives up the
/// goals that every call returns. It does nothing if there is no solver, or no memory for one.
using ViewTrial =
    FunctionRef<std::vector<Goal*>(const View&, const std::vector<Goal*>&, std::vector<Target>, Budget&)>;
void questionEachView(Attempt& attempt, ViewTrial tryOn);

}  // namespace pidmc::deciding
