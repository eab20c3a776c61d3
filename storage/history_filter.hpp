#pragma once

#include "storage/candidate_join.hpp"

namespace pidmc::storage {

/// Delayed duplicate detection: drops from a batch of candidates those that are on disk already. Most repeat
/// a state of the last few layers, so the log is scanned backwards while that pays; RocksDB is then asked
/// about the rest. The costs of both are measured as the run goes.
class HistoryFilter {
 public:
  HistoryFilter(const LogReader& log, Crew& crew, const Poll& poll)
      : log_(log), crew_(crew), poll_(poll), pages_(crew.size()) {}

  /// `batch.first` holds `batch.rows` distinct candidates; `batch.second` has `scratchWords` words, at
  /// least 64 more than they take. Compares them with the log up to `history`, of which `index`, if not null,
  /// holds a prefix. About `expectedNew` will survive. Returns how many did, moved to the front.
  size_t dropKnown(Workspace batch, size_t scratchWords, LogMark history, const VisitedIndex* index,
                   double expectedNew);

  /// The states scanned only because the index lacked them, where asking it would have been cheaper.
  uint64_t avoidableScans = 0;

 private:
  size_t scan(const CandidateJoin& join, LogMark& unscanned, uint64_t downTo);
  void probe(const VisitedIndex& index, Workspace batch);

  const LogReader& log_;
  Crew& crew_;
  const Poll& poll_;
  std::vector<Page> pages_;
  double secondsPerScan_ = 2e-9;
  double secondsPerProbe_ = 2e-6;
};

}  // namespace pidmc::storage
