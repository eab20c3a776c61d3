// Rounds commute if, for each variable and place that the loop changes, one of these holds:
//
//   - it is a local that is dead between rounds;
//   - each round keeps to its own entry, x[i], or to its own tokens;
//   - the loop only accumulates into it, always with the same commutative operation;
//   - the loop only ever sets it to one constant.
//
// How a way ends must not depend on the order either, so waiting, failing and leaving early do not mix.
#include "formats/input/loop_order.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "model/analysis.hpp"

namespace pidmc::input {
namespace {

const Expr& unfitted(const Expr& expr) { return expr.op == Op::Fit ? unfitted(expr.operands[0]) : expr; }

class OrderProof {
 public:
  OrderProof(const Net& net, const Transition& transition, uint32_t loop)
      : net_(net), transition_(transition), first_(loop + 1), head_(transition.body[loop]) {
    for (uint32_t at = first_; at < head_.index; ++at) note(transition.body[at]);
  }

  bool holds() const {
    if ((asserts_ && (waits_ || branches_ || mayFail_)) || (waits_ && mayFail_) ||
        (spawns_ && countsThreads_) || readsHeap_)
      return false;
    return leavesInOneWay() &&
           std::ranges::all_of(uses_, [&](const auto& entry) { return commutes(entry.first, entry.second); });
  }

  bool makesPids = false;

 private:
  /// A Shared, a Local, or Count for a place.
  using Object = std::pair<Op, Value>;

  struct Uses {
    bool changed = false;
    std::set<size_t>
        ownAt;  ///< the depths at which the loop's variable is the index, and 0 for a use without it
    std::set<std::pair<Op, Value>> manners;  ///< an accumulation and its sign, a Constant, or else a Wildcard
  };

  bool isOwn(const Expr& index) const { return unfitted(index) == Expr::variable(head_.variable); }

  void noteUse(const Expr& path, std::pair<Op, Value> manner, bool changes) {
    size_t depth = 0, own = 0;
    const Expr* part = &unfitted(path);
    for (; part->op == Op::Index || part->op == Op::Field; part = &unfitted(part->operands[0])) {
      ++depth;
      if (part->op == Op::Field) continue;
      if (isOwn(part->operands[1])) own = depth;
      noteReads(part->operands[1]);
    }
    if (part->op != Op::Shared && part->op != Op::Local) return noteReads(*part);
    Uses& uses = uses_[{part->op, part->value}];
    uses.changed = uses.changed || changes;
    uses.ownAt.insert(own == 0 ? 0 : depth + 1 - own);
    uses.manners.insert(manner);
  }

  void noteTokens(size_t place, const std::vector<Expr>& pattern, Op manner, bool changes) {
    Uses& uses = uses_[{Op::Count, static_cast<Value>(place)}];
    const auto own = std::ranges::find_if(pattern, [&](const Expr& argument) { return isOwn(argument); });
    uses.changed = uses.changed || changes;
    uses.ownAt.insert(own == pattern.end() ? 0 : 1 + static_cast<size_t>(own - pattern.begin()));
    uses.manners.emplace(manner, 0);
  }

  void noteReads(const Expr& expr) {
    if (expr.op == Op::Shared || expr.op == Op::Local || expr.op == Op::Index || expr.op == Op::Field)
      return noteUse(expr, {Op::Wildcard, 0}, false);
    if (expr.op >= Op::Count && expr.op <= Op::Exists)
      noteTokens(expr.index(), expr.operands, Op::Wildcard, false);
    makesPids = makesPids || expr.op == Op::Fresh;
    countsThreads_ = countsThreads_ || expr.op == Op::EveryThread;
    readsHeap_ = readsHeap_ || expr.op == Op::Heap;
    for (const Expr& operand : expr.operands) noteReads(operand);
  }

  /// In a bounded type, a sum stays inside for every order only if all its terms have one sign.
  static std::optional<std::pair<Op, Value>> accumulation(const Instruction& assignment) {
    const Expr& value = unfitted(assignment.value);
    if (value.operands.size() != 2 || !(unfitted(value.operands[0]) == assignment.target))
      return std::nullopt;
    const Expr& term = value.operands[1];
    switch (value.op) {
      case Op::Add:
      case Op::Subtract:
        if (assignment.value.op != Op::Fit) return std::pair(Op::Add, 0);
        if (term.op != Op::Constant) return std::nullopt;
        return std::pair(Op::Add, (term.value < 0) == (value.op == Op::Add) ? -1 : 1);
      case Op::And:
      case Op::Or: return mayFail(term) ? std::nullopt : std::optional(std::pair(value.op, Value{0}));
      case Op::Min:
      case Op::Max:
      case Op::Union:
      case Op::Difference: return std::pair(value.op, 0);
      default: return std::nullopt;
    }
  }

  void noteAssignment(const Instruction& assignment) {
    if (const auto manner = accumulation(assignment)) {
      noteUse(assignment.target, *manner, true);
      return noteReads(unfitted(assignment.value).operands[1]);
    }
    const bool constant = assignment.value.op == Op::Constant;
    noteUse(assignment.target, {constant ? Op::Constant : Op::Wildcard, assignment.value.value}, true);
    noteReads(assignment.value);
  }

  void note(const Instruction& instruction) {
    using Kind = Instruction::Kind;
    const Kind kind = instruction.kind;
    forEachExpression(instruction, [&](const Expr& expr) { mayFail_ = mayFail_ || mayFail(expr); });
    if (kind == Kind::Assign) return noteAssignment(instruction);
    noteReads(instruction.value);
    for (const Expr& argument : instruction.arguments) noteReads(argument);
    if (kind == Kind::Push || kind == Kind::Pop) noteUse(instruction.target, {Op::Wildcard, 0}, true);
    if (kind >= Kind::Take && kind <= Kind::Give)
      noteTokens(instruction.index, instruction.arguments, kind == Kind::Give ? Op::Add : Op::Wildcard,
                 kind == Kind::Give || kind == Kind::Take);
    if (kind == Kind::Spawn) spawns_ = makesPids = true;
    asserts_ = asserts_ || kind == Kind::Assert;
    branches_ = branches_ || kind == Kind::Choose || kind == Kind::Fork;
    waits_ = waits_ || kind == Kind::Await || kind == Kind::Push || kind == Kind::Pop ||
             (kind >= Kind::Take && kind <= Kind::Absent) ||
             (kind == Kind::Choose && instruction.value.op != Op::EveryValue);
  }

  bool isPrivate(Object object) const {
    if (object.first != Op::Local) return false;
    const auto local = static_cast<size_t>(object.second);
    return !head_.liveAfter[local] &&
           !(transition_.isStep() &&
             net_.processes[net_.points[transition_.point].process].locals[local].observed);
  }

  bool commutes(Object object, const Uses& uses) const {
    return !uses.changed || isPrivate(object) || (uses.ownAt.size() == 1 && *uses.ownAt.begin() != 0) ||
           (uses.manners.size() == 1 && uses.manners.begin()->first != Op::Wildcard);
  }

  /// A loop may be left early if it is a search: it changes nothing until it sets a constant and leaves.
  bool leavesInOneWay() const {
    const std::vector<Instruction>& body = transition_.body;
    std::vector<uint32_t> exits;
    for (uint32_t at = first_; at < head_.index; ++at) {
      for (const uint32_t next : body[at].next) {
        if (next < first_ || next > head_.index) exits.push_back(at);
      }
    }
    if (exits.empty()) return true;
    if (exits.size() > 1 || waits_ || branches_ || asserts_ || mayFail_ || makesPids) return false;
    for (uint32_t at = first_; at < head_.index; ++at) {
      const Instruction& instruction = body[at];
      const bool changes =
          instruction.kind == Instruction::Kind::Assign || instruction.kind == Instruction::Kind::Give;
      const bool isResult = at == exits[0] && instruction.kind == Instruction::Kind::Assign &&
                            instruction.value.op == Op::Constant && instruction.target.operands.empty();
      if (changes && !isResult && !isPrivate({instruction.target.op, instruction.target.value})) return false;
    }
    return true;
  }

  const Net& net_;
  const Transition& transition_;
  const uint32_t first_;
  const Instruction& head_;
  std::map<Object, Uses> uses_;
  bool waits_ = false, branches_ = false, asserts_ = false, mayFail_ = false, spawns_ = false,
       countsThreads_ = false, readsHeap_ = false;
};

}  // namespace

void proveLoopOrders(Net& net) {
  for (Transition& transition : net.transitions) {
    for (uint32_t at = 0; at < transition.body.size(); ++at) {
      Instruction& loop = transition.body[at];
      if (!loop.unordered) continue;
      const OrderProof proof(net, transition, at);
      loop.checksOrder = !proof.holds();
      if (!proof.makesPids) continue;
      if (loop.checksOrder) {
        throw InputError(
            net.sources[loop.at.source], loop.at.offset,
            "the result of this loop may depend on the order of its values, which have none; a loop "
            "that makes pids may change only the entries of its own value, sums and sets");
      }
      const Shape& values = loop.target.type->traits();
      if (values.hasPids) net.spawnsByPid = loop.at;
      if (values.hasSymmetric) net.spawnsBySymmetricValue = loop.at;
    }
  }
}

}  // namespace pidmc::input
