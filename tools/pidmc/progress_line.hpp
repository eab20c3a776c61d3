#pragma once

#include "search/supervisor.hpp"

namespace pidmc::cli {

/// Shows progress on standard error: one live line on a terminal, and a plain line now and then elsewhere.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  void show(const RunProgress& progress, const std::string& store);
  /// Prints a line of its own. Any thread may call it.
  void interject(const std::string& line) const;
  /// Likewise, before something else is printed.
  void makeRoom() const;
  void clear();

 private:
  std::string forecast(const std::string& store);

  bool terminal_, visible_ = false;
  double lastSeconds_ = 0, rate_ = 0, diskSeconds_ = -1, growthSeconds_ = 5;
  uint64_t lastStates_ = 0, diskBytes_ = 0;
  std::optional<std::pair<double, uint64_t>> firstDisk_;  ///< when it was first measured, and its bytes
  std::string forecast_;
};

}  // namespace pidmc::cli
