#pragma once

#include "storage/index_builder.hpp"

namespace pidmc::storage {

/// Finds candidates among a stream of keys, and *strikes* them by zeroing their first word. Nearly all other
/// keys are turned away by a small bitmap, the sieve.
class CandidateJoin {
 public:
  /// The candidates are `batch.first`. Uses up to `scratchWords` words of `batch.second`.
  CandidateJoin(Workspace batch, size_t scratchWords, Crew& crew, const Poll& poll);

  /// Strikes the candidates that are in the page, and returns their number. Threads may call it at the same
  /// time for different pages.
  size_t strike(const Page& page) const;

 private:
  /// A candidate's index plus 1 in the low bits, and bits of its hash in the others.
  using Slot __attribute__((may_alias)) = uint32_t;

  template <class Target, class Fill>
  void forEachHash(const Target& target, const Fill& fill, const Poll& poll) const;
  template <class Width>
  size_t strikeStretch(const uint64_t* rows, size_t count, Width width) const;
  template <class Width>
  bool strikeRow(const uint64_t* row, Width width, uint64_t hash, size_t slot) const;

  uint32_t tagOf(uint64_t hash) const { return static_cast<uint32_t>(hash) & ~indexMask_; }
  size_t after(size_t slot) const { return slot + 1 == slotCount_ ? 0 : slot + 1; }
  size_t firstWithTag(size_t slot, uint64_t hash) const;
  uint64_t* candidateIn(size_t slot) const;

  Workspace batch_;
  size_t slotCount_, sieveWords_;
  uint32_t indexMask_;
  uint64_t* sieve_;
  Slot* slots_;
};

/// Closes the gaps that struck rows leave in `batch.first`, and returns the number of rows left.
size_t dropStruck(Workspace batch);

}  // namespace pidmc::storage
