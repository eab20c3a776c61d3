#pragma once

#include <deque>
#include <functional>

#include "search/record.hpp"
#include "storage/store_directory.hpp"

namespace pidmc {

/// The committed states of all shares of a store, read as one. It writes nothing, so it works beside a live
/// run. A state's *number* is its ordinal in its share plus the sizes of the shares before.
class StoredStates {
 public:
  /// Neighbouring states of one layer and one share.
  struct Piece {
    KeyView key(size_t index) const { return {rows + index * width, width}; }

    uint64_t depth;
    uint32_t share;
    uint64_t firstNumber;
    const uint64_t* rows;
    size_t count, width;
  };
  /// Returns whether to go on.
  using Visit = std::function<bool(const Piece&)>;

  /// Throws storage::StoreError if a share is not there.
  StoredStates(const storage::StoreDirectory& directory, const RunRecord& record,
               const Interrupt& interrupt = Interrupt::never());

  uint32_t shares() const { return static_cast<uint32_t>(shares_.size()); }
  const storage::LogReader& log(uint32_t share) const { return logs_[share]; }
  storage::LogMark end(uint32_t share) const { return shares_[share].end; }
  uint64_t firstNumber(uint32_t share) const { return firstNumbers_[share]; }
  uint64_t size() const { return firstNumbers_.back(); }
  size_t width() const;
  uint64_t initialNumber() const;

  /// How many of the piece's states, from its start, have been expanded.
  size_t expandedIn(const Piece& piece) const;

  /// Visits the layers from `firstDepth` on, in order.
  void byDepth(uint64_t firstDepth, const Visit& visit) const;

  /// Visits the states from number `first` on, in the order of their numbers.
  void byNumber(uint64_t first, const Visit& visit) const;

 private:
  class Walker;
  friend class KeyFinder;

  const Interrupt& interrupt_;

  std::vector<ShareRecord> shares_;
  std::deque<storage::LogReader> logs_;
  std::vector<uint64_t> firstNumbers_{0};
};

/// Looks up keys by number. Numbers that lie close together are cheap, as those along a path do.
class KeyFinder {
 public:
  explicit KeyFinder(const StoredStates& states) : states_(states), places_(states.shares()) {}

  /// Valid until the next call.
  KeyView keyOf(uint64_t number);

 private:
  struct Place {
    storage::LogMark after;  ///< the end of `page`
    storage::Page page;
  };

  const StoredStates& states_;
  std::vector<Place> places_;
};

}  // namespace pidmc
