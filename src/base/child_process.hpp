#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace pidmc {

/// Another program, which is killed with this object. It is spawned, since some MPI fabrics forbid a fork.
class ChildProcess {
 public:
  static constexpr int kDiscarded = -1;

  struct Launch {
    std::vector<std::string> words;  ///< the first is the program's path
    /// Its standard input, output and error, and then any that it gets under the numbers that they have here.
    std::vector<int> descriptors;
    std::vector<std::string> environment;  ///< ours, if empty
    std::string folder;                    ///< ours, if empty
  };

  explicit ChildProcess(Launch launch);
  ChildProcess(const ChildProcess&) = delete;
  ~ChildProcess();

  /// The errno for which it could not be started, or 0.
  int error() const { return error_; }

  /// Waits for its end, and returns the status as waitpid() has it.
  int wait();

 private:
  pid_t id_ = -1;
  int error_ = 0;
};

}  // namespace pidmc
