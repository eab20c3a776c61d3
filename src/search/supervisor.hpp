#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "model/interrupt.hpp"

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
    std::chrono::milliseconds checkpointEvery{30'000};
    /// All are called on the supervisor's thread.
    std::function<bool()> cancelled;
    std::function<void(const RunProgress&)> onProgress;
    std::function<void(bool timedOut)> onInterrupt;
  };

  explicit Supervisor(Options options);
  ~Supervisor();

  bool stopRequested() const { return stopRequested_.load(std::memory_order_relaxed); }
  bool timedOut() const { return timedOut_; }
  const Interrupt& interrupt() const { return interrupt_; }
  std::function<void()> poll() const {
    return [this] { interrupt_.check(); };
  }

  /// True about every 20 ms: the time for housekeeping.
  bool takeTick() { return tick_.load(std::memory_order_relaxed) && tick_.exchange(false); }

  bool checkpointDue() const { return Clock::now() >= nextCheckpoint_; }
  void noteCheckpoint();
  /// There is a verdict to save.
  void hastenCheckpoint();
  std::chrono::milliseconds elapsed() const;

  void setPhase(std::string phase);
  void update(const std::function<void(RunProgress&)>& change);

 private:
  void watch();

  Options options_;
  Clock::time_point nextCheckpoint_;
  Interrupt interrupt_;
  std::atomic<bool> stopRequested_ = false, timedOut_ = false, tick_ = false;

  std::mutex mutex_;
  std::condition_variable wake_;
  bool ending_ = false;
  RunProgress progress_;
  std::thread thread_;
};

}  // namespace pidmc
