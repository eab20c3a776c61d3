#include "search/stored_states.hpp"

#include <fmt/core.h>

namespace pidmc {

/// Goes through one share's log, a piece at a time.
class StoredStates::Walker {
 public:
  Walker(const StoredStates& states, uint32_t share) : states_(states), share_(share) {}

  /// Passes over pages, without reading more than their headers, while `before` holds for the page after
  /// them.
  template <class Before>
  void skipWhile(const Before& before) {
    for (storage::LogMark ahead = mark_; ahead.bytes < states_.end(share_).bytes;) {
      states_.interrupt_.check();
      const storage::LogMark start = ahead;
      if (!before(states_.log(share_).stepForward(ahead))) return;
      mark_ = start;
    }
  }

  bool advance() {
    if (layer_ == page_.layers.size()) {
      if (mark_.bytes >= states_.end(share_).bytes) return valid = false;
      const uint64_t offset = mark_.bytes;
      states_.log(share_).read(offset, states_.log(share_).stepForward(mark_), page_);
      layer_ = row_ = 0;
    }
    const auto [depth, count] = page_.layers[layer_++];
    piece = {depth,           share_, states_.firstNumber(share_) + page_.header.firstOrdinal + row_,
             page_.row(row_), count,  page_.header.width};
    row_ += count;
    return valid = true;
  }

  Piece piece{};
  bool valid = false;

 private:
  const StoredStates& states_;
  uint32_t share_;
  storage::LogMark mark_;
  storage::Page page_;
  size_t layer_ = 0, row_ = 0;
};

StoredStates::StoredStates(const storage::StoreDirectory& directory, const RunRecord& record,
                           const Interrupt& interrupt)
    : interrupt_(interrupt) {
  if (record.states() == 0) return;
  shares_ = record.shares;
  for (uint32_t share = 0; share < shares_.size(); ++share) {
    const std::string path = directory.sharePath(record.generation, share);
    if (!storage::exists(path)) {
      if (shares_.size() == 1)
        throw storage::StoreError(path + " is missing. Restore it, or start the run again");
      throw storage::StoreError(
          fmt::format("{} is missing. This needs all {} shares of the run; copy them into {} from the hosts "
                      "that hold them",
                      path, shares_.size(), directory.path()));
    }
    if (!storage::exists(storage::logPathIn(path)))
      throw storage::DamagedFile(storage::logPathIn(path), "it is missing");
    const std::string& log = logs_.emplace_back(storage::logPathIn(path), record.seedOf(share)).path();
    if (storage::fileSize(log) < end(share).bytes) throw storage::DamagedFile(log, "it is cut short");
    firstNumbers_.push_back(firstNumbers_.back() + end(share).states);
  }
}

size_t StoredStates::width() const {
  size_t widest = 1;
  for (const ShareRecord& share : shares_) widest = std::max<size_t>(widest, share.width);
  return widest;
}

uint64_t StoredStates::initialNumber() const {
  uint64_t number = 0;
  byDepth(0, [&](const Piece& piece) {
    number = piece.firstNumber;
    return false;
  });
  return number;
}

size_t StoredStates::expandedIn(const Piece& piece) const {
  const uint64_t firstUnexpanded = firstNumber(piece.share) + shares_[piece.share].cursor.ordinal;
  return std::clamp(firstUnexpanded, piece.firstNumber, piece.firstNumber + piece.count) - piece.firstNumber;
}

void StoredStates::byDepth(uint64_t firstDepth, const Visit& visit) const {
  std::deque<Walker> walkers;
  for (uint32_t share = 0; share < shares(); ++share) {
    Walker& walker = walkers.emplace_back(*this, share);
    walker.skipWhile([&](const storage::PageHeader& header) { return header.firstDepth < firstDepth; });
    walker.advance();
  }
  for (;;) {
    Walker* nearest = nullptr;
    for (Walker& walker : walkers) {
      if (walker.valid && (nearest == nullptr || walker.piece.depth < nearest->piece.depth))
        nearest = &walker;
    }
    if (nearest == nullptr || (nearest->piece.depth >= firstDepth && !visit(nearest->piece))) return;
    nearest->advance();
  }
}

void StoredStates::byNumber(uint64_t first, const Visit& visit) const {
  for (uint32_t share = 0; share < shares(); ++share) {
    if (first >= firstNumber(share + 1)) continue;
    Walker walker(*this, share);
    walker.skipWhile(
        [&](const storage::PageHeader& header) { return firstNumber(share) + header.firstOrdinal <= first; });
    while (walker.advance()) {
      Piece piece = walker.piece;
      const size_t skipped = std::min<uint64_t>(piece.count, first - std::min(first, piece.firstNumber));
      piece.firstNumber += skipped;
      piece.rows += skipped * piece.width;
      piece.count -= skipped;
      if (piece.count != 0 && !visit(piece)) return;
    }
  }
}

KeyView KeyFinder::keyOf(uint64_t number) {
  uint32_t share = 0;
  while (number >= states_.firstNumber(share + 1)) ++share;
  const uint64_t ordinal = number - states_.firstNumber(share);
  const storage::LogReader& log = states_.log(share);
  auto& [after, page] = places_[share];
  if (ordinal >= after.states || ordinal < page.header.firstOrdinal) {
    for (; after.states > ordinal; states_.interrupt_.check()) log.stepBack(after);
    for (; after.states <= ordinal; states_.interrupt_.check()) log.stepForward(after);
    log.read(after.bytes - after.lastPageBytes, page);
  }
  return page.key(ordinal - page.header.firstOrdinal);
}

}  // namespace pidmc
