// Rounds commute if, for each variable and place that the loop changes, one of these holds:
//
//   - it is a local that is dead between rounds;
//   - each round keeps to its own entry, x[i], or to its own tokens;
//   - the loop only accumulates into it, always with the same commutative operation;
//   - the loop only ever sets it to one constant.
//
// How a way ends must not depend on the order either, so waiting, failing and leaving early do not mix.
#include "passes/loop_order.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "passes/effects.hpp"

namespace pidmc {
namespace {

const Expr& unfitted(const Expr& expr) { return expr.op == Op::Fit ? unfitted(expr.operands[0]) : expr; }

class OrderProof {
 public:
  OrderProof(const Net& net, const Transition& transition, uint32_t loop)
      : net_(net), transition_(transition), first_(loop + 1), head_(transition.body[loop]) {
    for (uint32_t at = first_; at < head_.index; ++at) {
      all.add(transition.body[at]);
      note(transition.body[at]);
    }
  }

  bool holds() const {
    const auto seesOrder = [&](const Access& read) {
      return read.root == Root::Everything || (all.spawns && read.root == Root::Threads && read.path.empty());
    };
    if ((all.asserts && (all.waits || all.chooses || all.mayFail)) || (all.waits && all.mayFail) ||
        std::ranges::any_of(all.reads, seesOrder))
      return false;
    return leavesInOneWay() &&
           std::ranges::all_of(uses_, [&](const auto& entry) { return commutes(entry.first, entry.second); });
  }

  Effects all;  ///< of a round

 private:
  using Root = Access::Root;
  using Object = std::pair<Root, uint32_t>;
  using Manner = std::pair<Op, Value>;  ///< an accumulation and its sign, a Constant, or else a Wildcard

  struct Uses {
    bool changed = false;
    std::set<size_t>
        ownAt;  ///< the depths at which the loop's variable is the index, and 0 for a use without it
    std::set<Manner> manners;
  };

  void noteUse(const Access& access, Manner manner, bool changes) {
    const auto own =
        std::ranges::find(access.path, Access::Selector{Access::Selector::Kind::Variable, head_.variable});
    Uses& uses = uses_[{access.root, access.index}];
    uses.changed = uses.changed || changes;
    uses.ownAt.insert(own == access.path.end() ? 0 : 1 + static_cast<size_t>(own - access.path.begin()));
    uses.manners.insert(manner);
  }

  /// In a bounded type, a sum stays inside for every order only if all its terms have one sign.
  static std::optional<Manner> accumulation(const Instruction& assignment) {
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

  void note(const Instruction& instruction) {
    Effects effects(instruction);
    Manner manner{instruction.kind == Instruction::Kind::Give ? Op::Add : Op::Wildcard, 0};
    if (instruction.kind == Instruction::Kind::Assign) {
      if (instruction.value.op == Op::Constant) manner = {Op::Constant, instruction.value.value};
      if (const std::optional<Manner> accumulates = accumulation(instruction)) {
        manner = *accumulates;
        effects = {};
        effects.addWrite(instruction.target);
        effects.addReads(unfitted(instruction.value).operands[1]);
      }
    }
    for (const Access& read : effects.reads) noteUse(read, {Op::Wildcard, 0}, false);
    for (const Access& write : effects.writes) {
      if (write.root != Root::Threads) noteUse(write, manner, true);
    }
  }

  bool isPrivate(Object object) const {
    const auto [root, local] = object;
    if (root != Root::Local) return false;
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
    if (exits.size() > 1 || all.waits || all.chooses || all.asserts || all.mayFail || all.makesPids)
      return false;
    for (uint32_t at = first_; at < head_.index; ++at) {
      const Instruction& instruction = body[at];
      const bool changes =
          instruction.kind == Instruction::Kind::Assign || instruction.kind == Instruction::Kind::Give;
      const bool isResult = at == exits[0] && instruction.kind == Instruction::Kind::Assign &&
                            instruction.value.op == Op::Constant && instruction.target.operands.empty();
      const bool isScratch =
          instruction.target.op == Op::Local && isPrivate({Root::Local, instruction.target.index()});
      if (changes && !isResult && !isScratch) return false;
    }
    return true;
  }

  const Net& net_;
  const Transition& transition_;
  const uint32_t first_;
  const Instruction& head_;
  std::map<Object, Uses> uses_;
};

}  // namespace

void proveLoopOrders(Net& net) {
  for (Transition& transition : net.transitions) {
    for (uint32_t at = 0; at < transition.body.size(); ++at) {
      Instruction& loop = transition.body[at];
      if (!loop.unordered) continue;
      const OrderProof proof(net, transition, at);
      loop.checksOrder = !proof.holds();
      if (!proof.all.makesPids) continue;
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

}  // namespace pidmc
