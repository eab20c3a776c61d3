#pragma once

#include "search/committer.hpp"

namespace pidmc {

/// The starts of layers that a manifest remembers, spread evenly over the states so far.
class Milestones {
 public:
  explicit Milestones(std::vector<Milestone> known) : all_(std::move(known)) {}

  /// Whether the search has got far enough past the last one.
  bool isDue(uint64_t states) const;
  /// Collective. `before` are the counters from when the search was opened.
  void add(const ActiveRun& run, const Snapshot& snapshot, const Counters& before);

  const std::vector<Milestone>& all() const { return all_; }

 private:
  static constexpr size_t kMost = 64;

  std::vector<Milestone> all_;
  size_t most_ = kMost;
};

/// Makes a record that of the last milestone that lies within `soundBytes` of each share's log, or else that
/// of a search that has not begun. What was decided without the search stays.
void goBackWithin(RunRecord& record, const Net& net, const std::vector<uint64_t>& soundBytes);

}  // namespace pidmc
