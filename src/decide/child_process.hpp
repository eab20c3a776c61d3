#pragma once

#include <sys/types.h>

#include "decide/budget.hpp"

namespace pidmc::deciding {

using Message = std::vector<int64_t>;

/// A copy of this process that answers requests. It is for code that heeds neither a clock nor a limit on
/// memory, and whose crash must not end a run. It dies with this object, or with the thread that made it.
class ChildProcess {
 public:
  /// It may take `memory` more than it starts with.
  ChildProcess(Message (*answer)(const Message&), size_t memory);
  ChildProcess(const ChildProcess&) = delete;
  ~ChildProcess();

  /// Nothing if the budget ends first, or the child does or could not be started. It is then of no more use.
  std::optional<Message> ask(const Message& request, Budget& budget) const;

 private:
  pid_t child_ = -1;
  int socket_ = -1;
};

}  // namespace pidmc::deciding
