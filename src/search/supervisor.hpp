#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <optional>
#include <string>
#include <thread>

#include "base/locking.hpp"
#include "model/interrupt.hpp"
#include "search/stats.hpp"
#include "storage/occupancy.hpp"

namespace pidmc {

using Clock = std::chrono::steady_clock;

struct RunProgress {
  std::string phase = "starting";
  uint64_t states = 0, edges = 0, frontier = 0, depth = 0;
  double seconds = 0;  ///< of this invocation
  std::string growth;  ///< what keeps growing, if anything does
};

/// Watches the clock and the user from a thread of its own, so that the search only has to read flags. A stop
/// is first requested; work that has not wound down soon afterwards is interrupted.
class Supervisor {
 public:
  struct Options {
    Clock::time_point start = Clock::now();
    std::optional<std::chrono::milliseconds> timeLimit;
    /// Little to lose in a run of days, and long enough for its syncs to cost next to nothing.
    std::chrono::milliseconds checkpointEvery{30'000};
    /// All are called on the supervisor's thread.
    std::function<bool()> cancelled;
    std::function<void(const RunProgress&)> onProgress;
    std::function<void(bool timedOut)> onInterrupt;
    std::chrono::milliseconds earlier{};      ///< the time of the run's earlier invocations
    std::function<void(size_t)> requireRoom;  ///< see Interrupt
  };

  /// Counts the time of a scope towards a phase of its own, which is too short to be shown.
  class Interlude {
   public:
    Interlude(Supervisor& supervisor, const std::string& phase)
        : supervisor_(supervisor), interrupted_(supervisor.timeAs(supervisor.indexOf(phase))) {}
    Interlude(const Interlude&) = delete;
    ~Interlude() { supervisor_.timeAs(interrupted_); }

   private:
    Supervisor& supervisor_;
    size_t interrupted_;
  };

  explicit Supervisor(Options options);
  ~Supervisor();

  /// By the user or the time limit, or because the turn is over.
  bool stopRequested() const { return isCancelled() || turnIsOver_.load(std::memory_order_relaxed); }
  bool isCancelled() const { return stopRequested_.load(std::memory_order_relaxed); }
  /// Asks the work at hand to pause at that time. It is never interrupted for that.
  void endTurnAt(Clock::time_point end);
  bool timedOut() const { return timedOut_; }
  const Interrupt& interrupt() const { return interrupt_; }
  std::function<void()> poll() const {
    return [this] { interrupt_.check(); };
  }

  /// True about every 20 ms: the time for housekeeping.
  bool takeTick() { return tick_.load(std::memory_order_relaxed) && tick_.exchange(false); }

  bool checkpointDue(Clock::duration since = {}) const { return Clock::now() >= nextCheckpoint_ + since; }
  void noteCheckpoint();
  /// There is a verdict to save.
  void hastenCheckpoint();
  std::chrono::milliseconds elapsed() const;
  uint64_t millisecondsOfRun() const { return static_cast<uint64_t>((options_.earlier + elapsed()).count()); }
  std::optional<Clock::duration> timeLeft() const {
    return options_.timeLimit ? std::optional(*options_.timeLimit - elapsed()) : std::nullopt;
  }

  /// Shows `phase`, followed by `detail`, and counts the time from now on towards it.
  void setPhase(const std::string& phase, const std::string& detail = {});
  std::vector<PhaseTime> phaseTimes();
  void update(const std::function<void(RunProgress&)>& change);

 private:
  void watch();
  size_t indexOf(const std::string& phase);
  /// Returns the phase that was timed so far.
  size_t timeAs(size_t phase);

  Options options_;
  Clock::time_point nextCheckpoint_;
  Interrupt interrupt_;
  std::atomic<bool> stopRequested_ = false, timedOut_ = false, tick_ = false, turnIsOver_ = false;

  std::vector<PhaseTime> phaseTimes_{{"starting"}};
  size_t timedPhase_ = 0;
  Clock::time_point timedSince_ = options_.start;
  double sharedSince_ = storage::Occupancy::sharedSeconds();

  Mutex mutex_;
  std::condition_variable_any wake_;
  bool ending_ PIDMC_GUARDED_BY(mutex_) = false;
  Clock::time_point turnEnd_ PIDMC_GUARDED_BY(mutex_) = Clock::time_point::max();
  RunProgress progress_ PIDMC_GUARDED_BY(mutex_);
  std::thread thread_;
};

}  // namespace pidmc
