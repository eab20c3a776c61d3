#pragma once

#include <functional>
#include <span>

#include "storage/log_page.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {

/// Finds ascending candidates among the keys of pages, and *strikes* them. Nearly all other keys are turned
/// away by a bitmap, the sieve. Each block of candidates has a sieve of its own, and a page's keys ascend
/// too, so however many candidates there are, the sieve in use stays in the processor's first cache.
class CandidateJoin {
 public:
  /// Is told the places in a page of the keys that were struck.
  using Found = std::function<void(const Page& page, std::span<const uint32_t> rows)>;

  /// The candidates are `batch.first`.
  explicit CandidateJoin(Workspace batch);

  /// Returns the number of candidates in the page, which has their width. Threads may call it at the same
  /// time for different pages.
  size_t strike(const Page& page, const Found& found) const;

  /// Closes the gaps that struck candidates leave, which ends the join. Returns the number that is left.
  size_t dropStruck();

 private:
  template <class Width>
  size_t strikeStretch(const uint64_t* rows, uint32_t begin, uint32_t end, Width width,
                       uint32_t* struck) const;

  Workspace batch_;
  size_t blocks_;
  std::vector<uint64_t> ownScratch_;  ///< where the batch is too small to have the room
  uint64_t* sieve_;
  uint8_t* struck_;  ///< by candidate
};

}  // namespace pidmc::storage
