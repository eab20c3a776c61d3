#include "firing/unfold.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <unordered_set>

#include "firing/interpreter.hpp"
#include "model/analysis.hpp"
#include "model/arcs.hpp"

namespace pidmc {
namespace {

constexpr Value kPlenty = std::numeric_limits<Value>::max();

struct TooLarge {};

/// Finds the tokens that may ever exist by firing everything in a marking that never runs out.
class Unfolder {
 public:
  Unfolder(const Net& net, const UnfoldLimits& limits)
      : net_(net),
        limits_(limits),
        initial_(State::initial(net)),
        possible_(net),
        interpreter_(net, *limits.interrupt, Interpreter::Mode::Optimistic) {
    interpreter_.setState(possible_);
    interpreter_.attemptLimit = limits.attempts;
  }

  FlatNet run(const std::vector<Slot>& knownSlots) {
    for (const Slot& slot : knownSlots) admit(slot);
    for (uint32_t place = 0; place < net_.places.size(); ++place) {
      for (size_t row = 0; row < initial_.places[place].size(); ++row) admit(slotAt(initial_, place, row));
    }
    saturate();
    for (uint32_t place = 0; place < net_.places.size(); ++place) {
      firstSlot_.push_back(static_cast<uint32_t>(flat_.slots.size()));
      for (size_t row = 0; row < possible_.places[place].size(); ++row) {
        flat_.slots.push_back(slotAt(possible_, place, row));
        flat_.initial.push_back(initial_.places[place].countOf(flat_.slots.back().values.data()));
      }
    }
    for (uint32_t transition = 0; transition < net_.transitions.size(); ++transition) {
      forEachBinding(transition, [&] { addBinding(); });
      if (flat_.transitions.size() > limits_.bindings + net_.transitions.size()) throw TooLarge();
    }
    return std::move(flat_);
  }

 private:
  static Slot slotAt(const State& state, uint32_t place, size_t row) {
    const Bag& bag = state.places[place];
    return {place, {bag.row(row), bag.row(row) + bag.arity()}};
  }

  bool admit(const Slot& slot) {
    Bag& bag = possible_.places[slot.place];
    if (bag.countOf(slot.values.data()) != 0) return false;
    if (++slotCount_ > limits_.slots + net_.places.size()) throw TooLarge();
    bag.add(slot.values.data(), kPlenty);
    return true;
  }

  template <class Visit>
  void forEachBinding(uint32_t transition, const Visit& visit) {
    // The work on a transition without variables is no larger than its text, so it is not counted.
    const bool plain = net_.transitions[transition].variables.empty();
    const uint64_t before = interpreter_.attempts;
    size_t bindings = 0;
    interpreter_.forEachBinding(transition, [&] {
      if (++bindings > limits_.bindings) throw TooLarge();
      visit();
      return true;
    });
    if (plain) interpreter_.attempts = before;
  }

  void saturate() {
    std::vector<std::vector<uint32_t>> consumers(net_.places.size());
    std::deque<uint32_t> waiting;
    for (uint32_t index = 0; index < net_.transitions.size(); ++index) {
      for (const Arc& arc : net_.transitions[index].takes) consumers[arc.place].push_back(index);
      for (const Arc& arc : net_.transitions[index].reads) consumers[arc.place].push_back(index);
      waiting.push_back(index);
    }
    std::vector<bool> isWaiting(net_.transitions.size(), true);
    std::vector<size_t> rounds(net_.transitions.size());
    std::vector<Slot> found;
    for (; !waiting.empty(); waiting.pop_front()) {
      const uint32_t transition = waiting.front();
      isWaiting[transition] = false;
      found.clear();
      forEachBinding(transition, [&] {
        const Step& step = interpreter_.fire();
        for (const auto& change : step.tokens) {
          const Bag& bag = possible_.places[change.place];
          const Value* values = step.values(change);
          if (bag.countOf(values) == 0) found.push_back({change.place, {values, values + bag.arity()}});
        }
        if (found.size() > 16 * (limits_.slots + net_.places.size())) throw TooLarge();
      });
      if (!found.empty() && ++rounds[transition] > limits_.rounds) throw TooLarge();
      std::sort(found.begin(), found.end());
      for (const Slot& slot : found) {
        if (!admit(slot)) continue;
        for (const uint32_t consumer : consumers[slot.place]) {
          if (!isWaiting[consumer]) waiting.push_back(consumer);
          isWaiting[consumer] = true;
        }
      }
    }
  }

  void addBinding() {
    const Step& step = interpreter_.fire();
    const Transition& source = net_.transitions[step.transition];
    FlatNet::Transition flat{step.transition, {step.binding.begin(), step.binding.end()}};
    std::map<uint32_t, Value> needs, effect;
    const auto slotOf = [&](const Step::TokenChange& change) {
      return firstSlot_[change.place] +
             static_cast<uint32_t>(possible_.places[change.place].find(step.values(change)));
    };
    const auto add = [&](Value& sum, Value count) { sum = arithmetic::add(sum, count, source.at); };
    for (const auto& read : interpreter_.readTokens()) add(needs[slotOf(read)], -read.count);
    for (const auto& change : step.tokens) {
      const bool reset = std::count(source.resets.begin(), source.resets.end(), change.place) != 0;
      if (change.count < 0) add(needs[slotOf(change)], -change.count);
      if (change.count > 0 || !reset) add(effect[slotOf(change)], change.count);
    }
    for (const auto& [slot, count] : needs) flat.needs.push_back({slot, count});
    for (const auto& [slot, count] : effect) {
      if (count != 0) flat.effect.push_back({slot, count});
    }
    for (const uint32_t place : source.resets) {
      for (uint32_t row = 0; row < possible_.places[place].size(); ++row)
        flat.resets.push_back(firstSlot_[place] + row);
      countArcs(possible_.places[place].size());
    }
    for (const Arc& arc : source.absents) {
      if (!addLimits(source, arc, flat)) return;
    }
    if (!source.variables.empty()) countArcs(flat.needs.size() + flat.effect.size());
    flat_.transitions.push_back(std::move(flat));
  }

  /// Returns false if the arc can never hold.
  bool addLimits(const Transition& source, const Arc& arc, FlatNet::Transition& flat) {
    const Bag& bag = possible_.places[arc.place];
    NoState world;
    return forEachInstance(source, arc, flat.binding.data(), world, [&](Value weight) {
      std::vector<std::pair<size_t, Value>> wanted;
      for (size_t column = 0; column < arc.arguments.size(); ++column) {
        const Expr& argument = arc.arguments[column];
        if (argument.op != Op::Wildcard)
          wanted.emplace_back(column, evaluate(argument, flat.binding.data(), world));
      }
      FlatNet::Limit limit{{}, weight};
      for (uint32_t row = 0; row < bag.size(); ++row) {
        const auto matches = [&](const auto& cell) { return bag.row(row)[cell.first] == cell.second; };
        if (std::all_of(wanted.begin(), wanted.end(), matches))
          limit.slots.push_back(firstSlot_[arc.place] + row);
      }
      interpreter_.attempts += bag.size() + 1;
      if (interpreter_.attempts > limits_.attempts) throw TooLarge();
      if (bag.arity() != 0) countArcs(limit.slots.size());
      if (weight == 1) {
        for (const uint32_t slot : limit.slots) flat.limits.push_back({{slot}, 1});
      } else if (!limit.slots.empty()) {
        flat.limits.push_back(std::move(limit));
      }
      return weight != 0;
    });
  }

  void countArcs(size_t count) {
    arcCount_ += count;
    if (arcCount_ / 8 > limits_.bindings + net_.transitions.size()) throw TooLarge();
  }

  const Net& net_;
  const UnfoldLimits& limits_;
  State initial_, possible_;
  Interpreter interpreter_;
  size_t slotCount_ = 0, arcCount_ = 0;
  std::vector<uint32_t> firstSlot_;
  FlatNet flat_;
};

std::string unusedName(std::string name, std::unordered_set<std::string>& used) {
  while (!used.insert(name).second) name += '_';
  return name;
}

}  // namespace

bool FlatNet::Transition::enabledIn(const std::vector<Value>& marking) const {
  for (const Amount& need : needs) {
    if (marking[need.slot] < need.count) return false;
  }
  for (const Limit& limit : limits) {
    Value sum = 0;
    for (const uint32_t slot : limit.slots) sum = saturatingAdd(sum, marking[slot]);
    if (sum >= limit.below) return false;
  }
  return true;
}

bool FlatNet::Transition::fire(std::vector<Value>& marking) const {
  for (const uint32_t slot : resets) marking[slot] = 0;
  return std::none_of(effect.begin(), effect.end(), [&](const Amount& change) {
    return __builtin_add_overflow(marking[change.slot], change.count, &marking[change.slot]);
  });
}

std::variant<FlatNet, std::string> unfold(const Net& net, const UnfoldLimits& limits,
                                          const std::vector<Slot>& knownSlots) {
  if (net.isProgram) return "it has variables, processes, or guards that look at the state";
  if (usesPids(net)) return "it uses pids";
  const std::string tooLarge = "its unfolding passes the limit of " + std::to_string(limits.slots) +
                               " token values or " + std::to_string(limits.bindings) +
                               " bindings, or does not settle";
  try {
    return Unfolder(net, limits).run(knownSlots);
  } catch (const TooLarge&) {
    return tooLarge;
  } catch (const Interrupted&) {
    return tooLarge;
  } catch (const ModelError& error) {
    return "a binding that may be enabled has a model error:\n" +
           net.diagnostic(error.at, "note", error.what());
  }
}

Net plainNet(const Net& net, const FlatNet& flat) {
  Net plain{net.name, net.sources};
  const auto arc = [](uint32_t slot, Value weight, Position at) {
    return Arc{slot, {}, Expr::constant(weight), {}, Expr::constant(1), at};
  };
  std::unordered_set<std::string> used;
  for (uint32_t index = 0; index < flat.slots.size(); ++index) {
    const Slot& slot = flat.slots[index];
    const Place& place = net.places[slot.place];
    std::string name = place.name;
    for (size_t column = 0; column < slot.values.size(); ++column) {
      name += '_' + net.show(place.columns[column], slot.values[column]);
    }
    plain.places.push_back({unusedName(name, used), {}, place.at});
    if (flat.initial[index] != 0) plain.init.gives.push_back(arc(index, flat.initial[index], place.at));
  }
  for (const PlaceCounts& marking : net.finalMarkings) {
    PlaceCounts left = marking, counts;
    for (const Slot& slot : flat.slots)
      counts.push_back(slot.values.empty() ? std::exchange(left[slot.place], 0) : 0);
    if (std::ranges::count(left, 0) == std::ssize(left)) plain.finalMarkings.push_back(std::move(counts));
  }
  used.clear();
  std::vector<std::vector<uint32_t>> instances(net.transitions.size());
  for (uint32_t index = 0; index < flat.transitions.size(); ++index)
    instances[flat.transitions[index].source].push_back(index);
  for (const FlatNet::Transition& instance : flat.transitions) {
    const Transition& source = net.transitions[instance.source];
    Transition& transition = plain.transitions.emplace_back();
    std::string name = source.name;
    for (size_t variable = 0; variable < source.variables.size(); ++variable) {
      const Variable& declared = source.variables[variable];
      if (!declared.loop) name += '_' + net.show(declared.domain, instance.binding[variable]);
    }
    transition.name = unusedName(name, used);
    transition.at = source.at;
    transition.priority = source.priority;
    transition.resets = instance.resets;
    for (const uint32_t other : source.yieldsTo) {
      transition.yieldsTo.insert(transition.yieldsTo.end(), instances[other].begin(), instances[other].end());
    }
    std::map<uint32_t, Value> given;
    for (const auto& [slot, count] : instance.needs) {
      transition.takes.push_back(arc(slot, count, source.at));
      if (std::count(instance.resets.begin(), instance.resets.end(), slot) == 0) given[slot] = count;
    }
    for (const auto& [slot, count] : instance.effect) given[slot] = saturatingAdd(given[slot], count);
    for (const auto& [slot, count] : given) {
      if (count != 0) transition.gives.push_back(arc(slot, count, source.at));
    }
    for (const FlatNet::Limit& limit : instance.limits) {
      if (limit.slots.size() != 1) {
        throw InputError(
            net.sources[source.at.source], source.at.offset,
            "a weighted inhibitor arc over several colours has no plain equivalent; convert to .tnet");
      }
      transition.absents.push_back(arc(limit.slots[0], limit.below, source.at));
    }
  }
  return plain;
}

}  // namespace pidmc
