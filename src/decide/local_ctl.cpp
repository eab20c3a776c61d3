// CTL from the initial state on, by depth-first searches that look only at the states they need. A search
// that runs out of its allowance says "unknown", and the one that asked goes on elsewhere: a witness that is
// hard to confirm in one state is often easy in another. Whatever is found for certain is kept for later
// searches.
#include "decide/chooser.hpp"
#include "decide/method.hpp"
#include "decide/state_table.hpp"

namespace pidmc::deciding {
namespace {

Truth truthOfBool(bool truth) { return truth ? Truth::True : Truth::False; }
Truth flipped(Truth truth, bool flips) {
  return truth == Truth::Unknown || !flips ? truth : truthOfBool(truth == Truth::False);
}

/// A formula in terms of And, EX, EU and EG.
class Formulas {
 public:
  enum class Kind : uint8_t { Atom, All, Next, Until, Globally };
  struct Reference {
    Reference operator!() const { return {node, !isNegated}; }
    uint32_t node;
    bool isNegated = false;
  };
  struct Node {
    Kind kind;
    std::vector<Reference> operands;
    uint32_t atom = 0;
  };

  Formulas(const Expr& formula, const Atoms& atoms) : atoms_(atoms) { root = convert(formula); }

  std::vector<Node> nodes;
  Reference root{};

 private:
  Reference add(Kind kind, std::vector<Reference> operands, uint32_t atom = 0) {
    // What needs no search is asked first.
    if (kind == Kind::All)
      std::ranges::stable_partition(operands,
                                    [&](Reference part) { return nodes[part.node].kind == Kind::Atom; });
    nodes.push_back({kind, std::move(operands), atom});
    return {static_cast<uint32_t>(nodes.size() - 1)};
  }

  Reference convert(const Expr& expr) {
    if (!isTemporal(expr)) {
      const Atoms::Literal literal = atoms_.find(expr);
      return {add(Kind::Atom, {}, literal.atom).node, !literal.positive};
    }
    const bool isQuantified = expr.op == Op::AllPaths || expr.op == Op::SomePath;
    std::vector<Reference> parts;
    for (const Expr& operand : isQuantified ? expr.operands[0].operands : expr.operands)
      parts.push_back(convert(operand));
    if (isQuantified) return quantified(expr.op == Op::SomePath, expr.operands[0].op, parts[0], parts.back());
    if (expr.op == Op::Not) return !parts[0];
    if (expr.op == Op::And) return add(Kind::All, parts);
    if (expr.op == Op::Implies) parts[0] = !parts[0];
    for (Reference& part : parts) part = !part;
    return !add(Kind::All, parts);
  }

  Reference quantified(bool isSome, Op op, Reference first, Reference last) {
    const auto eventually = [&](Reference goal) { return add(Kind::Until, {add(Kind::All, {}), goal}); };
    switch (op) {
      case Op::Next: return isSome ? add(Kind::Next, {last}) : !add(Kind::Next, {!last});
      case Op::Finally: return isSome ? eventually(last) : !add(Kind::Globally, {!last});
      case Op::Globally: return isSome ? add(Kind::Globally, {last}) : !eventually(!last);
      default: break;
    }
    if (isSome) return add(Kind::Until, {first, last});
    const Reference givesWay = add(Kind::Until, {!last, add(Kind::All, {!first, !last})});
    return add(Kind::All, {!givesWay, !add(Kind::Globally, {!last})});
  }

  const Atoms& atoms_;
};

class LocalEvaluator {
 public:
  LocalEvaluator(Attempt& attempt, Cursor& cursor, const Formulas& formulas)
      : attempt_(attempt),
        cursor_(cursor),
        formulas_(formulas),
        random_(attempt.random),
        notes_(formulas.nodes.size()) {
    states_.insert(cursor.key());
  }

  Truth evaluateWithin(uint64_t allowance) {
    ++episode_;
    shift_ = static_cast<unsigned>(1 + random_() % static_cast<unsigned>(std::bit_width(allowance) - 3));
    return evaluate(formulas_.root, 0, allowance);
  }

  bool hasRoom() const {
    return states_.hasRoom(attempt_.budget.memory - std::min(attempt_.budget.memory, 3 * bytes_), 0);
  }

  /// If the whole formula is an Until or its negation, and that holds: the way to its goal.
  std::optional<Moves> witness;

 private:
  using Kind = Formulas::Kind;
  using Reference = Formulas::Reference;

  struct Mark {
    Truth truth = Truth::Unknown;
    bool isOnStack = false;
    uint32_t search = 0, episode = 0;  ///< the last that has seen the state, and that has failed to decide it
  };
  struct Notes {
    std::vector<Mark> marks;  ///< by state
    uint32_t searches = 0;
    std::optional<Chooser> chooser;
  };
  struct Frame {
    uint32_t state;
    size_t firstMove;  ///< those from there on are untried
    Move arrival;
    bool isFresh = true;
  };
  /// One for the truth of an Until or a Globally in one state.
  struct Search {
    uint32_t node, number;
    uint64_t inner;  ///< the allowance of the searches within it
    std::vector<Frame> stack;
    Moves moves;
    std::vector<uint32_t> seen;
    bool isComplete = true;
  };

  Mark& markOf(uint32_t node, uint32_t state) {
    std::vector<Mark>& marks = notes_[node].marks;
    if (state >= marks.size()) {
      bytes_ += (state + 1 - marks.size()) * sizeof(Mark);
      marks.resize(state + 1);
    }
    return marks[state];
  }

  void visit(uint32_t state) {
    if (std::exchange(cursorAt_, state) != state) cursor_.jumpTo(states_[state]);
  }
  uint32_t successor(uint32_t state, Move move) {
    visit(state);
    ++work_;
    const auto [target, isNew] = states_.insert(cursor_.keyAfter(move));
    if (isNew) {
      cursor_.take(move);
      cursorAt_ = target;
    }
    return target;
  }
  bool mayGoOn(uint64_t until) { return work_ < until && !attempt_.budget.isSpentNow() && hasRoom(); }

  Truth evaluate(Reference formula, uint32_t state, uint64_t allowance) {
    const Formulas::Node& node = formulas_.nodes[formula.node];
    if (node.kind == Kind::Atom) {
      visit(state);
      return truthOfBool((cursor_.valueOf(node.atom) != 0) != formula.isNegated);
    }
    if (node.kind == Kind::All) return flipped(allOf(node, state, allowance), formula.isNegated);
    const Mark mark = markOf(formula.node, state);
    if (mark.truth != Truth::Unknown || mark.episode == episode_)
      return flipped(mark.truth, formula.isNegated);
    const Truth truth = node.kind == Kind::Next ? inSomeSuccessor(node.operands[0], state, allowance)
                                                : search(formula.node, state, allowance);
    markOf(formula.node, state).truth = truth;
    markOf(formula.node, state).episode = episode_;
    return flipped(truth, formula.isNegated);
  }

  Truth allOf(const Formulas::Node& node, uint32_t state, uint64_t allowance) {
    // Of very many parts, only some are given the allowance each time.
    constexpr uint64_t kPartsServed = 8;
    const uint64_t until = work_ + kPartsServed * allowance;
    const size_t first = node.operands.size() > kPartsServed ? random_() % node.operands.size() : 0;
    Truth truth = Truth::True;
    for (size_t count = 0; count < node.operands.size(); ++count) {
      if (count >= kPartsServed && !mayGoOn(until)) return Truth::Unknown;
      const Truth own = evaluate(node.operands[(first + count) % node.operands.size()], state, allowance);
      if (own == Truth::False) return own;
      if (own == Truth::Unknown) truth = own;
    }
    return truth;
  }

  Truth inSomeSuccessor(Reference formula, uint32_t state, uint64_t allowance) {
    visit(state);
    Moves moves = cursor_.moves();
    std::ranges::shuffle(moves, random_);
    const uint64_t until = work_ + allowance + moves.size();
    Truth truth = Truth::False;
    for (const Move move : moves) {
      if (!mayGoOn(until)) return Truth::Unknown;
      const Truth own = evaluate(formula, successor(state, move), allowance);
      if (own == Truth::True) return own;
      if (own == Truth::Unknown) truth = own;
    }
    return truth;
  }

  /// An atom, with a truth, that would bring the formula nearer to holding.
  std::optional<Atoms::Literal> someAtomOf(Reference formula) {
    const Formulas::Node& node = formulas_.nodes[formula.node];
    if (node.kind == Kind::Atom) return Atoms::Literal{node.atom, !formula.isNegated};
    if (node.operands.empty()) return std::nullopt;
    const Reference part =
        node.kind == Kind::All ? node.operands[random_() % node.operands.size()] : node.operands.back();
    return someAtomOf(formula.isNegated ? !part : part);
  }

  /// Returns true if the search has found what it looks for.
  bool arrive(Search& search, uint32_t state, Move arrival) {
    const Formulas::Node& node = formulas_.nodes[search.node];
    const Mark mark = markOf(search.node, state);
    if (mark.truth != Truth::Unknown) return mark.truth == Truth::True;
    if (mark.search == search.number) return node.kind == Kind::Globally && mark.isOnStack;
    markOf(search.node, state) = {Truth::Unknown, false, search.number, mark.episode};
    search.seen.push_back(state);
    const Truth ends =
        node.kind == Kind::Until ? evaluate(node.operands[1], state, search.inner) : Truth::False;
    if (ends == Truth::True) {
      noteWitness(search, arrival);
      return true;
    }
    const Truth goesOn = evaluate(node.operands[0], state, search.inner);
    search.isComplete = search.isComplete && ends != Truth::Unknown && goesOn != Truth::Unknown;
    if (goesOn != Truth::True) return false;
    visit(state);
    if (node.kind == Kind::Globally && cursor_.moves().empty()) return true;
    search.stack.push_back({state, search.moves.size(), arrival});
    search.moves.insert(search.moves.end(), cursor_.moves().begin(), cursor_.moves().end());
    markOf(search.node, state).isOnStack = true;
    return false;
  }

  void noteWitness(const Search& search, Move arrival) {
    if (search.node != formulas_.root.node) return;
    witness.emplace();
    for (size_t depth = 1; depth < search.stack.size(); ++depth)
      witness->push_back(search.stack[depth].arrival);
    if (!search.stack.empty()) witness->push_back(arrival);
  }

  Move takeUntried(Search& search, Chooser& chooser, std::optional<Atoms::Literal> guide) {
    Frame& frame = search.stack.back();
    const std::span<Move> untried = std::span(search.moves).subspan(frame.firstMove);
    visit(frame.state);
    const bool isGuided = std::exchange(frame.isFresh, false) && guide && untried.size() > 1;
    const Move move = chooser.pickLast(
        untried, isGuided ? cursor_.helper(guide->atom, guide->positive, random_) : std::nullopt);
    search.moves.pop_back();
    return move;
  }

  Truth search(uint32_t index, uint32_t start, uint64_t allowance) {
    constexpr uint64_t kLeastAllowance = 8;
    const Formulas::Node& node = formulas_.nodes[index];
    Notes& notes = notes_[index];
    Search search{index, ++notes.searches, std::max(kLeastAllowance, allowance >> shift_)};
    if (!notes.chooser) notes.chooser.emplace(cursor_, random_);
    if (node.kind == Kind::Globally) {
      notes.chooser->adoptCircling();
    } else {
      notes.chooser->adoptAny();
    }
    const auto guide =
        node.kind == Kind::Until && random_() % 2 == 0 ? someAtomOf(node.operands[1]) : std::nullopt;
    const uint64_t until = work_ + allowance;
    bool isFound = arrive(search, start, 0);
    while (!isFound && !search.stack.empty()) {
      const Frame frame = search.stack.back();
      if (search.moves.size() == frame.firstMove) {
        markOf(index, frame.state).isOnStack = false;
        search.stack.pop_back();
        continue;
      }
      if (!mayGoOn(until) || 4 * search.moves.size() * sizeof(Move) > attempt_.budget.memory)
        return Truth::Unknown;
      const Move move = takeUntried(search, *notes.chooser, guide);
      isFound = arrive(search, successor(frame.state, move), move);
    }
    for (const Frame& frame : search.stack) markOf(index, frame.state).truth = Truth::True;
    if (isFound) return Truth::True;
    if (!search.isComplete) return Truth::Unknown;
    for (const uint32_t state : search.seen) markOf(index, state).truth = Truth::False;
    return Truth::False;
  }

  Attempt& attempt_;
  Cursor& cursor_;
  const Formulas& formulas_;
  Random& random_;
  StateTable states_;
  std::vector<Notes> notes_;  ///< by node
  uint32_t cursorAt_ = 0, episode_ = 0;
  unsigned shift_ = 1;
  uint64_t work_ = 0;
  size_t bytes_ = 0;
};

}  // namespace

void localCtl(Attempt& attempt) {
  const Question& question = *attempt.question;
  const Atoms atoms(question.property);
  const Formulas formulas(question.property.formula, atoms);
  const std::unique_ptr<Cursor> cursor = attempt.subject.cursorFor(Focus::onEdges(atoms));
  LocalEvaluator evaluator(attempt, *cursor, formulas);
  RestartSizes allowances(256, uint64_t{1} << 30);
  Truth truth = Truth::Unknown;
  do {
    truth = evaluator.evaluateWithin(allowances.next());
  } while (truth == Truth::Unknown && evaluator.hasRoom() && !attempt.budget.isSpent());
  if (evaluator.witness) {
    attempt.goalTable.answer(question, truth == Truth::True, attempt.method, *cursor, {*evaluator.witness});
  } else if (truth != Truth::Unknown) {
    attempt.goalTable.answer(question, truth == Truth::True, attempt.method);
  }
}

}  // namespace pidmc::deciding
