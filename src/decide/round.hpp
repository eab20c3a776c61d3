#pragma once

#include "decide/method.hpp"

namespace pidmc::deciding {

struct Round {
  /// Gives each chosen method its share of the time, on all threads. Returns false if none had anything to
  /// try.
  bool play(Subject& subject, GoalTable& goalTable) const;

  std::vector<std::string> methods;
  uint32_t number = 0;  ///< seeds the random choices
  Clock::duration time{};
  size_t threads = 1, memory = 0;
  std::function<bool()> isCancelled;
  bool countsWork = false;  ///< in place of time; on one thread, a round then always finds the same
};

}  // namespace pidmc::deciding
