#pragma once

#include <deque>

#include "search/active_run.hpp"
#include "search/exchange.hpp"
#include "search/vote.hpp"
#include "search/worker.hpp"

namespace pidmc {

/// This rank's workers. In a *round* they expand a batch of the frontier, and offer the successors to the
/// visited set or to the rank that owns them. Between rounds no key is on its way.
class Rounds {
 public:
  /// Nothing is known yet of what a state costs, and one may take long.
  static constexpr uint32_t kFirstBatch = 16;

  Rounds(ActiveRun& run, storage::StateLog& log);
  /// Before the first round. `exchangeMemory` is 0 for a single rank.
  void connect(storage::VisitedSet& visited, size_t exchangeMemory);

  /// Expands at most `batch` states of `layer` from the share's cursor on. Returns this rank's vote, with its
  /// wish for the next batch. Collective.
  Vote perform(ShareRecord& share, uint64_t layer, Edges edges, size_t batch);

  Counters counters() const;
  Findings findings() const;
  /// Tells every worker of every rank what the others have found, and returns that. Collective.
  const Findings& poolFindings();
  /// The keys that inlets dropped before they reached the table.
  uint64_t repeats() const;

 private:
  void expandUntilDue(ShareRecord& share, uint64_t most, size_t batch, const Worker::Layer& layer);
  void expand(ShareRecord& share, uint64_t most, const Worker::Layer& layer);
  uint32_t batchAfter(size_t batch) const;

  ActiveRun& run_;
  storage::StateLog& log_;
  storage::VisitedSet* visited_ = nullptr;
  std::optional<Exchange> exchange_;
  std::deque<Worker> workers_;
  storage::ThreadPool threadPool_;

  std::vector<uint64_t> rows_;
  std::chrono::duration<double> timePerState_ = std::chrono::microseconds(1);
  uint64_t peakStride_ = 0;
};

}  // namespace pidmc
