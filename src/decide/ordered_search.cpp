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
    try {
      search();
    } catch (const ModelError& error) {
      cursor_->jumpTo(states_[examined_]);
      attempt_.goalTable.fail(error, *cursor_, pathTo(examined_));
    }
  }

 private:
  void search() {
    states_.insert(cursor_->key());
    if (!admit(0, 0)) return;
    Moves moves;
    while (!open_.empty()) {
      if (!states_.hasRoom(attempt_.budget.memory, sizeof(Arrival) + sizeof(Entry)))
        return attempt_.giveUp(goal_);
      const uint32_t state = isStubborn_ ? ~open_.top().second : open_.top().second;
      open_.pop();
      cursor_->jumpTo(states_[examined_ = state]);
      moves = isStubborn_ ? cursor_->stubbornMoves(0) : cursor_->moves();
      for (const Move move : moves) {
        if (attempt_.budget.isSpentNow()) return;
        if (!states_.insert(cursor_->keyAfter(move)).second) continue;
        cursor_->take(move);
        if (!admit(state, move)) return;
        cursor_->takeBack();
      }
    }
    if (goal_.isNumber) {
      attempt_.goalTable.cap(goal_, goal_.best, {attempt_.method});
    } else {
      attempt_.goalTable.refute(goal_, {attempt_.method});
    }
  }

  struct Arrival {
    uint32_t from;
    Move move;
  };
  using Entry = std::pair<Value, uint32_t>;

  /// For the cursor's state, which is the newest. Returns false if it is the goal.
  bool admit(uint32_t from, Move move) {
    const uint32_t state = examined_ = static_cast<uint32_t>(arrivals_.size());
    arrivals_.push_back({from, move});
    const Value value = cursor_->valueOf(0);
    if (goal_.isNumber && value > goal_.best) attempt_.goalTable.raise(goal_, value);
    if (goal_.isNumber || value == 0) {
      open_.emplace(cursor_->distance(0), isStubborn_ ? ~state : state);
      return true;
    }
    attempt_.goalTable.reach(goal_, *cursor_, 0, pathTo(state), attempt_.method);
    return false;
  }

  Moves pathTo(uint32_t state) const {
    Moves path;
    for (; state != 0; state = arrivals_[state].from) path.push_back(arrivals_[state].move);
    return {path.rbegin(), path.rend()};
  }

  Attempt& attempt_;
  Goal& goal_;
  const bool isStubborn_;
  const std::unique_ptr<Cursor> cursor_;
  StateTable states_;
  uint32_t examined_ = 0;
  std::vector<Arrival> arrivals_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open_;
};

}  // namespace

void searchInOrder(Attempt& attempt, bool isStubborn) { OrderedSearch(attempt, isStubborn).run(); }

}  // namespace pidmc::deciding
