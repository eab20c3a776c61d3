#include "decide/chooser.hpp"

namespace pidmc::deciding {

void Chooser::adopt(Habit habit) {
  habit_ = habit;
  salt_ = random_();
  noise_ = std::numeric_limits<uint64_t>::max();
  if (habit == Habit::Familiar) taken_.clear();
}

void Chooser::adoptAny() {
  adopt(static_cast<Habit>(random_() % 6));
  // Without noise, a habit that runs in circles would waste the walk.
  noise_ = uint64_t{4} << random_() % 8;
}

void Chooser::adoptCircling() { adopt(random_() % 2 == 0 ? Habit::Ranked : Habit::Familiar); }

uint32_t& Chooser::timesTaken(Move move) {
  const uint32_t kind = cursor_.kindOf(move);
  if (kind >= taken_.size()) taken_.resize(kind + 1);
  return taken_[kind];
}

/// Of at most `most` moves in a row, from a random one on.
template <class Score>
size_t Chooser::bestOf(std::span<const Move> moves, size_t most, const Score& score) {
  size_t best = random_() % moves.size();
  auto highest = score(moves[best]);
  for (size_t index = best, left = std::min(most, moves.size()); --left > 0;) {
    index = index + 1 == moves.size() ? 0 : index + 1;
    if (const auto own = score(moves[index]); own > highest) {
      highest = own;
      best = index;
    }
  }
  return best;
}

size_t Chooser::choose(std::span<const Move> moves) {
  constexpr size_t kSample = 32, kLargeSample = 2048;
  size_t chosen = 0;
  switch (random_() % noise_ == 0 ? Habit::Uniform : habit_) {
    case Habit::Uniform: chosen = random_() % moves.size(); break;
    case Habit::Ranked:
      chosen = bestOf(moves, kLargeSample, [&](Move move) {
        const uint64_t mixed = (cursor_.kindOf(move) + salt_) * 0x9E3779B97F4A7C15ULL;
        return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93ULL;
      });
      break;
    case Habit::Familiar:
      chosen = bestOf(moves, kLargeSample, [&](Move move) { return timesTaken(move); });
      break;
    case Habit::Repeat:
      chosen = bestOf(moves, kLargeSample, [&](Move move) { return cursor_.kindOf(move) == lastKind_; });
      break;
    case Habit::Newest: chosen = moves.size() - 1 - random_() % std::min<size_t>(2, moves.size()); break;
    case Habit::Rare: chosen = bestOf(moves, kSample, [&](Move move) { return ~timesTaken(move); }); break;
  }
  lastKind_ = cursor_.kindOf(moves[chosen]);
  ++timesTaken(moves[chosen]);
  return chosen;
}

Move Chooser::pickLast(std::span<Move> untried, std::optional<Move> preferred) {
  if (untried.size() == 1) return untried.back();
  auto index = preferred ? static_cast<size_t>(std::ranges::find(untried, *preferred) - untried.begin())
                         : untried.size();
  if (index == untried.size()) {
    cursor_.moves();  // A cursor that has jumped knows the kinds of its moves only once it has listed them.
    index = choose(untried);
  }
  std::swap(untried[index], untried.back());
  return untried.back();
}

}  // namespace pidmc::deciding
