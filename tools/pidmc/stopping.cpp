#include "stopping.hpp"

#include <unistd.h>

#include <csignal>

#include "console.hpp"

namespace pidmc::cli {
namespace {

std::atomic<bool> signalled = false;

Supervisor::Options endingTheProcess(const Arguments& arguments, const std::function<void(bool)>& report) {
  Supervisor::Options options = stopConditions(arguments);
  options.onInterrupt = [&arguments, report](bool timedOut) {
    ExitCode code = kStopped;
    try {
      report(timedOut);
    } catch (...) {
      code = reportFailure(arguments);
    }
    std::cout.flush();
    _exit(code);
  };
  return options;
}

Supervisor::Options endingOnSignal(const std::function<void()>& leave) {
  signalled = false;
  return {.cancelled = [] { return signalled.load(); },
          .onInterrupt =
              [leave](bool /*timedOut*/) {
                leave();
                _exit(kStopped);
              }};
}

}  // namespace

void stopOnSignals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { signalled = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU}) sigaction(signal, &action, nullptr);
  struct sigaction hangUp {};
  if (sigaction(SIGHUP, nullptr, &hangUp) == 0 && hangUp.sa_handler != SIG_IGN)
    sigaction(SIGHUP, &action, nullptr);
}

Supervisor::Options stopConditions(const Arguments& arguments) {
  return {.start = arguments.start, .timeLimit = arguments.timeLimit, .cancelled = [] {
            return signalled.load();
          }};
}

PrintingWatch::PrintingWatch(const std::function<void()>& leave) : supervisor_(endingOnSignal(leave)) {}

LoadingWatch::LoadingWatch(const Arguments& arguments, const std::function<void(bool)>& report)
    : supervisor_(endingTheProcess(arguments, report)) {}

}  // namespace pidmc::cli
