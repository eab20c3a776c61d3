#include "progress_line.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <utility>

#include "output/units.hpp"
#include "search/resources.hpp"

namespace pidmc::cli {
namespace {

size_t terminalColumns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
}

void write(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

ProgressLine::ProgressLine() : terminal_(isatty(STDERR_FILENO) != 0) {}

void ProgressLine::show(const RunProgress& progress, const std::string& store) {
  if (lastStates_ == 0) {
    lastStates_ = progress.states;
    lastSeconds_ = progress.seconds;
  }
  // A week's log should stay readable, so plain lines grow rarer.
  const double interval = terminal_ ? 0 : std::clamp(progress.seconds / 10, 2.0, 60.0);
  const double elapsed = progress.seconds - lastSeconds_;
  if (elapsed <= interval) return;
  const double rate = static_cast<double>(progress.states - std::min(progress.states, lastStates_)) / elapsed;
  rate_ = terminal_ && rate_ != 0 ? 0.9 * rate_ + 0.1 * rate : rate;
  lastStates_ = progress.states;
  lastSeconds_ = progress.seconds;
  if (progress.seconds - diskSeconds_ >= 1) {
    diskBytes_ = storage::treeSize(store);
    diskSeconds_ = progress.seconds;
    forecast_ = forecast(store);
  }
  if (!progress.growth.empty() && progress.seconds >= growthSeconds_) {
    clear();
    write("note: still growing: " + progress.growth + ". If that has no bound, the run will not end\n");
    growthSeconds_ = 8 * progress.seconds;
  }

  const auto number = [](uint64_t value) { return rounded(static_cast<double>(value)); };
  const std::string line =
      fmt::format("{}: {} states {}/s, frontier {}, depth {}, memory {}, disk {}{}", progress.phase,
                  number(progress.states), rounded(rate_), number(progress.frontier), progress.depth,
                  byteSize(residentBytes()), byteSize(diskBytes_), forecast_);
  write(terminal_ ? "\r" + line.substr(0, terminalColumns() - 1) + "\x1b[K"
                  : fmt::format("[{}] {}\n", duration(progress.seconds), line));
  visible_ = terminal_;
}

/// The store grows in leaps, so this goes by the whole invocation, once that is long enough to tell.
std::string ProgressLine::forecast(const std::string& store) {
  constexpr double kFewestSeconds = 10;
  if (!firstDisk_) firstDisk_ = {diskSeconds_, diskBytes_};
  const double seconds = diskSeconds_ - firstDisk_->first;
  std::error_code error;
  const std::filesystem::space_info space = std::filesystem::space(store, error);
  if (seconds < kFewestSeconds || diskBytes_ <= firstDisk_->second || error || space.capacity == 0) return {};
  return ", full in " + duration(seconds * static_cast<double>(space.available) /
                                 static_cast<double>(diskBytes_ - firstDisk_->second));
}

void ProgressLine::interject(const std::string& line) const {
  write((terminal_ ? "\r\x1b[K" : "") + line + "\n");
}

void ProgressLine::makeRoom() const {
  if (terminal_) write("\r\x1b[K");
}

void ProgressLine::clear() {
  if (std::exchange(visible_, false)) write("\r\x1b[K");
}

}  // namespace pidmc::cli
