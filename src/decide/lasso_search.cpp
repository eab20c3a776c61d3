// LTL on the fly: depth-first searches of the product with the automaton of violations, each of which ends at
// its first accepting cycle. Cycles are found as Couvreur does, by merging the roots of components on the
// stack. A fair choice of moves seldom comes back to a state, so each search has an unfair habit, and is
// given up for another unless it ends in time.
#include <deque>
#include <numeric>

#include "decide/chooser.hpp"
#include "decide/method.hpp"
#include "decide/state_table.hpp"
#include "logic/automaton.hpp"
#include "model/fairness_constraints.hpp"

namespace pidmc::deciding {
namespace {

/// The one move of a state that has none.
constexpr Move kStay = kNoIndex;

struct ProductEdge {
  uint32_t from, to;
  Move move;
  uint64_t sets;
};

/// Breadth first over the edges that a search has taken.
class LassoBuilder {
 public:
  LassoBuilder(const std::vector<ProductEdge>& edges, size_t nodes) : leaving_(nodes) {
    for (const ProductEdge& edge : edges) leaving_[edge.from].push_back(&edge);
  }

  Path lasso(FunctionRef<bool(uint32_t)> isInComponent, uint64_t sets) {
    if (!isInComponent(0))
      goTo([](uint32_t /*node*/) { return true; },
           [&](const ProductEdge& edge) { return isInComponent(edge.to); });
    path_.loopStart = path_.moves.size();
    const uint32_t start = at_;
    for (seen_ = 0; (sets & ~seen_) != 0;)
      goTo(isInComponent, [&](const ProductEdge& edge) { return (edge.sets & sets & ~seen_) != 0; });
    if (at_ != start || sets == 0)
      goTo(isInComponent, [&](const ProductEdge& edge) { return edge.to == start; });
    return std::move(path_);
  }

 private:
  void goTo(FunctionRef<bool(uint32_t)> isAllowed, FunctionRef<bool(const ProductEdge&)> isWanted) {
    std::vector<const ProductEdge*> arrivals(leaving_.size());
    for (std::deque<uint32_t> due{at_}; !due.empty(); due.pop_front()) {
      for (const ProductEdge* edge : leaving_[due.front()]) {
        if (!isAllowed(edge->to)) continue;
        if (isWanted(*edge)) return follow(edge, arrivals);
        if (arrivals[edge->to] != nullptr || edge->to == at_) continue;
        arrivals[edge->to] = edge;
        due.push_back(edge->to);
      }
    }
    throw std::logic_error("an accepting component has no lasso");
  }

  void follow(const ProductEdge* last, const std::vector<const ProductEdge*>& arrivals) {
    Moves backwards;
    for (const ProductEdge* edge = last; edge != nullptr; edge = arrivals[edge->from]) {
      if (edge->move != kStay) backwards.push_back(edge->move);
      seen_ |= edge->sets;
    }
    path_.moves.insert(path_.moves.end(), backwards.rbegin(), backwards.rend());
    at_ = last->to;
  }

  std::vector<std::vector<const ProductEdge*>> leaving_;
  Path path_;
  uint32_t at_ = 0;
  uint64_t seen_ = 0;
};

/// The automaton, with what steers a search to its accepting cycles.
struct Violations {
  Violations(const Net& net, Automaton given)
      : automaton(std::move(given)), leaving(edgesBy(&Automaton::Edge::from, automaton)) {
    std::vector<uint32_t> steps(automaton.states, automaton.states);
    for (uint32_t state = 0; state < automaton.states; ++state) {
      if (automaton.recurrent[state]) steps[state] = 0;
    }
    for (bool changed = true; std::exchange(changed, false);) {
      for (const Automaton::Edge& edge : automaton.edges) {
        if (steps[edge.to] + 1 < steps[edge.from]) changed = (steps[edge.from] = steps[edge.to] + 1) != 0;
      }
    }
    for (auto& edges : leaving) {
      std::ranges::stable_sort(edges, {}, [&](const Automaton::Edge* edge) {
        return std::tuple(steps[edge->to], -std::popcount(edge->sets), edge->guard.size());
      });
    }
    // Fairness that is owed just once is one more set. The rest is left to the judge of traces.
    const FairnessConstraints constraints(net);
    uint32_t sets = automaton.sets;
    paidBy.resize(constraints.all.empty() ? 0 : net.transitions.size());
    for (const FairnessConstraint& constraint : constraints.all) {
      if (constraint.type || constraints.hasCredits || sets == 64) continue;
      for (const uint32_t transition : constraint.transitions) paidBy[transition] |= uint64_t{1} << sets;
      fairSets |= uint64_t{1} << sets++;
    }
    allSets = sets == 64 ? ~uint64_t{0} : (uint64_t{1} << sets) - 1;
  }

  const Automaton automaton;
  EdgeLists leaving;             ///< the most promising first
  std::vector<uint64_t> paidBy;  ///< by transition, if there is fairness
  uint64_t fairSets = 0, allSets = 0;
};

class ProductSearch {
 public:
  enum class Outcome : uint8_t { GivenUp, Lasso, NoLasso };

  ProductSearch(Attempt& attempt, Cursor& cursor, const Violations& violations, Chooser& chooser)
      : attempt_(attempt),
        cursor_(cursor),
        violations_(violations),
        chooser_(chooser),
        random_(attempt.random) {}

  Outcome run(uint64_t mostEdges) {
    isGuided_ = random_() % 3 != 0;
    const uint64_t wandering = random_() % 2 == 0 ? 0 : random_() % (mostEdges / 2);
    chooser_.adoptAny();
    cursor_.restart();
    insert(cursor_.key(), 0);
    enter(0, 0, 0);
    bool isCircling = false;
    while (!stack_.empty()) {
      if (edges_.size() >= mostEdges || attempt_.budget.isSpentNow() ||
          !nodes_.hasRoom(attempt_.budget.memory - std::min(attempt_.budget.memory, bytes()), sizeof(Frame)))
        return Outcome::GivenUp;
      if (!isCircling && edges_.size() >= wandering && violations_.automaton.recurrent[stack_.back().state]) {
        isCircling = true;
        chooser_.adoptCircling();
      }
      if (step()) return Outcome::Lasso;
    }
    return Outcome::NoLasso;
  }

  Path lasso() {
    addShortcuts();
    return LassoBuilder(edges_, nodes_.size())
        .lasso([this](uint32_t node) { return node >= roots_.back().node && !isDone_[node]; },
               violations_.allSets);
  }

 private:
  /// Its moves are the last of `moves_`, from `firstMove` on; the first `untried` are left for its current
  /// edge.
  struct Frame {
    uint32_t node, state;
    size_t firstMove, untried = 0;
    uint32_t nextEdge = 0;
    uint64_t excused = 0;  ///< the fair sets whose transitions are disabled here
  };
  struct Root {
    uint32_t node;
    uint64_t sets, entering;
  };

  size_t bytes() const { return 3 * (moves_.size() * sizeof(Move) + edges_.size() * sizeof(ProductEdge)); }

  std::string_view nameOf(std::string_view key, uint32_t state) {
    return name_.assign(key).append(reinterpret_cast<const char*>(&state), sizeof state);
  }
  std::pair<uint32_t, bool> insert(std::string_view key, uint32_t state) {
    return nodes_.insert(nameOf(key, state));
  }
  void visit(uint32_t node) {
    if (std::exchange(cursorAt_, node) != node)
      cursor_.jumpTo(nodes_[node].substr(0, nodes_[node].size() - sizeof(uint32_t)));
  }

  bool holds(const Automaton::Edge* edge) {
    return std::ranges::all_of(edge->guard, [&](Atoms::Literal literal) {
      return (cursor_.valueOf(literal.atom) != 0) == literal.positive;
    });
  }

  uint64_t excusedHere() {
    uint64_t excused = violations_.fairSets;
    for (size_t index = 0; excused != 0 && index < cursor_.moves().size(); ++index)
      excused &= ~paidBy(cursor_.moves()[index]);
    return excused;
  }
  uint64_t paidBy(Move move) const {
    return move == kStay || violations_.fairSets == 0 ? 0 : violations_.paidBy[cursor_.transitionOf(move)];
  }

  void enter(uint32_t node, uint32_t state, uint64_t entering) {
    cursorAt_ = node;
    stack_.push_back({node, state, moves_.size()});
    roots_.push_back({node, 0, entering});
    live_.push_back(node);
    isDone_.push_back(false);
  }

  void leave() {
    const Frame frame = stack_.back();
    stack_.pop_back();
    moves_.resize(frame.firstMove);
    if (roots_.back().node != frame.node) return;
    roots_.pop_back();
    for (; !live_.empty() && live_.back() >= frame.node; live_.pop_back()) isDone_[live_.back()] = true;
  }

  /// Goes on to the frame's next edge of the automaton whose guard holds.
  bool advance(Frame& frame) {
    const auto& edges = violations_.leaving[frame.state];
    while (frame.nextEdge < edges.size()) {
      visit(frame.node);
      if (!holds(edges[frame.nextEdge++])) continue;
      if (moves_.size() == frame.firstMove) {
        moves_.insert(moves_.end(), cursor_.moves().begin(), cursor_.moves().end());
        if (cursor_.moves().empty()) moves_.push_back(kStay);
        frame.excused = excusedHere();
      }
      frame.untried = moves_.size() - frame.firstMove;
      return true;
    }
    return false;
  }

  /// A move towards a guard that does not hold yet, of one of the better edges from `state`.
  std::optional<Move> helperFor(uint32_t state) {
    const auto& edges = violations_.leaving[state];
    if (edges.empty()) return std::nullopt;
    const Automaton::Edge& edge = *edges[favourite_ % edges.size()];
    for (const Atoms::Literal literal : edge.guard) {
      if (const std::optional<Move> move = cursor_.helper(literal.atom, literal.positive, random_))
        return move;
    }
    return std::nullopt;
  }

  Move takeUntried(Frame& frame, uint32_t state) {
    const std::span<Move> untried(&moves_[frame.firstMove], frame.untried--);
    const bool isFirstOfSeveral = untried.size() > 1 && untried.size() == moves_.size() - frame.firstMove;
    return chooser_.pickLast(untried, isGuided_ && isFirstOfSeveral ? helperFor(state) : std::nullopt);
  }

  /// Returns true when the top component has become accepting.
  bool step() {
    Frame& frame = stack_.back();
    if (frame.untried == 0 && !advance(frame)) {
      leave();
      return false;
    }
    visit(frame.node);
    const Automaton::Edge& edge = *violations_.leaving[frame.state][frame.nextEdge - 1];
    const Move move = takeUntried(frame, edge.to);
    const auto [target, isNew] = insert(move == kStay ? cursor_.key() : cursor_.keyAfter(move), edge.to);
    uint64_t sets = edge.sets | frame.excused | paidBy(move);
    edges_.push_back({frame.node, target, move, sets});
    if (isNew) {
      if (move != kStay) cursor_.take(move);
      enter(target, edge.to, sets);
      return false;
    }
    if (isDone_[target]) return false;
    for (; roots_.back().node > target; roots_.pop_back())
      sets |= roots_.back().sets | roots_.back().entering;
    return ((roots_.back().sets |= sets) & violations_.allSets) == violations_.allSets;
  }

  /// The edges between the nodes that were seen, as far as there is time to find them.
  void addShortcuts() {
    Budget budget = Budget::brief();
    for (size_t depth = 0; depth < stack_.size() && !budget.isSpent(); ++depth) {
      const Frame& frame = stack_[depth];
      visit(frame.node);
      for (const Automaton::Edge* edge : violations_.leaving[frame.state]) {
        if (!holds(edge)) continue;
        for (const Move move : cursor_.moves()) {
          if (const std::optional<uint32_t> target = nodes_.find(nameOf(cursor_.keyAfter(move), edge->to)))
            edges_.push_back({frame.node, *target, move, edge->sets | frame.excused | paidBy(move)});
        }
      }
    }
  }

  Attempt& attempt_;
  Cursor& cursor_;
  const Violations& violations_;
  Chooser& chooser_;
  Random& random_;
  bool isGuided_ = false;
  const uint64_t favourite_ =
      static_cast<uint64_t>(std::countr_zero(random_() | 1024));  ///< mostly the best edge

  StateTable nodes_;
  std::string name_;
  uint32_t cursorAt_ = 0;
  std::vector<Frame> stack_;
  Moves moves_;
  std::vector<Root> roots_;
  std::vector<uint32_t> live_;
  std::vector<bool> isDone_;
  std::vector<ProductEdge> edges_;
};

}  // namespace

void lassoSearch(Attempt& attempt) {
  const Question& question = *attempt.question;
  const Atoms atoms(question.property);
  std::optional<Automaton> automaton = violationAutomaton(question.property.formula, atoms);
  if (!automaton) return;
  const Violations violations(attempt.subject.net(), std::move(*automaton));
  const std::unique_ptr<Cursor> cursor = attempt.subject.cursorFor(Focus::onEdges(atoms));
  Chooser chooser(*cursor, attempt.random);
  RestartSizes sizes(256, uint64_t{1} << 30);
  do {
    ProductSearch search(attempt, *cursor, violations, chooser);
    const ProductSearch::Outcome outcome = search.run(sizes.next());
    if (outcome == ProductSearch::Outcome::NoLasso)
      return attempt.goalTable.answer(question, true, attempt.method);
    if (outcome == ProductSearch::Outcome::Lasso &&
        attempt.goalTable.answer(question, false, attempt.method, *cursor, search.lasso()))
      return;
  } while (!attempt.budget.isSpent());
}

}  // namespace pidmc::deciding
