#include "support/reference.hpp"

#include <algorithm>
#include <functional>

#include "model/arcs.hpp"

namespace pidmc::reference {
namespace {

bool isPrefix(const Item& a, const Item& b) {
  return a.size() < b.size() && std::equal(a.begin(), a.end(), b.begin());
}

/// Each active pid, and something about it that every allowed bijection keeps.
std::map<Item, int64_t> activePids(const Net& net, const Marking& marking) {
  std::map<Item, int64_t> pids;
  for (const auto& [pid, children] : marking.live) pids[pid] = 1;
  for (const auto& [token, count] : marking.tokens) {
    for (size_t column = 0; column < token.second.size(); ++column) {
      if (net.places[token.first].columns[column].isPid())
        pids[token.second[column]] += count << (1 + 3 * token.first + column) % 50;
    }
  }
  return pids;
}

/// The marking with its i-th active pid called i, and the kept relations as tables.
std::vector<int64_t> describe(const Net& net, const Marking& marking, const std::vector<Item>& order,
                              Relations kept) {
  std::vector<int64_t> text = relationTables(marking.live, order, kept);
  std::set<std::vector<int64_t>> tokens;
  for (const auto& [token, count] : marking.tokens) {
    std::vector<int64_t> row{token.first, count};
    for (size_t column = 0; column < token.second.size(); ++column) {
      const Item& item = token.second[column];
      row.push_back(net.places[token.first].columns[column].isPid()
                        ? std::find(order.begin(), order.end(), item) - order.begin()
                        : item[0]);
    }
    tokens.insert(row);
  }
  for (const auto& row : tokens) text.insert(text.end(), row.begin(), row.end());
  return text;
}

/// Tries one assignment to a transition's variables. A pid variable holds an index into `pids`.
struct Attempt {
  Value observe(const Expr& expr, Value* values) {
    return related(expr.op, pids[evaluate(expr.operands[0], values, *this)],
                   pids[evaluate(expr.operands[1], values, *this)]);
  }

  /// A wildcard becomes an empty item.
  void forEachToken(const std::vector<Arc>& arcs,
                    const std::function<void(uint32_t, const std::vector<Item>&, Value)>& visit) {
    for (const Arc& arc : arcs) {
      forEachInstance(transition, arc, variables.data(), *this, [&](Value weight) {
        std::vector<Item> items;
        for (const Expr& argument : arc.arguments) {
          const bool isPid = net.places[arc.place].columns[items.size()].isPid();
          const Value value = argument.op == Op::Wildcard ? 0 : evaluate(argument, variables.data(), *this);
          items.push_back(argument.op == Op::Wildcard ? Item{} : isPid ? pids[value] : Item{value});
        }
        visit(arc.place, items, weight);
        return true;
      });
    }
  }

  std::optional<Marking> fire(const Marking& before) {
    std::set<Item> threads;
    for (const uint32_t thread : transition.threads) {
      if (!before.live.contains(pids[variables[thread]]) || !threads.insert(pids[variables[thread]]).second)
        return {};
    }
    bool enabled = true;
    Marking after = before;
    const auto remove = [&](uint32_t place, const auto& items, Value weight) {
      enabled &= (after.tokens[{place, items}] -= weight) >= 0;
    };
    const auto add = [&](uint32_t place, const auto& items, Value weight) {
      after.tokens[{place, items}] += weight;
    };
    forEachToken(transition.takes, remove);
    forEachToken(transition.reads, remove);
    if (!enabled) return {};
    forEachToken(transition.reads, add);
    forEachToken(transition.absents, [&](uint32_t place, const auto& items, Value weight) {
      for (const auto& [token, count] : before.tokens) {
        const auto fits = [](const Item& wanted, const Item& item) {
          return wanted.empty() || wanted == item;
        };
        if (token.first == place && std::equal(items.begin(), items.end(), token.second.begin(), fits))
          weight -= count;
      }
      enabled &= weight > 0;
    });
    for (const Spawn& spawn : transition.spawns) {
      const Item parent = pids[variables[spawn.parent]];
      variables[spawn.child] = static_cast<Value>(pids.size());
      pids.push_back(child(parent, ++after.live[parent]));
      after.live[pids.back()] = 0;
    }
    for (const Expr& guard : transition.guards)
      enabled = enabled && evaluate(guard, variables.data(), *this) != 0;
    if (!enabled) return {};
    std::erase_if(after.tokens, [&](const auto& entry) {
      return std::count(transition.resets.begin(), transition.resets.end(), entry.first.first) != 0;
    });
    forEachToken(transition.gives, add);
    for (const uint32_t thread : transition.exits) after.live.erase(pids[variables[thread]]);
    std::erase_if(after.tokens, [](const auto& entry) { return entry.second == 0; });
    return after;
  }

  const Net& net;
  const Transition& transition;
  std::vector<Item> pids;
  std::vector<Value> variables;
};

}  // namespace

bool related(Op relation, const Item& a, const Item& b) {
  if (relation == Op::Parent) return isPrefix(a, b) && a.size() + 1 == b.size();
  if (relation == Op::Ancestor) return isPrefix(a, b);
  const bool siblings = a.size() == b.size() && std::equal(a.begin(), a.end() - 1, b.begin());
  return siblings && (relation == Op::PrevSibling ? a.back() + 1 == b.back() : a.back() < b.back());
}

Item child(Item pid, int64_t number) {
  pid.push_back(number);
  return pid;
}

std::vector<int64_t> relationTables(const std::map<Item, int64_t>& live, const std::vector<Item>& order,
                                    Relations kept) {
  std::vector<int64_t> text{static_cast<int64_t>(order.size())};
  std::vector<Item> withNext = order;
  for (const Item& pid : order) {
    text.push_back(live.contains(pid));
    if (text.back() != 0) withNext.push_back(child(pid, live.at(pid) + 1));
  }
  for (int bit = 0; bit < 4; ++bit) {
    if (!kept.has(1 << bit)) continue;
    for (const Item& a : bit < 2 ? order : withNext) {
      text.push_back(0);
      for (const Item& b : bit < 2 ? order : withNext)
        text.back() = 2 * text.back() + related(static_cast<Op>(static_cast<int>(Op::Parent) + bit), a, b);
    }
  }
  return text;
}

Marking markingOf(const Net& net, const State& state) {
  std::vector<Item> pids(1);
  Marking marking;
  for (size_t index = 1; index < state.pids.size(); ++index) {
    const PidNode& node = state.pids[index];
    pids.push_back(child(pids[node.parent], static_cast<int64_t>(node.number)));
    if (node.live) marking.live[pids.back()] = static_cast<int64_t>(node.spawned);
  }
  for (uint32_t place = 0; place < net.places.size(); ++place) {
    const Bag& bag = state.places[place];
    for (size_t row = 0; row < bag.size(); ++row) {
      std::vector<Item> items;
      for (const Domain& domain : net.places[place].columns) {
        const Value value = bag.row(row)[items.size()];
        items.push_back(domain.isPid() ? pids[value] : Item{value});
      }
      marking.tokens[{place, items}] = bag.count(row);
    }
  }
  return marking;
}

State stateOf(const Net& net, const Marking& marking) {
  std::map<Item, uint32_t> indexes;
  for (const auto& entry : activePids(net, marking)) {
    for (Item pid = entry.first; !pid.empty(); pid.pop_back()) indexes[pid];
  }
  State state(net);
  for (auto& [pid, index] : indexes) {
    index = state.addPid(pid.size() == 1 ? 0 : indexes.at({pid.begin(), pid.end() - 1}), pid.back(),
                         marking.live.contains(pid));
  }
  for (const auto& [pid, children] : marking.live) state.pids[indexes.at(pid)].spawned = children;
  for (const auto& [token, count] : marking.tokens) {
    std::vector<Value> values;
    values.reserve(token.second.size());
    for (const Item& item : token.second)
      values.push_back(net.places[token.first].columns[values.size()].isPid() ? indexes.at(item) : item[0]);
    state.places[token.first].add(values.data(), count);
  }
  return state;
}

std::vector<int64_t> classOf(const Net& net, const Marking& marking, Relations kept) {
  std::map<int64_t, std::vector<Item>> alike;
  for (const auto& [pid, trait] : activePids(net, marking)) alike[trait].push_back(pid);
  std::vector<int64_t> least;
  for (bool more = true; more;) {
    std::vector<Item> order;
    for (const auto& [trait, pids] : alike) order.insert(order.end(), pids.begin(), pids.end());
    const std::vector<int64_t> text = describe(net, marking, order, kept);
    if (least.empty() || text < least) least = text;
    more = std::any_of(alike.begin(), alike.end(), [](auto& entry) {
      return std::next_permutation(entry.second.begin(), entry.second.end());
    });
  }
  return least;
}

std::vector<std::pair<uint32_t, Marking>> successors(const Net& net, const Marking& marking) {
  std::vector<Item> pids;
  for (const auto& entry : activePids(net, marking)) pids.push_back(entry.first);
  std::vector<std::pair<uint32_t, Marking>> result;
  for (uint32_t index = 0; index < net.transitions.size(); ++index) {
    const Transition& transition = net.transitions[index];
    std::vector<Value> values(transition.variables.size());
    const std::function<void(size_t)> assign = [&](size_t next) {
      if (next == values.size()) {
        if (auto after = Attempt{net, transition, pids, values}.fire(marking))
          result.emplace_back(index, std::move(*after));
        return;
      }
      const Variable& variable = transition.variables[next];
      const bool spawned = std::any_of(transition.spawns.begin(), transition.spawns.end(),
                                       [&](const Spawn& spawn) { return spawn.child == next; });
      Domain range = variable.domain.isPid() ? Domain::range(0, static_cast<Value>(pids.size()) - 1)
                                             : Domain::range(-1, 3);
      if (variable.chosen) range = variable.domain;
      if (variable.loop || spawned) range = Domain::range(0, 0);
      for (values[next] = range.low; values[next] <= range.high; ++values[next]) assign(next + 1);
    };
    assign(0);
  }
  return result;
}

std::optional<Quotient> explore(const Net& net, Relations kept, size_t limit) {
  Quotient quotient{{markingOf(net, State::initial(net))}, {0}};
  std::map<std::vector<int64_t>, size_t> numbers{{classOf(net, quotient.states[0], kept), 0}};
  for (size_t source = 0; source < quotient.states.size(); ++source) {
    if (quotient.states.size() > limit) return std::nullopt;
    quotient.edges.emplace_back();
    for (auto& [transition, after] : successors(net, quotient.states[source])) {
      const auto [entry, added] = numbers.emplace(classOf(net, after, kept), numbers.size());
      quotient.edges.back().emplace_back(transition, entry->second);
      if (!added) continue;
      quotient.states.push_back(std::move(after));
      quotient.depths.push_back(quotient.depths[source] + 1);
    }
  }
  return quotient;
}

}  // namespace pidmc::reference
