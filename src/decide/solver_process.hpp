#pragma once

#include "base/child_process.hpp"
#include "decide/budget.hpp"
#include "decide/solver_protocol.hpp"

namespace pidmc::deciding {

/// Z3 heeds neither a clock nor a limit on memory, and its crash must not end a run, so it is a program of
/// its own. It dies with this object, or with the thread that made it.
class SolverProcess {
 public:
  explicit SolverProcess(size_t memory);
  SolverProcess(const SolverProcess&) = delete;
  ~SolverProcess();

  /// Nothing if the budget ends first, or the process does or could not be started. It is then of no more
  /// use.
  std::optional<Message> ask(const Message& request, Budget& budget) const;

 private:
  std::optional<ChildProcess> child_;
  int socket_ = -1;
};

/// Why there is no Z3; empty if there is.
const std::string& obstacleToZ3();

}  // namespace pidmc::deciding
