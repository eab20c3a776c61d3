#include <malloc.h>
#include <poll.h>
#include <unistd.h>

#include <csignal>

#include "console.hpp"
#include "launcher.hpp"

namespace pidmc::cli {
namespace {

void prepareProcess() {
  std::ios::sync_with_stdio(false);
  // A closed pipe or a file size limit should fail a write, not kill the run.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // Left alone, malloc keeps more and more freed memory resident, which the cap could not account for.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  mallopt(M_TRIM_THRESHOLD, 1 << 20);
}

/// A reader that has gone away is no fault; any other lost output is.
int checkOutput(int code) {
  pollfd output{STDOUT_FILENO, 0, 0};
  if (std::cout.flush() || poll(&output, 1, 0) == 1) return code;
  std::cerr << "error: cannot write the output; its disk may be full. Send it somewhere else\n";
  return kStoreUnusable;
}

int run(int argc, char** argv) {
  prepareProcess();
  Arguments arguments;
  const Launch launch;
  try {
    Cluster& cluster = launch.ranks ? *launch.ranks : Cluster::solo();
    if (const std::optional<int> code = parseCommandLine(argc, argv, cluster.isLeader(), arguments))
      return *code;
    if (arguments.collective && !launch.fault.empty()) throw InputError(launch.fault);
    if (!arguments.collective && !cluster.isLeader()) return kSuccess;
    return checkOutput(arguments.command(arguments, arguments.collective ? cluster : Cluster::solo()));
  } catch (...) {
    const ExitCode code = reportFailure(arguments);
    // The other ranks are waiting for this one, and would for ever.
    if (launch.ranks && arguments.collective) launch.ranks->abort(code);
    return code;
  }
}

}  // namespace
}  // namespace pidmc::cli

int main(int argc, char** argv) { return pidmc::cli::run(argc, argv); }
