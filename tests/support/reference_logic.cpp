#include "support/reference_logic.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "model/evaluate.hpp"

namespace pidmc::reference {
namespace {

using StateSet = std::vector<bool>;

struct Evaluator {
  Value observe(const Expr& expr, Value* /*variables*/) const {
    const auto& leaving = graph.edges[state];
    if (expr.op == Op::Deadlock) return leaving.empty();
    if (expr.op == Op::Enabled)
      return std::any_of(leaving.begin(), leaving.end(),
                         [&](const auto& edge) { return edge.first == expr.index(); });
    if (expr.op != Op::Count) return temporal(expr);
    Value sum = 0;
    for (const auto& [token, count] : graph.states[state].tokens)
      sum += token.first == expr.index() ? count : 0;
    return sum;
  }
  bool holds(const Expr& expr) const { return evaluate(expr, nullptr, *this) != 0; }

  const Quotient& graph;
  size_t state;
  std::function<bool(const Expr&)> temporal;
};

StateSet ctlStates(const Quotient& graph, const Expr& expr) {
  StateSet result(graph.states.size());
  if (expr.op != Op::AllPaths && expr.op != Op::SomePath) {
    std::map<const Expr*, StateSet> parts;
    for (size_t state = 0; state < result.size(); ++state) {
      result[state] = Evaluator{
          graph, state, [&](const Expr& part) -> bool {
            if (!parts.contains(&part)) parts[&part] = ctlStates(graph, part);
            return parts[&part][state];
          }}.holds(expr);
    }
    return result;
  }
  const Expr& path = expr.operands[0];
  const StateSet first = ctlStates(graph, path.operands[0]), last = ctlStates(graph, path.operands.back());
  result.assign(result.size(), path.op == Op::Globally);
  for (StateSet before; before != result;) {
    before = result;
    for (size_t state = 0; state < result.size(); ++state) {
      const auto& leaving = graph.edges[state];
      const auto inside = [&](const auto& edge) -> bool {
        return path.op == Op::Next ? last[edge.second] : before[edge.second];
      };
      const bool next = expr.op == Op::AllPaths ? std::all_of(leaving.begin(), leaving.end(), inside)
                                                : std::any_of(leaving.begin(), leaving.end(), inside);
      result[state] = path.op == Op::Next       ? next
                      : path.op == Op::Globally ? last[state] && (next || leaving.empty())
                                                : last[state] || ((path.op == Op::Finally || first[state]) &&
                                                                  next && !leaving.empty());
    }
  }
  return result;
}

/// A node is a state and a guess: a bit for each temporal subformula, for whether it holds from the next
/// state on.
class GuessGraph {
 public:
  GuessGraph(const Net& net, const Quotient& graph, const Expr& formula) : graph_(graph) {
    contains(formula, [&](const Expr& part) {
      if (part.op >= Op::Next) parts_.push_back(&part);
      return false;
    });
    for (uint32_t transition = 0; transition < net.transitions.size(); ++transition) {
      if (net.transitions[transition].fair) fair_.push_back(transition);
    }
    const size_t nodes = graph.states.size() << parts_.size();
    std::vector<size_t> fulfils(nodes);
    for (size_t node = 0; node < nodes; ++node) {
      for (size_t bit = 0; bit < parts_.size(); ++bit) {
        fulfils[node] |=
            size_t{holds(node, parts_[bit]->op == Op::Next ? parts_[bit]->operands[0] : *parts_[bit])} << bit;
      }
    }
    for (size_t target = 0; target < nodes; ++target) {
      for (size_t state = 0; state < graph.states.size(); ++state) {
        const size_t source = state << parts_.size() | fulfils[target];
        if (graph.edges[state].empty() && state == stateOf(target)) addEdge(source, target, ~0U);
        for (const auto& [transition, next] : graph.edges[state]) {
          if (next == stateOf(target)) addEdge(source, target, transition);
        }
      }
    }
  }

  bool alwaysHolds(const Expr& formula) const {
    StateSet alive(graph_.states.size() << parts_.size(), true);
    for (StateSet before; before != alive;) {
      before = alive;
      for (size_t condition = 0; condition <= parts_.size() + fair_.size(); ++condition) {
        StateSet meets(alive.size());
        for (bool grew = true; std::exchange(grew, false);) {
          for (const auto& [from, to, met] : edges_) {
            if (!meets[from] && alive[from] && alive[to] && (meets[to] || (met >> condition & 1) != 0))
              meets[from] = grew = true;
          }
        }
        alive = meets;
      }
    }
    for (size_t guess = 0; stateOf(guess) == 0; ++guess) {
      if (alive[guess] && !holds(guess, formula)) return false;
    }
    return true;
  }

 private:
  size_t stateOf(size_t node) const { return node >> parts_.size(); }

  bool holds(size_t node, const Expr& expr) const {
    return Evaluator{graph_, stateOf(node),
                     [&](const Expr& part) {
                       const bool later =
                           (node >> (std::find(parts_.begin(), parts_.end(), &part) - parts_.begin()) & 1) !=
                           0;
                       const bool goesOn = later && (part.op != Op::Until || holds(node, part.operands[0]));
                       if (part.op == Op::Next) return later;
                       if (part.op == Op::Finally || part.op == Op::Until)
                         return holds(node, part.operands.back()) || goesOn;
                       return holds(node, part.operands.back()) &&
                              (later || (part.op == Op::Release && holds(node, part.operands[0])));
                     }}
        .holds(expr);
  }

  void addEdge(size_t from, size_t to, uint32_t transition) {
    uint64_t met = uint64_t{1} << (parts_.size() + fair_.size());
    for (size_t bit = 0; bit < parts_.size(); ++bit) {
      const Expr& part = *parts_[bit];
      met |= uint64_t{part.op == Op::Next || holds(from, part) == holds(from, part.operands.back())} << bit;
    }
    for (size_t index = 0; index < fair_.size(); ++index) {
      met |= uint64_t{transition == fair_[index] || !holds(from, {Op::Enabled, fair_[index]})}
             << (parts_.size() + index);
    }
    edges_.emplace_back(from, to, met);
  }

  const Quotient& graph_;
  std::vector<const Expr*> parts_;
  std::vector<uint32_t> fair_;
  std::vector<std::tuple<size_t, size_t, uint64_t>> edges_;
};

}  // namespace

bool holds(const Net& net, const Quotient& graph, const Property& property) {
  if (property.kind == Property::Kind::Ctl) return ctlStates(graph, property.formula)[0];
  return GuessGraph(net, graph, property.formula).alwaysHolds(property.formula);
}

}  // namespace pidmc::reference
