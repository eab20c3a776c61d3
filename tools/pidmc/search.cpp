#include <csignal>

#include "console.hpp"
#include "output/result_json.hpp"
#include "output/result_text.hpp"
#include "output/trace_file.hpp"
#include "output/units.hpp"
#include "progress_line.hpp"
#include "run/runner.hpp"

// The commands explore, check and resume.
namespace pidmc::cli {
namespace {

std::atomic<bool> signalled = false;

void stopOnSignals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { signalled = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1, SIGXCPU}) sigaction(signal, &action, nullptr);
  struct sigaction hangUp {};
  if (sigaction(SIGHUP, nullptr, &hangUp) == 0 && hangUp.sa_handler != SIG_IGN)
    sigaction(SIGHUP, &action, nullptr);
}

class Invocation {
 public:
  Invocation(const Arguments& arguments, Cluster& cluster)
      : arguments_(arguments), cluster_(cluster), runner_(cluster, settings()) {
    if (cluster.isLeader()) requireWritable(arguments.traceFile, arguments.model);
  }

  Runner& runner() { return runner_; }

  ExitCode proceed() {
    stopOnSignals();
    const Pause pause = proceedOrExplain();
    if (!cluster_.isLeader()) return kSuccess;
    const Store& store = *runner_.store();
    const Summary summary(store);
    printOutcome(store, pause);
    if (!store.record.finished) std::cerr << pauseText(pause) << " To go on:\n  " << resumeCommand() << '\n';
    saveTrace(store);
    if (pause == Pause::DiskNearlyFull) return kStoreUnusable;
    return summary.failed() ? kPropertyFalse : store.record.finished ? kSuccess : kStopped;
  }

 private:
  RunSettings settings() {
    RunSettings settings{arguments_.tuning, arguments_.limits, {arguments_.start, arguments_.timeLimit}};
    settings.supervision.cancelled = [] { return signalled.load(); };
    if (cluster_.isLeader() && !arguments_.quiet) {
      settings.supervision.onProgress = [this](const RunProgress& now) {
        progress_.show(now, runner_.store()->directory.path());
      };
    }
    return settings;
  }

  Pause proceedOrExplain() {
    try {
      const Pause pause = runner_.proceed();
      progress_.clear();
      return pause;
    } catch (...) {
      progress_.clear();
      std::string message;
      if (explainFailure(message) == kInternalError) throw;
      throw storage::StoreError(message.substr(message.find(' ') + 1) +
                                ".\nThe last checkpoint is kept. Once that is put right, go on with:\n  " +
                                resumeCommand());
    }
  }

  std::string resumeCommand() const {
    const std::string& path = runner_.store()->directory.path();
    return (cluster_.size() > 1 ? "mpirun -np " + std::to_string(cluster_.size()) + " " : "") +
           shellWord(arguments_.program) + " resume " + shellWord(path.starts_with('-') ? "./" + path : path);
  }

  std::string_view reasonOf(Pause pause) const {
    switch (pause) {
      case Pause::StateLimit: return "max-states";
      case Pause::DepthLimit: return "max-depth";
      case Pause::DiskNearlyFull: return "disk-full";
      default: return runner_.timedOut() ? "time-limit" : "signal";
    }
  }

  std::string pauseText(Pause pause) const {
    if (pause == Pause::DiskNearlyFull)
      return "error: almost no space is left on the store's disk, so the run stopped at a checkpoint. Make "
             "room.";
    const std::string reason(reasonOf(pause));
    return "Stopped by " + (reason == "signal" ? "a signal" : "--" + reason) + ", at a checkpoint.";
  }

  void printOutcome(const Store& store, Pause pause) const {
    if (arguments_.contest) {
      printContestLines(std::cout, store);
    } else if (!arguments_.json) {
      printResult(std::cout, store, true);
    } else {
      JsonWriter json(std::cout);
      json.object([&] {
        writeResultFields(json, store, true);
        json.field("peak_memory", peakResidentBytes());
        if (!store.record.finished || !arguments_.store.empty()) json.field("store", store.directory.path());
        if (store.record.finished) return;
        json.field("stopped_by", reasonOf(pause));
        json.field("resume", resumeCommand());
      });
    }
    std::cout.flush();
    if (const auto& error = store.record.findings.error; error && (arguments_.json || arguments_.contest)) {
      std::cerr << store.net().diagnostic(error->at, "error", error->message) << '\n';
    }
  }

  void saveTrace(const Store& store) const {
    if (arguments_.traceFile.empty()) return;
    if (const std::optional<size_t> slot = firstTraceSlot(store)) {
      writeOutput(arguments_.traceFile, [&](std::ostream& out) { writeTraceFile(out, store, *slot); });
    } else {
      std::cerr << "note: there is no trace, so " << arguments_.traceFile << " was not written\n";
    }
  }

  const Arguments& arguments_;
  Cluster& cluster_;
  ProgressLine progress_;
  Runner runner_;
};

}  // namespace

ExitCode startRun(const Arguments& arguments, Cluster& cluster) {
  Invocation invocation(arguments, cluster);
  invocation.runner().create(cluster.isLeader() ? loadJob(arguments) : Job(), arguments.reduction,
                             arguments.store);
  if (cluster.isLeader()) printWarnings(invocation.runner().store()->net());
  return invocation.proceed();
}

ExitCode resumeRun(const Arguments& arguments, Cluster& cluster) {
  Invocation invocation(arguments, cluster);
  invocation.runner().reopen(arguments.store);
  return invocation.proceed();
}

}  // namespace pidmc::cli
