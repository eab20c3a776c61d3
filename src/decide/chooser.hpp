#pragma once

#include "decide/cursor.hpp"

namespace pidmc::deciding {

/// Chooses moves by one habit at a time. A uniform choice stays among the typical states; each of the other
/// habits is unfair in its own way, and so reaches other extremes.
class Chooser {
 public:
  enum class Habit : uint8_t {
    Uniform,
    Ranked,    ///< by a random order of the kinds, which soon runs in a circle
    Familiar,  ///< the kind that was taken most, which does too
    Repeat,    ///< the last kind for as long as possible
    Newest,    ///< what has just become possible, which follows one token
    Rare,      ///< the kind that was taken least
  };

  Chooser(Cursor& cursor, Random& random) : cursor_(cursor), random_(random) {}

  void adopt(Habit habit);
  void adoptAny();
  /// One that tends to close loops.
  void adoptCircling();

  /// An index into `moves`, which are some of the cursor's and not none.
  size_t choose(std::span<const Move> moves);
  /// Swaps one of `untried`, which are likewise, to their end and returns it: `preferred` if it is among
  /// them.
  Move pickLast(std::span<Move> untried, std::optional<Move> preferred);

 private:
  template <class Score>
  size_t bestOf(std::span<const Move> moves, size_t most, const Score& score);
  uint32_t& timesTaken(Move move);

  Cursor& cursor_;
  Random& random_;
  Habit habit_ = Habit::Uniform;
  uint64_t salt_ = 0, noise_ = 1;  ///< one choice in `noise_` is uniform
  std::optional<uint32_t> lastKind_;
  std::vector<uint32_t> taken_;
};

}  // namespace pidmc::deciding
