#pragma once

#include "arguments.hpp"

namespace pidmc::cli {

/// Makes the signals with which users and batch schedulers warn or end a job ask for a stop instead.
void stopOnSignals();

/// The time limit and the signals, for a Supervisor.
Supervisor::Options stopConditions(const Arguments& arguments);

/// Reading and unfolding a model cannot be interrupted from within. So while this lives, a stop that is not
/// followed by the end of that work makes another thread call `report`, and end the process.
class LoadingWatch {
 public:
  LoadingWatch(const Arguments& arguments, const std::function<void(bool timedOut)>& report);

 private:
  Supervisor supervisor_;
};

/// Printing a long trace cannot be interrupted either. While this lives, a new signal makes another thread
/// call `leave`, and end the process. The time limit does not, since the run is over.
class PrintingWatch {
 public:
  explicit PrintingWatch(const std::function<void()>& leave);

 private:
  Supervisor supervisor_;
};

}  // namespace pidmc::cli
