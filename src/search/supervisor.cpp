#include "search/supervisor.hpp"

#include <algorithm>
#include <utility>

namespace pidmc {
namespace {

using namespace std::chrono_literals;

/// About a round, so that a stop is heard at once.
constexpr auto kTick = 20ms;
/// As often as figures can be read.
constexpr auto kProgressEvery = 200ms;
/// mpirun follows SIGTERM with SIGKILL after a second, and the checkpoint has to be on disk by then.
constexpr auto kGrace = 500ms;

}  // namespace

Supervisor::Supervisor(Options options) : options_(std::move(options)) {
  interrupt_.requireRoom = options_.requireRoom;
  noteCheckpoint();
  thread_ = std::thread(&Supervisor::watch, this);
}

Supervisor::~Supervisor() {
  {
    const Lock lock(mutex_);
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

void Supervisor::endTurnAt(Clock::time_point end) {
  const Lock lock(mutex_);
  turnEnd_ = end;
  turnIsOver_ = false;
}

void Supervisor::hastenCheckpoint() { nextCheckpoint_ = std::min(nextCheckpoint_, Clock::now() + 1s); }

std::chrono::milliseconds Supervisor::elapsed() const {
  return std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - options_.start);
}

void Supervisor::setPhase(const std::string& phase, const std::string& detail) {
  timeAs(indexOf(phase));
  update([&](RunProgress& progress) { progress.phase = detail.empty() ? phase : phase + " " + detail; });
}

size_t Supervisor::indexOf(const std::string& phase) {
  const auto index =
      static_cast<size_t>(std::ranges::find(phaseTimes_, phase, &PhaseTime::phase) - phaseTimes_.begin());
  if (index == phaseTimes_.size()) phaseTimes_.push_back({phase});
  return index;
}

size_t Supervisor::timeAs(size_t phase) {
  const Clock::time_point now = Clock::now();
  const double seconds = std::chrono::duration<double>(now - std::exchange(timedSince_, now)).count();
  const double shared = storage::Occupancy::sharedSeconds();
  phaseTimes_[timedPhase_].seconds += seconds;
  phaseTimes_[timedPhase_].secondsAlone +=
      std::clamp(seconds - (shared - std::exchange(sharedSince_, shared)), 0.0, seconds);
  return std::exchange(timedPhase_, phase);
}

std::vector<PhaseTime> Supervisor::phaseTimes() {
  timeAs(timedPhase_);
  return phaseTimes_;
}

void Supervisor::update(const std::function<void(RunProgress&)>& change) {
  const Lock lock(mutex_);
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

    RunProgress progress;
    {
      const Lock lock(mutex_);
      if (!ending_) wake_.wait_for(mutex_, kTick);
      if (ending_) return;
      turnIsOver_ = Clock::now() >= turnEnd_;
      if (!options_.onProgress || now - reportedAt < kProgressEvery) continue;
      progress = progress_;
    }
    progress.seconds = std::chrono::duration<double>(elapsed()).count();
    options_.onProgress(progress);
    reportedAt = now;
  }
}

}  // namespace pidmc
