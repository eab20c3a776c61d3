#include "logic/automaton.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace pidmc {
namespace {

constexpr size_t kMostStates = 2048;
constexpr size_t kMostOptions = 4096;
constexpr size_t kMostWork = 200'000'000;

struct TooLarge {};

/// A formula in negation normal form. Equal ones share an index.
struct Node {
  enum class Kind : uint8_t { True, False, Literal, And, Or, Next, Until, Release };

  Kind kind;
  uint32_t left = 0, right = 0;  ///< for a literal, its atom and its sign

  auto operator<=>(const Node&) const = default;
};
using Kind = Node::Kind;

constexpr uint32_t kTrue = 0, kFalse = 1;

/// One way to satisfy a formula: what holds now, what must hold from the next state on, and which `until`s
/// are put off.
struct Option {
  std::set<Atoms::Literal> now;
  std::set<uint32_t> next;
  uint64_t postponed = 0;

  bool asksNoMoreThan(const Option& other) const {
    return (postponed & ~other.postponed) == 0 &&
           std::includes(other.now.begin(), other.now.end(), now.begin(), now.end()) &&
           std::includes(other.next.begin(), other.next.end(), next.begin(), next.end());
  }
};
using Options = std::vector<Option>;

/// The tableau construction: a state is a set of obligations, and its edges are the ways to meet them.
class Tableau {
 public:
  explicit Tableau(const Atoms& atoms) : atoms_(atoms) {
    intern({Kind::True});
    intern({Kind::False});
  }

  Automaton build(const Expr& formula) {
    std::vector<std::set<uint32_t>> states{{normalise(formula, false)}};
    std::map<std::set<uint32_t>, uint32_t> numbers{{states[0], 0}};
    Automaton automaton;
    automaton.sets = static_cast<uint32_t>(setOf_.size());
    const uint64_t allSets = (uint64_t{1} << automaton.sets) - 1;
    for (uint32_t from = 0; from < states.size(); ++from) {
      Options options{Option{}};
      for (const uint32_t obligation : states[from]) options = both(options, optionsOf(obligation));
      for (const Option& option : options) {
        const auto [entry, added] = numbers.emplace(option.next, static_cast<uint32_t>(states.size()));
        if (added) states.push_back(option.next);
        automaton.edges.push_back(
            {from, entry->second, {option.now.begin(), option.now.end()}, allSets & ~option.postponed});
      }
      if (states.size() > kMostStates) throw TooLarge();
    }
    automaton.states = static_cast<uint32_t>(states.size());
    return automaton;
  }

 private:
  uint32_t intern(Node node) {
    const auto [entry, added] = numbers_.emplace(node, static_cast<uint32_t>(nodes_.size()));
    if (added) nodes_.push_back(node);
    if (added && node.kind == Kind::Until) setOf_.emplace(entry->second, setOf_.size());
    if (setOf_.size() > 63) throw TooLarge();
    return entry->second;
  }

  uint32_t junction(bool conjunction, uint32_t left, uint32_t right) {
    const uint32_t neutral = conjunction ? kTrue : kFalse;
    if (left > right) std::swap(left, right);
    if (left == neutral || left == right) return right;
    if (right == neutral || left <= kFalse) return left;
    return intern({conjunction ? Kind::And : Kind::Or, left, right});
  }

  uint32_t temporal(bool until, uint32_t left, uint32_t right) {
    const Kind kind = until ? Kind::Until : Kind::Release;
    const bool absorbed = nodes_[right].kind == kind && nodes_[right].left == left;  // F F a is F a
    return right <= kFalse || left == right || absorbed ? right : intern({kind, left, right});
  }

  /// `expr`, or its negation if not `positive`.
  uint32_t normalise(const Expr& expr, bool positive) {
    if (expr.op == Op::Constant) return (expr.value != 0) == positive ? kTrue : kFalse;
    if (!isTemporal(expr)) {
      const Atoms::Literal literal = atoms_.find(expr);
      return intern({Kind::Literal, literal.atom, literal.positive == positive});
    }
    const uint32_t first =
        normalise(expr.operands[0], positive != (expr.op == Op::Not || expr.op == Op::Implies));
    switch (expr.op) {
      case Op::Not: return first;
      case Op::Next: return first <= kFalse ? first : intern({Kind::Next, first});
      case Op::Finally:
      case Op::Globally: {
        const bool until = (expr.op == Op::Finally) == positive;
        return temporal(until, until ? kTrue : kFalse, first);
      }
      case Op::Until:
      case Op::Release:
        return temporal((expr.op == Op::Until) == positive, first, normalise(expr.operands[1], positive));
      default: break;
    }
    uint32_t result = first;
    for (size_t index = 1; index < expr.operands.size(); ++index) {
      result = junction((expr.op == Op::And) == positive, result, normalise(expr.operands[index], positive));
    }
    return result;
  }

  void add(Options& options, Option option) {
    work_ += options.size() + 1;
    if (work_ > kMostWork || options.size() > kMostOptions) throw TooLarge();
    if (std::any_of(options.begin(), options.end(),
                    [&](const Option& other) { return other.asksNoMoreThan(option); }))
      return;
    std::erase_if(options, [&](const Option& other) { return option.asksNoMoreThan(other); });
    options.push_back(std::move(option));
  }

  Options either(Options left, const Options& right) {
    for (const Option& option : right) add(left, option);
    return left;
  }

  Options both(const Options& left, const Options& right) {
    Options result;
    for (const Option& first : left) {
      for (const Option& second : right) {
        const auto contradicted = [&](Atoms::Literal literal) {
          return first.now.contains({literal.atom, !literal.positive});
        };
        if (std::any_of(second.now.begin(), second.now.end(), contradicted)) continue;
        Option joined = first;
        joined.now.insert(second.now.begin(), second.now.end());
        joined.next.insert(second.next.begin(), second.next.end());
        joined.postponed |= second.postponed;
        add(result, std::move(joined));
      }
    }
    return result;
  }

  const Options& optionsOf(uint32_t index) {
    if (const auto known = options_.find(index); known != options_.end()) return known->second;
    const auto [kind, left, right] = nodes_[index];
    Options result;
    switch (kind) {
      case Kind::True: result = {Option{}}; break;
      case Kind::False: break;
      case Kind::Literal: result = {Option{{{left, right != 0}}}}; break;
      case Kind::And: result = both(optionsOf(left), optionsOf(right)); break;
      case Kind::Or: result = either(optionsOf(left), optionsOf(right)); break;
      case Kind::Next: result = {Option{{}, {left}}}; break;
      case Kind::Until:
        result = either(both(optionsOf(left), {Option{{}, {index}, uint64_t{1} << setOf_.at(index)}}),
                        optionsOf(right));
        break;
      case Kind::Release:
        result = both(either({Option{{}, {index}}}, optionsOf(left)), optionsOf(right));
        break;
    }
    return options_[index] = std::move(result);
  }

  const Atoms& atoms_;
  std::vector<Node> nodes_;
  std::map<Node, uint32_t> numbers_;
  std::map<uint32_t, size_t> setOf_;
  std::map<uint32_t, Options> options_;
  size_t work_ = 0;
};

/// Renumbers the states; equal numbers merge them.
void renumber(Automaton& automaton, const std::vector<uint32_t>& numbers, uint32_t states) {
  for (Automaton::Edge& edge : automaton.edges) {
    edge.from = numbers[edge.from];
    edge.to = numbers[edge.to];
  }
  std::sort(automaton.edges.begin(), automaton.edges.end());
  automaton.edges.erase(std::unique(automaton.edges.begin(), automaton.edges.end()), automaton.edges.end());
  automaton.states = states;
}

/// The product with the state space is as many times larger as the automaton has states, so each one counts.
void mergeBisimilarStates(Automaton& automaton) {
  std::vector<uint32_t> classes(automaton.states);
  for (size_t count = 1;;) {
    std::vector<std::set<Automaton::Edge>> behaviour(automaton.states);
    for (const auto& edge : automaton.edges)
      behaviour[edge.from].insert({0, classes[edge.to], edge.guard, edge.sets});
    std::map<std::set<Automaton::Edge>, uint32_t> numbers;
    for (uint32_t state = 0; state < automaton.states; ++state) {
      classes[state] = numbers.emplace(behaviour[state], static_cast<uint32_t>(numbers.size())).first->second;
    }
    if (std::exchange(count, numbers.size()) == numbers.size()) return renumber(automaton, classes, count);
  }
}

/// Finds the states on accepting cycles, and drops the edges from which none can be reached.
void dropDeadEnds(Automaton& automaton) {
  const uint32_t states = automaton.states;
  std::vector<std::set<uint32_t>> targets(states);
  for (const auto& edge : automaton.edges) targets[edge.from].insert(edge.to);
  std::vector<std::vector<bool>> reaches(states, std::vector<bool>(states));
  for (uint32_t start = 0; start < states; ++start) {
    reaches[start][start] = true;
    for (std::vector<uint32_t> waiting{start}; !waiting.empty();) {
      const uint32_t state = waiting.back();
      waiting.pop_back();
      for (const uint32_t target : targets[state]) {
        if (!reaches[start][target]) waiting.push_back(target);
        reaches[start][target] = true;
      }
    }
  }
  std::vector<uint32_t> component(states);
  for (uint32_t state = 0; state < states; ++state) {
    while (!reaches[state][component[state]] || !reaches[component[state]][state]) ++component[state];
  }
  std::map<uint32_t, uint64_t> setsInside;
  for (const auto& edge : automaton.edges) {
    if (component[edge.from] == component[edge.to]) setsInside[component[edge.from]] |= edge.sets;
  }
  std::erase_if(setsInside,
                [&](const auto& entry) { return entry.second + 1 != uint64_t{1} << automaton.sets; });
  automaton.recurrent.clear();
  for (uint32_t state = 0; state < states; ++state)
    automaton.recurrent.push_back(setsInside.contains(component[state]));
  std::erase_if(automaton.edges, [&](const Automaton::Edge& edge) {
    return std::none_of(setsInside.begin(), setsInside.end(),
                        [&](const auto& entry) { return reaches[edge.to][entry.first]; });
  });
  // Acceptance matters only inside a component that can accept.
  for (auto& edge : automaton.edges) {
    if (component[edge.from] != component[edge.to] || !automaton.recurrent[edge.from]) edge.sets = 0;
  }
}

Automaton automatonOf(const Expr& claim, const Atoms& atoms) {
  Automaton automaton{1, 1};
  for (const Expr& written : claim.operands) {
    const auto [from, to, accepts] = ClaimEdge::unpacked(written.value);
    automaton.states = std::max({automaton.states, from + 1, to + 1});
    automaton.edges.push_back({from, to, {atoms.find(written.operands[0])}, accepts ? 1U : 0U});
  }
  std::sort(automaton.edges.begin(), automaton.edges.end());
  return automaton;
}

}  // namespace

std::string nameOf(const Automaton& automaton) {
  std::string name = fmt::format("automaton of {} states and {} sets", automaton.states, automaton.sets);
  for (const Automaton::Edge& edge : automaton.edges) {
    name += fmt::format(", {} to {} in {} if", edge.from, edge.to, edge.sets);
    for (const Atoms::Literal& literal : edge.guard)
      name += fmt::format(" {}{}", literal.positive ? "" : "!", literal.atom);
  }
  for (const bool recurrent : automaton.recurrent) name += recurrent ? " r" : " t";
  return name;
}

std::optional<Automaton> violationAutomaton(const Expr& formula, const Atoms& atoms) {
  try {
    Automaton automaton =
        formula.op == Op::Claim ? automatonOf(formula, atoms) : Tableau(atoms).build(formula);
    dropDeadEnds(automaton);
    mergeBisimilarStates(automaton);
    dropDeadEnds(automaton);
    return automaton;
  } catch (const TooLarge&) {
    return std::nullopt;
  }
}

}  // namespace pidmc
