#include "decide/ordered_search.hpp"

#include <queue>

#include "decide/state_table.hpp"

namespace pidmc::deciding {
namespace {

class OrderedSearch {
 public:
  OrderedSearch(Attempt& attempt, bool isStubborn)
      : attempt_(attempt),
        goal_(*attempt.goals[0]),
        isStubborn_(isStubborn),
        cursor_(attempt.subject.cursorFor({attempt.probes(),
                                           isStubborn ? Focus::Keeps::StubbornGoals : Focus::Keeps::Goals,
                                           attempt.others})) {}

  void run() {
    states_.insert(cursor_->key());
    if (!admit(0, 0)) return;
    Moves moves;
    while (!open_.empty()) {
      if (!states_.hasRoom(attempt_.budget.memory, sizeof(Arrival) + sizeof(Entry)))
        return attempt_.giveUp(goal_);
      const uint32_t state = isStubborn_ ? ~open_.top().second : open_.top().second;
      open_.pop();
      cursor_->jumpTo(states_[state]);
      moves = isStubborn_ ? cursor_->stubbornMoves(0) : cursor_->moves();
      for (const Move move : moves) {
        if (attempt_.budget.isSpentNow()) return;
        if (!states_.insert(cursor_->keyAfter(move)).second) continue;
        cursor_->take(move);
        if (!admit(state, move)) return;
        cursor_->takeBack();
      }
    }
    goal_.isNumber ? attempt_.board.cap(goal_, goal_.best, {attempt_.method})
                   : attempt_.board.refute(goal_, {attempt_.method});
  }

 private:
  struct Arrival {
    uint32_t from;
    Move move;
  };
  using Entry = std::pair<Value, uint32_t>;

  /// For the cursor's state, which is the newest. Returns false if it is the goal.
  bool admit(uint32_t from, Move move) {
    const auto state = static_cast<uint32_t>(arrivals_.size());
    arrivals_.push_back({from, move});
    const Value value = cursor_->valueOf(0);
    if (goal_.isNumber && value > goal_.best) attempt_.board.raise(goal_, value);
    if (goal_.isNumber || value == 0)
      return open_.emplace(cursor_->distance(0), isStubborn_ ? ~state : state), true;
    Moves path;
    for (uint32_t at = state; at != 0; at = arrivals_[at].from) path.push_back(arrivals_[at].move);
    attempt_.board.reach(goal_, *cursor_, 0, {path.rbegin(), path.rend()}, attempt_.method);
    return false;
  }

  Attempt& attempt_;
  Goal& goal_;
  const bool isStubborn_;
  const std::unique_ptr<Cursor> cursor_;
  StateTable states_;
  std::vector<Arrival> arrivals_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open_;
};

}  // namespace

void searchInOrder(Attempt& attempt, bool isStubborn) { OrderedSearch(attempt, isStubborn).run(); }

}  // namespace pidmc::deciding
