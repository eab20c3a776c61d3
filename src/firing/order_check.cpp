// All orders are tried at once. After k rounds, what matters of an order is which elements it has done and
// what has come of them, and orders that agree on that go on as one. Elements whose round changes nothing,
// wherever it is tried, are left out.
#include "firing/order_check.hpp"

#include <algorithm>
#include <set>

namespace pidmc {
namespace {

/// Enough for 14 elements that all do something, and about a second of work.
constexpr uint64_t kMostTrialRounds = uint64_t{1} << 17;

class OrderCheck {
 public:
  OrderCheck(const LoopEntry& loop, const Interrupt& interrupt)
      : loop_(loop),
        head_(loop.transition.body[loop.instruction]),
        state_(loop.state),
        variables_(loop.variables, loop.variables + loop.transition.scratch),
        ran_(state_.net->statements.size()),
        paths_(state_, ran_, interrupt) {}

  void run(std::vector<Value> idle) {
    const Outcomes start{outcomeAt(head_.index)};
    for (std::vector<Value> busy; !triesAllOrders(start, busy, idle);) continue;
  }

 private:
  /// The instruction at which a path has stopped, and then the cells and the tokens.
  using Outcome = std::vector<Value>;
  using Outcomes = std::multiset<Outcome>;

  Outcome outcomeAt(uint32_t at) {
    const Instruction& reached = loop_.transition.body[at];
    if (reached.kind == Instruction::Kind::Assert && at > loop_.instruction && at < head_.index)
      return {kNull};
    Outcome outcome{at};
    outcome.insert(outcome.end(), state_.cells.begin(), state_.cells.end());
    for (size_t local = 0; local < head_.liveAfter.size(); ++local) {
      const size_t cell = loop_.runner.frame + local;
      if (!head_.liveAfter[local] && !isObserved(local)) outcome[1 + cell] = loop_.state.cells[cell];
    }
    for (const Bag& bag : state_.places) {
      outcome.push_back(static_cast<Value>(bag.size()));
      outcome.insert(outcome.end(), bag.row(0), bag.row(bag.size()));
    }
    return outcome;
  }

  bool isObserved(size_t local) const {
    const Net& net = *state_.net;
    return loop_.transition.isStep() &&
           net.processes[net.points[loop_.transition.point].process].locals[local].observed;
  }

  void restore(const Outcome& outcome) {
    const Value* next = outcome.data() + 1;
    for (Value& cell : state_.cells) cell = *next++;
    for (Bag& bag : state_.places) {
      bag.clear();
      for (Value rows = *next++; rows > 0; --rows, next += bag.arity() + 1) bag.add(next, next[bag.arity()]);
    }
  }

  Outcomes afterRound(const Outcomes& before, Value element) {
    Outcomes after;
    for (const Outcome& outcome : before) {
      if (outcome[0] != head_.index) {
        after.insert(outcome);
        continue;
      }
      if (++rounds_ > kMostTrialRounds) {
        throw ModelError(head_.at,
                         "too many orders to tell whether this loop's result depends on them; let each round "
                         "change only its own entries, or add to a sum or a set");
      }
      restore(outcome);
      variables_[head_.variable] = element;
      paths_.runWithin(loop_.transition, loop_.runner, variables_.data(),
                       {loop_.instruction + 1, head_.index}, [&](uint32_t at) {
                         after.insert(outcomeAt(at));
                         return true;
                       });
    }
    return after;
  }

  /// Returns false if it has found that an idle element is busy, and must start again.
  bool triesAllOrders(const Outcomes& start, std::vector<Value>& busy, std::vector<Value>& idle) {
    using Progress = std::pair<std::vector<bool>, Outcomes>;
    std::set<Progress> reached{{std::vector<bool>(busy.size()), start}};
    for (size_t done = 0;; ++done) {
      std::set<Progress> further;
      for (const Progress& progress : reached) {
        const Outcomes& outcomes = progress.second;
        const auto woken = std::partition(idle.begin(), idle.end(), [&](Value element) {
          return afterRound(outcomes, element) == outcomes;
        });
        if (woken != idle.end()) {
          busy.insert(busy.end(), woken, idle.end());
          idle.erase(woken, idle.end());
          return false;
        }
        for (size_t index = 0; index < busy.size(); ++index) {
          std::vector<bool> taken = progress.first;
          if (taken[index]) continue;
          taken[index] = true;
          further.emplace(std::move(taken), afterRound(outcomes, busy[index]));
        }
      }
      if (done == busy.size()) break;
      reached = std::move(further);
    }
    if (reached.size() == 1) return true;
    throw ModelError(
        head_.at,
        "the result of this loop depends on the order of its values, which have none; use 'choose' "
        "to pick one, or make the rounds independent");
  }

  const LoopEntry& loop_;
  const Instruction& head_;
  State state_;
  std::vector<Value> variables_;
  std::vector<uint8_t> ran_;
  PathEnumerator paths_;
  uint64_t rounds_ = 0;
};

}  // namespace

void requireAnyOrder(const LoopEntry& loop, const std::vector<Value>& elements, const Interrupt& interrupt) {
  if (elements.size() > 1) OrderCheck(loop, interrupt).run(elements);
}

}  // namespace pidmc
