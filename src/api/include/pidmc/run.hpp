#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include "pidmc/model.hpp"

namespace pidmc {

struct Progress {
  std::string phase;
  uint64_t states = 0, edges = 0, frontier = 0, depth = 0;
  double seconds = 0;
};

/// The command line's flags of the same names. What is left as it is takes the default.
struct Options {
  std::string store;
  std::string reduction = "auto";
  uint64_t memory = 0;  ///< a cap on the whole process, the caller's own memory included
  unsigned threads = 0;
  std::optional<std::chrono::milliseconds> checkpointEvery, timeLimit;
  std::optional<uint64_t> maxStates, maxDepth;

  /// If there are any, check() decides these in place of the model's own properties.
  std::vector<std::string> invariants, reachable, ltl, ctl;

  /// Both are called from another thread, several times a second, and must not throw. Once `cancelled` has
  /// returned true, the run stops at a checkpoint.
  std::function<void(const Progress&)> onProgress;
  std::function<bool()> cancelled;

  /// Further properties, as `invariants` are. The files are paths.
  std::vector<std::string> bounds = {}, examinations = {}, propertyFiles = {};
  bool weakFairness = false, nonProgress = false;
  bool partialOrder = false;              ///< for check()
  std::vector<std::string> methods = {};  ///< for decide(); all, if there are none
};

struct TraceStep {
  std::string transition;
  std::map<std::string, Marking::Field> binding;  ///< for a step of a process, `self` and what it has chosen
  uint32_t line = 0;                              ///< these two only for a step of a process
  std::string statement = {};
};

struct PropertyResult {
  std::string name;
  std::optional<bool> holds;     ///< empty while unknown
  std::optional<int64_t> value;  ///< of a bound
  std::optional<std::vector<TraceStep>> trace;
  std::optional<uint64_t> loopStart;
  std::string reason = {};  ///< why it will stay unknown
  std::string method = {};  ///< these two only from decide()
  std::vector<std::string> proof = {};
};

/// Of one call, with the names that `--stats` gives.
struct Statistics {
  struct Tier {
    uint64_t known = 0, fresh = 0;
  };

  std::map<std::string, Tier> settledBy;
  uint64_t settlings = 0, scannedStates = 0, spills = 0, sortedRuns = 0, merges = 0, commits = 0;
  std::map<std::string, double> seconds, secondsAlone;  ///< by phase
};

struct Result {
  enum class Status : uint8_t { Complete, Decided, Stopped, ModelError };

  Status status = Status::Stopped;
  uint64_t states = 0, edges = 0, depth = 0, deadlocks = 0;
  std::vector<PropertyResult> properties;
  std::string modelError;
  std::vector<TraceStep> modelErrorTrace;
  std::string store;  ///< where the run is; empty if it was temporary and has finished
  Statistics statistics = {};
};

Result explore(const Model& model, const Options& options = {});
Result check(const Model& model, const Options& options = {});
/// Its counts say nothing about the model. To prove something it may fork, and reaps the child itself.
Result decide(const Model& model, const Options& options = {});

/// Uses only the options that `pidmc resume` takes.
Result resume(const std::string& store, const Options& options = {});

/// The result as of the store's last checkpoint. This and forEachStoredState() change nothing, and work
/// beside a live run.
Result readResult(const std::string& store);

/// Visits one state of each class, nearest first, until `visit` returns false.
void forEachStoredState(const std::string& store,
                        const std::function<bool(const Marking&, uint64_t depth)>& visit);

}  // namespace pidmc
