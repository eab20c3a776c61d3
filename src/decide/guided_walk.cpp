// Walks that each head for one goal: by the transitions that feed it, or by the successor that is nearest.
#include "decide/chooser.hpp"
#include "decide/walker.hpp"

namespace pidmc::deciding {
namespace {

/// Of a few moves, since each has to be tried.
Move nearestMove(Cursor& cursor, size_t probe, Random& random) {
  constexpr size_t kMovesTried = 8;
  Moves tried;
  const Moves& all = cursor.moves();
  for (size_t count = 0, first = random() % all.size(); count < std::min(kMovesTried, all.size()); ++count)
    tried.push_back(all[all.size() <= kMovesTried ? (first + count) % all.size() : random() % all.size()]);
  Move nearest = tried[0];
  Value least = std::numeric_limits<Value>::max();
  for (const Move move : tried) {
    cursor.take(move);
    if (const Value distance = cursor.distance(probe); distance < least) {
      least = distance;
      nearest = move;
    }
    cursor.takeBack();
  }
  return nearest;
}

}  // namespace

void guidedWalk(Attempt& attempt) {
  Walker walker(attempt);
  Cursor& cursor = walker.cursor();
  Random& random = attempt.random;
  Chooser chooser(cursor, random);
  std::vector<RestartSizes> lengths(std::min<size_t>(attempt.goals.size(), 64),
                                    {kShortestWalk, kLongestWalk});
  for (size_t turn = random() % attempt.goals.size(); !attempt.budget.isSpent(); ++turn) {
    const size_t probe = turn % attempt.goals.size();
    const Goal& goal = *attempt.goals[probe];
    if (!goal.isOpen()) continue;
    walker.restart();
    chooser.adoptAny();
    const bool feeds = random() % 4 != 0;
    const uint64_t noise = uint64_t{2} << random() % 12;
    // A walk that is getting nearer is not cut short.
    const uint64_t patience = lengths[probe % lengths.size()].next();
    Value nearest = cursor.distance(probe);
    for (uint64_t step = 0, end = patience; step < end && goal.isOpen() && !walker.moves().empty(); ++step) {
      if (attempt.budget.isSpentNow()) return;
      std::optional<Move> move;
      if (random() % noise != 0) {
        if (feeds) move = cursor.helper(probe, true, random);
        if (!move) move = nearestMove(cursor, probe, random);
      }
      walker.take(move ? *move : walker.moves()[chooser.choose(walker.moves())]);
      if (step % 16 != 0) continue;
      if (const Value distance = cursor.distance(probe); distance < nearest) {
        nearest = distance;
        end = std::min(step + patience, kLongestWalk);
      }
    }
  }
}

}  // namespace pidmc::deciding
