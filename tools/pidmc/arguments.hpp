#pragma once

#include <chrono>

#include "run/state_query.hpp"
#include "search/layered_search.hpp"

namespace pidmc::cli {

enum ExitCode : int {
  kSuccess = 0,
  kPropertyFalse = 1,
  kBadInput = 2,
  kStopped = 3,
  kStoreUnusable = 4,
  kUndecidable = 5,
  kInternalError = 70
};

/// Everything that a command line can say.
struct Arguments {
  using Command = ExitCode (*)(const Arguments&, Cluster&);

  Command command = nullptr;
  bool collective = false;  ///< every rank runs it; otherwise the leader alone does
  std::string program;
  Clock::time_point start = Clock::now();

  std::string model, store, traceFile, outputFile, format;
  std::vector<std::string> propertyFiles;
  Job job;  ///< without the contents of any file
  Reduction reduction = Reduction::Auto;
  Tuning tuning;
  SearchLimits limits;
  std::optional<std::chrono::milliseconds> timeLimit;
  StateQuery query;
  uint64_t seed = 1, steps = 20;
  bool json = false, contest = false, quiet = false, deep = false, interactive = false, whyNotStrict = false,
       askFinished = false, warningsAsErrors = false, stats = false, force = false;
};

/// Returns the exit code instead if the command line is wrong or only asks for help.
std::optional<int> parseCommandLine(int argc, char** argv, bool print, Arguments& arguments);

// One file each, but for the first two, which share search.cpp.
ExitCode startRun(const Arguments& arguments, Cluster& cluster);
ExitCode resumeRun(const Arguments& arguments, Cluster& cluster);
ExitCode info(const Arguments& arguments, Cluster& cluster);
ExitCode dump(const Arguments& arguments, Cluster& cluster);
ExitCode verifyStore(const Arguments& arguments, Cluster& cluster);
ExitCode report(const Arguments& arguments, Cluster& cluster);
ExitCode lint(const Arguments& arguments, Cluster& cluster);
ExitCode simulate(const Arguments& arguments, Cluster& cluster);
ExitCode replay(const Arguments& arguments, Cluster& cluster);
ExitCode convert(const Arguments& arguments, Cluster& cluster);

}  // namespace pidmc::cli
