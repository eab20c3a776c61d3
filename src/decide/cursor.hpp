#pragma once

#include "decide/budget.hpp"
#include "search/trace_writer.hpp"

namespace pidmc::deciding {

/// Names an edge of the state that it leaves.
using Move = uint32_t;
using Moves = std::vector<Move>;

/// From the initial state.
struct Path {
  Moves moves;
  std::optional<size_t> loopStart;
};

/// Stands in one state of the model, or of a smaller net that does as well for some probes, which it numbers
/// as they were given. It starts in the initial state. One per thread; it may throw ModelError,
/// TokenGame::Overflow and Interrupted.
class Cursor {
 public:
  virtual ~Cursor() = default;

  /// Valid until the cursor moves.
  virtual const Moves& moves() = 0;
  /// How many edges those stand for.
  virtual uint64_t edges() { return moves().size(); }
  /// Enough of them to keep a path to where the probe holds, or is largest.
  virtual const Moves& stubbornMoves(size_t /*probe*/) { return moves(); }
  /// One that seems to help the probe to have that truth, or to grow.
  virtual std::optional<Move> helper(size_t /*probe*/, bool /*wanted*/, Random& /*random*/) {
    return std::nullopt;
  }
  /// The same for moves of different states that do much the same.
  virtual uint32_t kindOf(Move move) const = 0;
  virtual std::optional<Move> moveOfKind(uint32_t kind) = 0;
  /// The model's transition with which it starts.
  virtual uint32_t transitionOf(Move move) const = 0;

  virtual void take(Move move) = 0;
  /// Only right after take().
  virtual void takeBack() = 0;
  virtual void restart() = 0;

  /// Equal just for equal states. Valid until the next call of anything.
  virtual std::string_view key() = 0;
  virtual std::string_view keyAfter(Move move) = 0;
  virtual void jumpTo(std::string_view key) = 0;

  virtual Value valueOf(size_t probe) = 0;
  /// Smaller where the probe is nearer to holding, or is a larger number.
  virtual Value distance(size_t probe) = 0;
  /// Names each truth that holds here, unless it has been named before.
  virtual std::optional<uint32_t> nextHolding() = 0;

  /// That whose keys it is on, if it is.
  virtual const StateSpace* space() const { return nullptr; }
  /// Writes the model's steps. `goal` is a probe that holds at the end.
  virtual void write(const Path& path, std::optional<size_t> goal, TraceWriter& writer) = 0;
};

}  // namespace pidmc::deciding
