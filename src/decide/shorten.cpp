#include "decide/shorten.hpp"

#include "decide/state_table.hpp"

namespace pidmc::deciding {
namespace {

std::optional<Moves> breadthFirst(Cursor& cursor, size_t probe) {
  Budget budget = Budget::brief();
  StateTable states;
  std::vector<std::pair<uint32_t, Move>> arrivals(1);
  cursor.restart();
  states.insert(cursor.key());
  for (uint32_t next = 0; next < states.size() && !budget.isSpent(); ++next) {
    cursor.jumpTo(states[next]);
    if (cursor.valueOf(probe) != 0) {
      Moves moves;
      for (; next != 0; next = arrivals[next].first) moves.push_back(arrivals[next].second);
      return Moves(moves.rbegin(), moves.rend());
    }
    for (const Move move : cursor.moves()) {
      if (states.insert(cursor.keyAfter(move)).second) arrivals.emplace_back(next, move);
      if (budget.isSpentNow()) return std::nullopt;
    }
  }
  return std::nullopt;
}

/// Replays the kinds of moves that `isKept` and that are possible, and returns those if they reach the goal.
template <class Kept>
bool replays(Cursor& cursor, size_t probe, Moves& moves, std::vector<uint32_t>& kinds, const Kept& isKept) {
  Moves taken;
  std::vector<uint32_t> takenKinds;
  cursor.restart();
  for (size_t step = 0; step < kinds.size(); ++step) {
    const std::optional<Move> move = isKept(step) ? cursor.moveOfKind(kinds[step]) : std::nullopt;
    if (!move) continue;
    cursor.take(taken.emplace_back(*move));
    takenKinds.push_back(kinds[step]);
    if (cursor.valueOf(probe) == 0) continue;
    moves.swap(taken);
    kinds.swap(takenKinds);
    return true;
  }
  return false;
}

/// Tries to do without ever shorter stretches. What depended on one is then impossible, and is left out too.
void dropStretches(Cursor& cursor, size_t probe, Moves& moves) {
  std::vector<uint32_t> kinds;
  cursor.restart();
  for (const Move move : moves) {
    cursor.moves();
    kinds.push_back(cursor.kindOf(move));
    cursor.take(move);
  }
  Budget budget = Budget::brief();
  for (size_t length = (moves.size() + 1) / 2; length > 0; length /= 2) {
    for (size_t first = 0; first < moves.size();) {
      if (budget.isSpent()) return;
      if (!replays(cursor, probe, moves, kinds,
                   [&](size_t step) { return step < first || step >= first + length; }))
        first += length;
    }
  }
}

}  // namespace

Moves withoutLoops(Cursor& cursor, const Moves& moves) {
  constexpr size_t kMostBytes = size_t{16} << 20;
  StateTable states;
  std::vector<uint32_t> visited;
  std::vector<size_t> lastVisits;
  cursor.restart();
  for (size_t step = 0;; cursor.take(moves[step++])) {
    if (!states.hasRoom(kMostBytes, sizeof(size_t))) return moves;
    visited.push_back(states.insert(cursor.key()).first);
    lastVisits.resize(states.size());
    lastVisits[visited.back()] = step;
    if (step == moves.size()) break;
  }
  Moves kept;
  for (size_t step = lastVisits[0]; step < moves.size(); step = lastVisits[visited[step + 1]])
    kept.push_back(moves[step]);
  return kept;
}

Moves shortened(Cursor& cursor, size_t probe, Moves moves) {
  try {
    if (std::optional<Moves> shortest = breadthFirst(cursor, probe)) return *shortest;
    moves = withoutLoops(cursor, moves);
    dropStretches(cursor, probe, moves);
  } catch (const ModelError&) {
    return moves;  // It lies off the path.
  }
  return moves;
}

}  // namespace pidmc::deciding
