#include "decide/error_search.hpp"

#include "decide/state_table.hpp"
#include "model/analysis.hpp"
#include "structure/token_game.hpp"

namespace pidmc::deciding {
namespace {

/// About a fifth of a second, in words of keys that are made. Each state and edge costs some more besides.
constexpr uint64_t kErrorSearchWork = 4'000'000, kWorkOfEdge = 4;
/// A key has only the number of equal threads, and each step on the way may have started one.
constexpr uint64_t kThreadsPerWord = 8;

/// Whether it gives only what the place can hold.
bool staysInside(const Net& net, const Transition& transition, const Expr& argument, const Domain& column) {
  if (column.kind != Domain::Kind::Int || !column.isFinite()) return true;
  if (argument.op != Op::Variable) return argument.op == Op::Constant && column.holds(argument.value);
  const Variable& variable = transition.variables[argument.index()];
  if (variable.chosen || variable.loop) return includes(column, variable.domain);
  return std::ranges::any_of(transition.takes, [&](const Arc& arc) {
    const auto own = static_cast<size_t>(std::ranges::find(arc.arguments, argument) - arc.arguments.begin());
    return arc.binds() && own < arc.arguments.size() && includes(column, net.places[arc.place].columns[own]);
  });
}

/// True of most nets. No search gets to 2^63 tokens by weights that fit 32 bits.
bool cannotFail(const Net& net) {
  return !net.isProgram && std::ranges::all_of(net.transitions, [&](const Transition& transition) {
    bool fails = false;
    forEachExpression(transition, [&](const Expr& expr) { fails = fails || mayFail(expr); });
    for (const auto* arcs : {&transition.takes, &transition.reads, &transition.gives, &transition.absents}) {
      for (const Arc& arc : *arcs)
        fails =
            fails || arc.weight.op != Op::Constant || arc.weight.value < 0 || arc.weight.value > UINT32_MAX;
    }
    for (const Arc& arc : transition.gives) {
      for (size_t column = 0; column < arc.arguments.size(); ++column)
        fails = fails ||
                !staysInside(net, transition, arc.arguments[column], net.places[arc.place].columns[column]);
    }
    return !fails;
  });
}

class ErrorHunt {
 public:
  ErrorHunt(Subject& subject, GoalTable& goalTable)
      : goalTable_(goalTable), hasThreads_(usesPids(subject.net())) {
    Focus focus{.keeps = Focus::Keeps::Edges};
    for (Goal* goal : goalTable.openGoals()) {
      if (goal->property == kNoIndex || !subject.net().properties[goal->property].isWatched) continue;
      watched_ = goal;
      focus.probes = {goal->probe()};
    }
    cursor_ = subject.cursorFor(focus);
  }

  ErrorSearch run(size_t memory, const Interrupt& interrupt) {
    states_.insert(cursor_->key());
    for (uint32_t state = 0; state < states_.size(); ++state) {
      interrupt.check();
      if (work_ > kErrorSearchWork || !states_.hasRoom(memory, sizeof(Arrival)))
        return ErrorSearch::FoundNone;
      try {
        expand(state);
      } catch (const ModelError& error) {
        cursor_->jumpTo(states_[state]);
        goalTable_.fail(error, *cursor_, pathTo(state));
        return ErrorSearch::FoundNone;
      }
    }
    if (watched_ != nullptr && watched_->isOpen()) goalTable_.refute(*watched_, {std::string(Job::kSearch)});
    return ErrorSearch::RuledOut;
  }

 private:
  struct Arrival {
    uint32_t from;
    Move move;
    uint32_t depth;
  };

  void expand(uint32_t state) {
    cursor_->jumpTo(states_[state]);
    const uint32_t depth = arrivals_[state].depth;
    work_ += (2 + cursor_->edges()) * (kWorkOfEdge + states_[state].size() / sizeof(uint64_t) +
                                       (hasThreads_ ? depth / kThreadsPerWord : 0));
    for (const Move move : Moves(cursor_->moves())) {
      if (states_.insert(cursor_->keyAfter(move)).second) arrivals_.push_back({state, move, depth + 1});
    }
    if (watched_ != nullptr && watched_->isOpen() && cursor_->valueOf(0) != 0)
      goalTable_.reach(*watched_, *cursor_, 0, pathTo(state), std::string(Job::kSearch));
  }

  Moves pathTo(uint32_t state) const {
    Moves path;
    for (; state != 0; state = arrivals_[state].from) path.push_back(arrivals_[state].move);
    return {path.rbegin(), path.rend()};
  }

  GoalTable& goalTable_;
  const bool hasThreads_;
  Goal* watched_ = nullptr;
  std::unique_ptr<Cursor> cursor_;
  StateTable states_;
  std::vector<Arrival> arrivals_{{}};
  uint64_t work_ = 0;
};

}  // namespace

ErrorSearch searchForErrors(Subject& subject, GoalTable& goalTable, size_t memory,
                            const Interrupt& interrupt) {
  if (cannotFail(subject.net())) return ErrorSearch::RuledOut;
  try {
    return ErrorHunt(subject, goalTable).run(memory, interrupt);
  } catch (const TokenGame::Overflow&) {
    return ErrorSearch::FoundNone;
  }
}

}  // namespace pidmc::deciding
