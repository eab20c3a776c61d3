#include "naive_explorer.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "model/arcs.hpp"

namespace pidmc::test {
namespace {

/// A token is its place followed by its values.
using Token = std::vector<Value>;
using Marking = std::map<Token, Value>;

class Firing {
 public:
  Firing(const Transition& transition, const Marking& marking)
      : transition_(transition), marking_(marking), values_(transition.variables.size()) {}

  std::vector<Marking> successors() {
    bindFrom(0);
    return successors_;
  }

 private:
  std::set<Value> candidates(const Variable& variable) const {
    std::set<Value> values;
    if (variable.loop) return {0};
    if (variable.chosen) {
      for (Value value = variable.domain.low; value <= variable.domain.high; ++value) values.insert(value);
    } else {
      for (const auto& held : marking_) values.insert(held.first.begin() + 1, held.first.end());
    }
    return values;
  }

  void bindFrom(size_t variable) {
    if (variable == values_.size()) return fire();
    for (const Value value : candidates(transition_.variables[variable])) {
      values_[variable] = value;
      bindFrom(variable + 1);
    }
  }

  Value valueOf(const Expr& expr) { return evaluate(expr, values_.data(), world_); }

  /// Returns whether no count fell below zero.
  bool add(const std::vector<Arc>& arcs, Value sign, Marking& into) {
    return std::all_of(arcs.begin(), arcs.end(), [&](const Arc& arc) {
      return forEachInstance(transition_, arc, values_.data(), world_, [&](Value weight) {
        Token token{arc.place};
        for (const Expr& argument : arc.arguments) token.push_back(valueOf(argument));
        return (into[token] += sign * weight) >= 0;
      });
    });
  }

  bool isAbsent(const Arc& arc) {
    return forEachInstance(transition_, arc, values_.data(), world_, [&](Value weight) {
      for (const auto& [token, count] : marking_) {
        bool matches = token[0] == arc.place;
        for (size_t i = 0; matches && i < arc.arguments.size(); ++i) {
          matches = arc.arguments[i].op == Op::Wildcard || valueOf(arc.arguments[i]) == token[i + 1];
        }
        if (matches) weight -= count;
      }
      return weight > 0;
    });
  }

  void fire() {
    Marking next = marking_;
    if (!add(transition_.takes, -1, next) || !add(transition_.reads, -1, next)) return;
    for (const Arc& arc : transition_.absents) {
      if (!isAbsent(arc)) return;
    }
    for (const Expr& guard : transition_.guards) {
      if (valueOf(guard) == 0) return;
    }
    add(transition_.reads, 1, next);
    for (const uint32_t place : transition_.resets) {
      std::erase_if(next, [&](const auto& held) { return held.first[0] == place; });
    }
    add(transition_.gives, 1, next);
    std::erase_if(next, [](const auto& held) { return held.second == 0; });
    successors_.push_back(std::move(next));
  }

  const Transition& transition_;
  const Marking& marking_;
  std::vector<Value> values_;
  NoState world_;
  std::vector<Marking> successors_;
};

std::vector<Marking> successors(const Net& net, const Marking& marking) {
  std::vector<std::vector<Marking>> possible;
  possible.reserve(net.transitions.size());
  for (const Transition& transition : net.transitions)
    possible.push_back(Firing(transition, marking).successors());
  std::vector<Marking> result;
  for (size_t own = 0; own < possible.size(); ++own) {
    const Transition& transition = net.transitions[own];
    bool yields = false;
    for (size_t other = 0; other < possible.size() && !possible[own].empty(); ++other) {
      const bool above = net.transitions[other].priority > transition.priority ||
                         std::count(transition.yieldsTo.begin(), transition.yieldsTo.end(), other) > 0;
      yields = yields || (above && !possible[other].empty());
    }
    if (!yields) result.insert(result.end(), possible[own].begin(), possible[own].end());
  }
  return result;
}

}  // namespace

std::string exploreNaively(const Net& net) {
  constexpr size_t kMostStates = 20'000;
  std::vector<Marking> pending = Firing(net.init, {}).successors();
  std::set<Marking> seen(pending.begin(), pending.end());
  size_t edges = 0;
  while (!pending.empty()) {
    if (seen.size() > kMostStates) return "too many states";
    const Marking marking = std::move(pending.back());
    pending.pop_back();
    for (const Marking& next : successors(net, marking)) {
      ++edges;
      if (seen.insert(next).second) pending.push_back(next);
    }
  }
  return std::to_string(seen.size()) + "/" + std::to_string(edges);
}

}  // namespace pidmc::test
