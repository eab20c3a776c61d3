#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/net.hpp"
#include "model/values.hpp"

namespace pidmc {

/// The tokens of one place: distinct rows in lexicographic order, each with a positive multiplicity.
class Bag {
 public:
  explicit Bag(size_t arity) : arity_(arity) {}

  size_t arity() const { return arity_; }
  size_t size() const { return rows_; }
  const Value* row(size_t index) const { return cells_.data() + index * (arity_ + 1); }
  Value count(size_t index) const { return row(index)[arity_]; }

  /// The first row whose first `columns` values are not below `values`.
  size_t lowerBound(const Value* values, size_t columns) const;

  /// The row that holds `values`, or size().
  size_t find(const Value* values) const;

  Value countOf(const Value* values) const {
    const size_t index = find(values);
    return index == rows_ ? 0 : count(index);
  }

  /// Saturates at the largest Value.
  Value total() const;

  /// No multiplicity is above this.
  Value ceiling() const { return ceiling_; }

  /// Changes a token's multiplicity, which must stay representable and not fall below zero.
  void add(const Value* values, Value change);

  void clear() {
    cells_.clear();
    rows_ = 0;
    ceiling_ = 0;
  }

 private:
  size_t arity_;
  size_t rows_ = 0;
  Value ceiling_ = 0;
  std::vector<Value> cells_;
};

inline Value saturatingAdd(Value left, Value right) {
  return __builtin_add_overflow(left, right, &left) ? std::numeric_limits<Value>::max() : left;
}

/// A pid, as its parent's index and its last number. The live ones make up the paper's generator place.
struct PidNode {
  uint32_t parent = 0;
  bool live = false;
  uint64_t number = 0;
  uint64_t spawned = 0;
  uint32_t point = kNoIndex;  ///< where it stands, if it is a live thread of a process
  uint32_t frame = 0;         ///< where its locals then start in State::cells
};

/// Calls `visit(local, type, cell)` for each local of a thread that is part of the state where it stands. The
/// `cell` is an index into State::cells.
template <class Visit>
void forEachKeptLocal(const Net& net, const PidNode& thread, const Visit& visit) {
  if (thread.point == kNoIndex) return;
  const ControlPoint& point = net.points[thread.point];
  const std::vector<Local>& locals = net.processes[point.process].locals;
  for (uint32_t local = 0; local < locals.size(); ++local) {
    if (net.keeps(point, local)) visit(local, locals[local].domain, size_t{thread.frame} + local);
  }
}

struct State;

/// What one firing does to a state.
struct Step {
  struct TokenChange {
    uint32_t place;
    uint32_t offset;  ///< of the token's values in `cells`
    Value count;      ///< negative for tokens that are removed
  };

  uint32_t transition = 0;
  std::span<const Value> binding;
  std::vector<TokenChange> tokens;  ///< removals first; one token may stand several times
  std::vector<Value> cells;
  std::vector<uint32_t> spawners;  ///< the i-th new pid gets the index `pids.size() + i`
  std::vector<uint32_t> exits;

  /// In a program, the whole successor, or else the assertion that the step fails.
  const State* after = nullptr;
  std::optional<Position> failedAssertion;

  const Value* values(const TokenChange& change) const { return cells.data() + change.offset; }
};

/// A concrete state. A pid in a token is an index into `pids`. Index 0 is the empty pid above `1`; a parent
/// comes before its children, and an elder sibling before a younger one.
struct State {
  /// A state without threads, tokens or variables.
  explicit State(const Net& model);

  /// Throws ModelError. `overflow` is set to an arc with which the count of a token does not fit.
  static State initial(const Net& net, std::optional<Position>* overflow = nullptr);

  void clear();
  uint32_t addPid(uint32_t parent, uint64_t number, bool live) {
    pids[parent].spawned = number;
    pids.push_back({parent, live, number, 0});
    return static_cast<uint32_t>(pids.size() - 1);
  }
  uint32_t addChild(uint32_t parent, bool live) { return addPid(parent, pids[parent].spawned + 1, live); }
  /// Makes a live pid a thread that stands at `point`, with locals that are yet to be set.
  void addFrame(uint32_t pid, uint32_t point);
  void endThread(uint32_t pid) {
    pids[pid].live = false;
    pids[pid].point = kNoIndex;
  }
  void apply(const Step& step);

  /// Visits the shared variables, the locals that are part of the state, and the columns of the tokens.
  void forEachValue(FunctionRef<void(const Domain&, Value)> visit) const;
  /// The same without the locals.
  void forEachSharedValue(FunctionRef<void(const Domain&, Value)> visit) const;
  /// Moves its values to a pool of their own, to be rid of those that it no longer has.
  void compact();

  Value threads() const;
  std::string pidText(Value pid) const;

  /// Whether one of the four pid relations holds.
  bool related(Op relation, Value first, Value second) const {
    const PidNode& a = pids[static_cast<size_t>(first)];
    const PidNode& b = pids[static_cast<size_t>(second)];
    switch (relation) {
      case Op::Parent: return b.parent == first;
      case Op::PrevSibling: return a.parent == b.parent && a.number + 1 == b.number;
      case Op::ElderSibling: return a.parent == b.parent && a.number < b.number;
      default: break;
    }
    Value above = b.parent;
    while (above > first) above = pids[static_cast<size_t>(above)].parent;
    return above == first;
  }

  const Net* net;
  std::vector<PidNode> pids;
  std::vector<Bag> places;
  std::vector<Value> cells;         ///< the shared variables, and then the threads' locals
  std::shared_ptr<ValuePool> pool;  ///< shared with its copies, so they belong to one thread
};

/// The state after a step that fails no assertion: the step's own, or else one that is made in `scratch`.
inline const State& successorOf(const State& state, const Step& step, State& scratch) {
  if (step.after != nullptr) return *step.after;
  scratch = state;
  scratch.apply(step);
  return scratch;
}

}  // namespace pidmc
