#include <fmt/core.h>

#include "console.hpp"
#include "formats/input/names.hpp"
#include "output/contest_lines.hpp"
#include "output/result_json.hpp"
#include "output/result_text.hpp"
#include "output/stats.hpp"
#include "output/trace_file.hpp"
#include "output/units.hpp"
#include "output_file.hpp"
#include "progress_line.hpp"
#include "run/runner.hpp"
#include "stopping.hpp"
#include "structure/skeleton.hpp"

// The commands explore, check, decide and resume.
namespace pidmc::cli {
namespace {

class Invocation {
 public:
  Invocation(const Arguments& arguments, Cluster& cluster)
      : arguments_(arguments), cluster_(cluster), runner_(cluster, settings()) {
    if (cluster.isLeader()) traceFile_.emplace(arguments.traceFile, OutputFile::Kind::Trace, arguments.force);
  }

  /// Runs `open`, which gives the runner its store, and then the run.
  ExitCode perform(const std::function<void(Runner&)>& open) {
    stopOnSignals();
    {
      std::optional<LoadingWatch> watch;
      if (cluster_.isLeader()) watch.emplace(arguments_, [this](bool timedOut) { reportShelved(timedOut); });
      open(runner_);
    }
    const Store& store = *runner_.store();
    const Pause pause = proceedOrExplain();
    if (!cluster_.isLeader()) return kSuccess;
    const PrintingWatch watch([&] {
      traceFile_->discard();
      progress_.interject("\nStopped by a signal while the result was printed. To see it:\n  " +
                          resumeCommand(store.directory.path()));
    });
    const Summary summary(store);
    printOutcome(store, pause);
    if (pause == Pause::ModelRefused) {
      std::cerr << "This run cannot go on, since its model is " << store.net().reading.refusal << '\n';
      return kUndecidable;
    }
    if (!store.record.finished)
      std::cerr << pauseText(pause) << " To go on:\n  " << resumeCommand(store.directory.path()) << '\n';
    if (summary.hasUnknown() && summary.status != Summary::Status::Error) adviseOnOpenProperties(store);
    saveTrace(store);
    if (pause == Pause::DiskNearlyFull) return kStoreUnusable;
    printWarnings(summary.warnings, arguments_);
    if (summary.failed()) return kPropertyFalse;
    return !store.record.finished ? kStopped : summary.hasUnknown() ? kUndecidable : kSuccess;
  }

 private:
  RunSettings settings() {
    RunSettings settings{arguments_.tuning, arguments_.limits, stopConditions(arguments_), true};
    if (cluster_.isLeader() && !arguments_.quiet) {
      settings.supervision.onProgress = [this](const RunProgress& now) {
        progress_.show(now, runner_.store()->directory.path());
      };
    }
    settings.warn = [this](const std::vector<std::string>& warnings) { printWarnings(warnings, arguments_); };
    settings.tell = [this](const std::string& line) { progress_.interject(line); };
    settings.onVerdicts = [this](const Store& store) {
      // A short run prints its lines in the order of its properties.
      if (arguments_.contest && Clock::now() - arguments_.start >= std::chrono::seconds(1))
        contestLines_.printAnswers(store);
      if (store.record.job.decides() && !arguments_.contest) printNewVerdicts(store);
    };
    return settings;
  }

  void adviseOnOpenProperties(const Store& store) const {
    if (!store.record.job.decides()) {
      if (!store.record.finished)
        std::cerr << "`" << arguments_.program
                  << " decide` takes the same properties, and may answer without seeing every state.\n";
    } else if (const std::vector<std::string> names = forgottenIntegers(store.net()); !names.empty()) {
      std::cerr << fmt::format(
          "note: proofs know nothing of {}; they can follow a variable of at most {} values.\n",
          input::listed(names), kMostSkeletonValues);
    }
  }

  void printNewVerdicts(const Store& store) {
    const std::string lines = verdictLines_.takeKnown(store);
    if (lines.empty() || (arguments_.json && arguments_.quiet)) return;
    progress_.makeRoom();
    (arguments_.json ? std::cerr : std::cout) << lines << std::flush;
    hasPrintedVerdicts_ = true;
  }

  void reportShelved(bool timedOut) {
    const std::optional<std::string> shelved = runner_.shelve();
    const std::string path = shelved.value_or(arguments_.command == resumeRun ? arguments_.store : "");
    if (arguments_.contest) std::cout << "CANNOT_COMPUTE\n";
    if (arguments_.json) {
      JsonWriter json(std::cout);
      json.object([&] {
        writeUnloadedFields(json, arguments_.command == startRun && !arguments_.job.decides());
        writeStop(json, timedOut ? "time-limit" : "signal", path);
      });
    }
    std::cerr << "Stopped by " << (timedOut ? "--time-limit" : "a signal") << " before the model was loaded. "
              << (path.empty() ? "Nothing was stored." : "To go on:\n  " + resumeCommand(path)) << '\n';
  }

  void writeStop(JsonWriter& json, std::string_view reason, const std::string& store) const {
    json.field("stopped_by", reason);
    if (store.empty()) return;
    json.field("store", store);
    json.field("resume", resumeCommand(store));
  }

  void endOutputEarly() {
    progress_.clear();
    if (arguments_.contest && cluster_.isLeader()) contestLines_.printAnswers(*runner_.store());
  }

  Pause proceedOrExplain() {
    try {
      const Pause pause = runner_.proceed();
      progress_.clear();
      return pause;
    } catch (const storage::KeyTooLong& error) {
      endOutputEarly();
      throw storage::StoreError(
          fmt::format("{}. The states so far are in {}", error.what(), runner_.store()->directory.path()));
    } catch (...) {
      endOutputEarly();
      std::string message;
      if (explainFailure(message) == kInternalError) throw;
      throw storage::StoreError(message.substr(message.find(' ') + 1) +
                                ".\nThe last checkpoint is kept. Once that is put right, go on with:\n  " +
                                resumeCommand(runner_.store()->directory.path()));
    }
  }

  std::string resumeCommand(const std::string& path) const {
    return cli::resumeCommand(arguments_, path, cluster_.size());
  }

  std::string_view reasonOf(Pause pause) const {
    switch (pause) {
      case Pause::StateLimit: return "max-states";
      case Pause::DepthLimit: return "max-depth";
      case Pause::DiskNearlyFull: return "disk-full";
      case Pause::ModelRefused: return "refusal";
      default: return runner_.timedOut() ? "time-limit" : "signal";
    }
  }

  std::string pauseText(Pause pause) const {
    if (pause == Pause::DiskNearlyFull) {
      const std::optional<DiskWatch::Shortage>& lack = runner_.shortage();
      return fmt::format(
          "error: too little space is left on {}, so the run stopped at a checkpoint. Make room.",
          lack ? fmt::format("the store's disk for {} (about {} needed, {} free)", lack->purpose,
                             byteSize(lack->needed), byteSize(lack->free))
               : "the disk of one of the ranks");
    }
    const std::string reason(reasonOf(pause));
    return "Stopped by " + (reason == "signal" ? "a signal" : "--" + reason) + ", at a checkpoint.";
  }

  void printOutcome(const Store& store, Pause pause) {
    if (arguments_.contest) {
      contestLines_.printRest(store);
      noteChangedFiles(store);
      if (arguments_.stats) printStats(std::cerr, runner_.stats());
    } else if (!arguments_.json) {
      if (hasPrintedVerdicts_) std::cout << '\n';
      printResult(std::cout, store, true, false, verdictLines_);
      if (arguments_.stats) printStats(std::cout, runner_.stats());
    } else {
      JsonWriter json(std::cout);
      json.object([&] {
        writeResultFields(json, store, true);
        json.field("peak_memory", peakResidentBytes());
        if (arguments_.stats) json.key("stats").object([&] { writeStatsFields(json, runner_.stats()); });
        if (!store.record.finished) return writeStop(json, reasonOf(pause), store.directory.path());
        if (!arguments_.store.empty()) json.field("store", store.directory.path());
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
      traceFile_->write([&](std::ostream& out) { writeTraceFile(out, store, *slot); });
    } else {
      std::cerr << "note: there is no trace, so " << arguments_.traceFile << " was not written\n";
    }
  }

  const Arguments& arguments_;
  Cluster& cluster_;
  std::optional<OutputFile> traceFile_;  ///< on the leader
  ProgressLine progress_;
  ContestLines contestLines_{std::cout};
  VerdictLines verdictLines_;
  bool hasPrintedVerdicts_ = false;
  Runner runner_;
};

}  // namespace

ExitCode startRun(const Arguments& arguments, Cluster& cluster) {
  return Invocation(arguments, cluster).perform([&](Runner& runner) {
    Job job;
    if (cluster.isLeader())
      withinMemory(Resources(arguments.tuning).memory, [&] { job = loadJob(arguments); });
    runner.create(std::move(job), arguments.reduction, arguments.store);
  });
}

ExitCode resumeRun(const Arguments& arguments, Cluster& cluster) {
  return Invocation(arguments, cluster).perform([&](Runner& runner) { runner.reopen(arguments.store); });
}

}  // namespace pidmc::cli
