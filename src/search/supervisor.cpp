#include "search/supervisor.hpp"

namespace pidmc {
namespace {

using namespace std::chrono_literals;

constexpr auto kTick = 20ms;
constexpr auto kProgressEvery = 200ms;
/// mpirun follows SIGTERM with SIGKILL after a second, and the checkpoint has to be on disk by then.
constexpr auto kGrace = 500ms;

}  // namespace

Supervisor::Supervisor(Options options) : options_(std::move(options)) {
  noteCheckpoint();
  thread_ = std::thread(&Supervisor::watch, this);
}

Supervisor::~Supervisor() {
  {
    const std::lock_guard lock(mutex_);
    ending_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

/// The first checkpoints come sooner, so that a young run already has something to show and to resume.
void Supervisor::noteCheckpoint() {
  nextCheckpoint_ =
      Clock::now() + std::min(options_.checkpointEvery, std::max<std::chrono::milliseconds>(1s, elapsed()));
}

void Supervisor::hastenCheckpoint() { nextCheckpoint_ = std::min(nextCheckpoint_, Clock::now() + 1s); }

std::chrono::milliseconds Supervisor::elapsed() const {
  return std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - options_.start);
}

void Supervisor::setPhase(std::string phase) {
  update([&](RunProgress& progress) { progress.phase = std::move(phase); });
}

void Supervisor::update(const std::function<void(RunProgress&)>& change) {
  const std::lock_guard lock(mutex_);
  change(progress_);
}

void Supervisor::watch() {
  Clock::time_point requestedAt, reportedAt = Clock::now();
  for (;;) {
    const Clock::time_point now = Clock::now();
    if (!stopRequested_) {
      timedOut_ = options_.timeLimit && elapsed() >= *options_.timeLimit;
      stopRequested_ = timedOut_ || (options_.cancelled && options_.cancelled());
      requestedAt = now;
    } else if (now - requestedAt >= kGrace && !interrupt_.raised()) {
      interrupt_.raise();
      if (options_.onInterrupt) options_.onInterrupt(timedOut_);
    }
    tick_ = true;

    std::unique_lock lock(mutex_);
    if (wake_.wait_for(lock, kTick, [&] { return ending_; })) return;
    if (!options_.onProgress || now - reportedAt < kProgressEvery) continue;
    RunProgress progress = progress_;
    lock.unlock();
    progress.seconds = std::chrono::duration<double>(elapsed()).count();
    options_.onProgress(progress);
    reportedAt = now;
  }
}

}  // namespace pidmc
