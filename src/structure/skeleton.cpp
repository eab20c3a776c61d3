#include "structure/skeleton.hpp"

#include <map>
#include <set>

#include "model/state.hpp"
#include "structure/vague_values.hpp"

namespace pidmc {
namespace {

/// A larger skeleton is too much for the solver, and a coarser one is tried instead.
constexpr size_t kMostSkeletonSlots = 5000;
/// Instructions, arcs and their instances, over all paths: some tenths of a second.
constexpr size_t kMostSkeletonWork = 1'000'000;

struct NoSkeleton {};

/// Gives every sequence of choices in turn to code that is run again and again.
class Odometer {
 public:
  size_t pick(size_t options) {
    if (options == 1) return 0;
    if (next_ == digits_.size()) digits_.emplace_back(0, options);
    return digits_[next_++].first;
  }
  bool advance() {
    next_ = 0;
    while (!digits_.empty() && ++digits_.back().first == digits_.back().second) digits_.pop_back();
    return !digits_.empty();
  }

 private:
  std::vector<std::pair<size_t, size_t>> digits_;
  size_t next_ = 0;
};

/// The skeleton's slots: each combination of the classes of a place's columns.
struct SlotTable {
  SlotTable(const Net& net, size_t finest, FlatNet& flat) : mostValues(finest) {
    for (const Place& place : net.places) {
      auto& own = columns.emplace_back();
      for (const Domain& column : place.columns) own.push_back(classesOf(column, mostValues));
    }
    columns.emplace_back();
    std::vector<Value>& points = columns.emplace_back(1)[0];
    for (Value point = 0; point < std::ssize(net.points); ++point) points.push_back(point);
    for (const SharedVariable& variable : net.variables) {
      std::vector<Value> classes = classesOf(variable.domain, mostValues);
      columns.push_back({classes.size() > 1 ? classes : std::vector<Value>()});
    }
    for (uint32_t place = 0; place < columns.size(); ++place) {
      first.push_back(static_cast<uint32_t>(flat.slots.size()));
      Slot slot{place};
      addSlots(slot, flat, kMostSkeletonSlots + columns.size());
    }
  }

  void addSlots(Slot& slot, FlatNet& flat, size_t most) const {
    if (flat.slots.size() > most) throw NoSkeleton();
    if (slot.values.size() == columns[slot.place].size()) return flat.slots.push_back(slot);
    for (const Value value : columns[slot.place][slot.values.size()]) {
      slot.values.push_back(value);
      addSlots(slot, flat, most);
      slot.values.pop_back();
    }
  }

  uint32_t slotOf(uint32_t place, const Value* values) const {
    size_t rank = 0;
    for (const std::vector<Value>& classes : columns[place]) {
      // A real value is never vague, whatever its number.
      const Value value = std::min(*values++, kNotNull);
      const auto found = std::ranges::find_if(classes, [&](Value each) { return mayBeIn(value, each); });
      rank = rank * classes.size() + static_cast<size_t>(found - classes.begin());
    }
    return first[place] + static_cast<uint32_t>(rank);
  }

  const size_t mostValues;
  std::vector<std::vector<std::vector<Value>>> columns;  ///< by place and column: its classes
  std::vector<uint32_t> first;
};

/// One path through a transition, on vague values. Whatever is not known is chosen, so the paths together
/// cover all that the transition can do. Its methods return false if the path cannot be taken.
class VaguePath {
 public:
  VaguePath(CounterNet& skeleton, const SlotTable& table, const Transition& transition, Odometer& odometer,
            size_t& work)
      : skeleton_(skeleton),
        net_(*skeleton.net),
        table_(table),
        transition_(transition),
        odometer_(odometer),
        work_(work),
        variables_(std::max<size_t>(transition.variables.size(), transition.scratch), kAnything) {}

  bool run() {
    const uint32_t threads = table_.first[CounterNet::threadsPlace(net_)];
    for (const uint32_t thread : transition_.threads) variables_[thread] = kNotNull;
    for (const Spawn& spawn : transition_.spawns) variables_[spawn.child] = kNotNull;
    for (size_t index = 0; index < transition_.variables.size(); ++index) {
      if (transition_.variables[index].chosen) choose(index, transition_.variables[index].domain);
    }
    if (transition_.isStep()) move(pointSlot(transition_.point), -1);
    if (!runInputs()) return false;
    move(threads, std::ssize(transition_.spawns));
    if (!transition_.body.empty() && !runBody()) return false;
    for (const Arc& arc : transition_.gives) {
      if (!forEachToken(arc, [&](uint32_t slot, Value weight) { move(slot, weight); })) return false;
    }
    move(threads, -std::ssize(transition_.exits));
    return true;
  }

  FlatNet::Transition result(uint32_t source) const {
    return {source, {}, sumOf(needs_), sumOf(effect_), {}, resets_};
  }

 private:
  static Sum sumOf(const std::map<uint32_t, Value>& counts) {
    Sum sum;
    for (const auto& [slot, count] : counts) {
      if (count != 0) sum.push_back({slot, count});
    }
    return sum;
  }

  void spend() {
    if (++work_ > kMostSkeletonWork) throw NoSkeleton();
  }

  uint32_t pointSlot(uint32_t point) const { return table_.first[CounterNet::pointsPlace(net_)] + point; }

  void move(uint32_t slot, Value count) {
    if (std::abs(count) > kMostTokens) throw NoSkeleton();
    const Value balance = effect_[slot] += count;
    if (balance < 0) needs_[slot] = std::max(needs_[slot], -balance);
  }

  void choose(size_t variable, const Domain& type) {
    const std::vector<Value> classes = classesOf(type, table_.mostValues);
    variables_[variable] = classes[odometer_.pick(classes.size())];
  }

  /// The slot that stands for the variable's value, which is chosen when it is first needed.
  std::optional<uint32_t> currentSlot(size_t variable) {
    const uint32_t place = CounterNet::variablePlace(net_, variable);
    const size_t classes = table_.columns[place][0].size();
    if (classes == 0) return std::nullopt;
    const auto [known, isNew] = shared_.try_emplace(variable);
    if (isNew) {
      known->second = table_.first[place] + static_cast<uint32_t>(odometer_.pick(classes));
      needs_[known->second] = 1;
    }
    return known->second;
  }

  Value value(const Expr& expr) {
    return vagueValueOf(expr, [this](const Expr& part) {
      if (part.op == Op::Variable) return variables_[part.index()];
      if (part.op == Op::Local) return locals_.try_emplace(part.index(), kAnything).first->second;
      if (part.op == Op::Let) {
        variables_[part.index()] = value(part.operands[0]);
        return value(part.operands[1]);
      }
      const std::optional<uint32_t> slot = part.op == Op::Shared ? currentSlot(part.index()) : std::nullopt;
      return slot ? skeleton_.flat.slots[*slot].values[0] : kAnything;
    });
  }

  bool decide(const Expr& test) {
    const Value truth = value(test);
    return isVague(truth) ? odometer_.pick(2) != 0 : truth != 0;
  }

  std::optional<size_t> classOf(Value given, const std::vector<Value>& classes) {
    std::vector<size_t> fitting;
    for (size_t index = 0; index < classes.size(); ++index) {
      if (mayBeIn(given, classes[index])) fitting.push_back(index);
    }
    if (fitting.empty()) return std::nullopt;
    return fitting[odometer_.pick(fitting.size())];
  }

  std::optional<uint32_t> slotOf(uint32_t place, const std::vector<Expr>& arguments) {
    size_t rank = 0;
    for (size_t column = 0; column < table_.columns[place].size(); ++column) {
      const std::vector<Value>& classes = table_.columns[place][column];
      const Expr wildcard{Op::Wildcard}, &argument = arguments.empty() ? wildcard : arguments[column];
      const Value given = value(argument);
      const std::optional<size_t> index = classOf(given, classes);
      if (!index) return std::nullopt;
      if (argument.op == Op::Variable || argument.op == Op::Bind)
        variables_[argument.index()] = std::min(given, classes[*index]);
      rank = rank * classes.size() + *index;
    }
    return table_.first[place] + static_cast<uint32_t>(rank);
  }

  using TokenVisit = FunctionRef<void(uint32_t, Value)>;

  bool forTokens(uint32_t place, const std::vector<Expr>& arguments, const Expr& weight, TokenVisit visit) {
    const Value count = value(weight);
    if (isVague(count)) throw NoSkeleton();
    if (count <= 0) return count == 0;
    const std::optional<uint32_t> slot = slotOf(place, arguments);
    if (slot) visit(*slot, count);
    return slot.has_value();
  }

  bool forEachToken(const Arc& arc, TokenVisit visit, size_t level = 0) {
    spend();
    if (level == arc.loops.size())
      return !decide(arc.condition) || forTokens(arc.place, arc.arguments, arc.weight, visit);
    const Domain& range = transition_.variables[arc.loops[level]].domain;
    for (Value each = range.low; each <= range.high; ++each) {
      variables_[arc.loops[level]] = each;
      if (!forEachToken(arc, visit, level + 1)) return false;
      if (each == range.high) break;
    }
    return true;
  }

  bool runInputs() {
    Sum read;
    for (const bool binding : {true, false}) {
      for (const auto* arcs : {&transition_.takes, &transition_.reads}) {
        const auto take = [&](uint32_t slot, Value weight) {
          move(slot, -weight);
          if (arcs == &transition_.reads) read.push_back({slot, weight});
        };
        for (const Arc& arc : *arcs) {
          if (arc.binds() == binding && !forEachToken(arc, take)) return false;
        }
      }
    }
    for (const auto& [slot, weight] : read) move(slot, weight);
    if (!transition_.resets.empty() && !transition_.body.empty()) throw NoSkeleton();
    for (const uint32_t place : transition_.resets) {
      for (const uint32_t slot : skeleton_.slotsOf(place)) {
        resets_.push_back(slot);
        effect_.erase(slot);
      }
    }
    return std::ranges::none_of(transition_.guards, [&](const Expr& guard) { return value(guard) == 0; });
  }

  /// The parts of composite values are never known, so only whole variables matter.
  bool assign(const Expr& target, Value given) {
    if (target.op == Op::Local) locals_[target.index()] = given;
    if (target.op == Op::Fit) return assign(target.operands[0], given);
    const std::optional<uint32_t> old = target.op == Op::Shared ? currentSlot(target.index()) : std::nullopt;
    if (!old) return true;
    const uint32_t place = CounterNet::variablePlace(net_, target.index());
    const std::optional<size_t> index = classOf(given, table_.columns[place][0]);
    if (!index) return false;
    move(*old, -1);
    move(shared_[target.index()] = table_.first[place] + static_cast<uint32_t>(*index), 1);
    return true;
  }

  /// A round starts with nothing known of the locals. So one that has changed no counter leads to nothing
  /// that the paths from its start do not; and how often others are run is not known.
  bool startsRound(uint32_t at) {
    const auto [earlier, isFirst] = rounds_.try_emplace(at, effect_);
    const auto within = [](const auto& part, const auto& whole) {
      return std::ranges::all_of(part, [&](const auto& entry) {
        return entry.second == (whole.contains(entry.first) ? whole.at(entry.first) : 0);
      });
    };
    if (!within(effect_, earlier->second) || !within(earlier->second, effect_)) throw NoSkeleton();
    locals_.clear();
    std::fill(variables_.begin() + std::ssize(transition_.variables), variables_.end(), kAnything);
    return isFirst;
  }

  bool runBody() {
    for (uint32_t at = 0; at != kNoIndex; at = execute(at)) {
      spend();
      const Instruction& instruction = transition_.body[at];
      if (instruction.kind != Instruction::Kind::Finish) continue;
      if (!transition_.isStep()) return true;
      if (instruction.index == kNoIndex) {
        move(table_.first[CounterNet::threadsPlace(net_)], -1);
      } else {
        move(pointSlot(instruction.index), 1);
      }
      return true;
    }
    return false;
  }

  uint32_t execute(uint32_t at) {
    using Kind = Instruction::Kind;
    const Instruction& instruction = transition_.body[at];
    const auto goOnIf = [&](bool holds) { return holds ? instruction.next[0] : kNoIndex; };
    switch (instruction.kind) {
      case Kind::Assign: return goOnIf(assign(instruction.target, value(instruction.value)));
      case Kind::Await: return goOnIf(value(instruction.value) != 0);
      case Kind::Assert: {
        const Value truth = value(instruction.value);
        if (truth == 0 || isVague(truth)) skeleton_.assertions.push_back(sumOf(needs_));
        return goOnIf(truth != 0);
      }
      case Kind::Branch: return instruction.next[decide(instruction.value) ? 0 : 1];
      case Kind::Fork:
      case Kind::Switch: return instruction.next[odometer_.pick(instruction.next.size())];
      case Kind::Choose: choose(instruction.variable, *instruction.target.type); break;
      case Kind::Pop: variables_[instruction.variable] = kAnything; break;
      case Kind::Spawn: spawn(instruction); break;
      case Kind::Take:
      case Kind::Read:
      case Kind::Give:
        return goOnIf(forTokens(instruction.index, instruction.arguments, instruction.value,
                                [&](uint32_t slot, Value weight) {
                                  if (instruction.kind != Kind::Give) move(slot, -weight);
                                  if (instruction.kind != Kind::Take) move(slot, weight);
                                }));
      case Kind::Round: return goOnIf(startsRound(at));
      case Kind::For: return startsRound(at) ? instruction.next[odometer_.pick(2)] : kNoIndex;
      case Kind::Next: return instruction.index;
      default: break;
    }
    return instruction.next[0];
  }

  void spawn(const Instruction& instruction) {
    variables_[instruction.variable] = kNotNull;
    const uint32_t entry = net_.processes[instruction.index].entry;
    if (entry == kNoIndex) return;
    move(pointSlot(entry), 1);
    move(table_.first[CounterNet::threadsPlace(net_)], 1);
  }

  CounterNet& skeleton_;
  const Net& net_;
  const SlotTable& table_;
  const Transition& transition_;
  Odometer& odometer_;
  size_t& work_;

  std::vector<Value> variables_;
  std::map<size_t, Value> locals_;
  std::map<size_t, uint32_t> shared_;
  std::map<uint32_t, Value> needs_, effect_;
  std::vector<uint32_t> resets_;
  std::map<uint32_t, std::map<uint32_t, Value>> rounds_;  ///< by loop: the effect when it was entered
};

SlotCounts initialCounters(const Net& net, const SlotTable& table, size_t slots) {
  const State state = State::initial(net);
  SlotCounts marking(slots);
  for (uint32_t place = 0; place < net.places.size(); ++place) {
    const Bag& bag = state.places[place];
    for (size_t row = 0; row < bag.size(); ++row) {
      Value& count = marking[table.slotOf(place, bag.row(row))];
      count = saturatingAdd(count, bag.count(row));
    }
  }
  marking[table.first[CounterNet::threadsPlace(net)]] = state.threads();
  for (const PidNode& thread : state.pids) {
    if (thread.point != kNoIndex) ++marking[table.first[CounterNet::pointsPlace(net)] + thread.point];
  }
  for (size_t variable = 0; variable < net.variables.size(); ++variable) {
    const uint32_t place = CounterNet::variablePlace(net, variable);
    if (!table.columns[place][0].empty()) marking[table.slotOf(place, &state.cells[variable])] = 1;
  }
  return marking;
}

void addWays(CounterNet& skeleton, const SlotTable& table, uint32_t index, size_t& work) {
  const Transition& transition = skeleton.net->transitions[index];
  // The skeleton would not know at which point the thread stood.
  if (!transition.exits.empty() && !skeleton.net->processes.empty()) throw NoSkeleton();
  std::set<std::vector<Value>> seen;
  Odometer odometer;
  do {
    VaguePath path(skeleton, table, transition, odometer, work);
    if (++work > kMostSkeletonWork) throw NoSkeleton();
    if (!path.run()) continue;
    FlatNet::Transition found = path.result(index);
    std::vector<Value> print{std::ssize(found.needs)};
    for (const Sum* sum : {&found.needs, &found.effect}) {
      for (const auto& [slot, count] : *sum) print.insert(print.end(), {slot, count});
    }
    if (seen.insert(std::move(print)).second) skeleton.flat.transitions.push_back(std::move(found));
  } while (odometer.advance());
}

}  // namespace

std::vector<std::string> forgottenIntegers(const Net& net) {
  std::vector<std::string> names;
  for (const SharedVariable& variable : net.variables) {
    if (!net.dialect && !variable.name.empty() && variable.domain.kind == Domain::Kind::Int &&
        isVague(classesOf(variable.domain, kMostSkeletonValues).back()))
      names.push_back(variable.name);
  }
  return names;
}

std::optional<CounterNet> skeletonOf(const Net& net, size_t mostValues) {
  // The processes of a dialect are inside records, of which a skeleton sees nothing.
  if (net.dialect) return std::nullopt;
  try {
    CounterNet skeleton{&net};
    const SlotTable table(net, mostValues, skeleton.flat);
    skeleton.flat.initial = initialCounters(net, table, skeleton.flat.slots.size());
    size_t work = 0;
    for (uint32_t index = 0; index < net.transitions.size(); ++index) addWays(skeleton, table, index, work);
    if (skeleton.hasSmallNumbers()) return skeleton;
  } catch (const NoSkeleton&) {
    return std::nullopt;
  }
  return std::nullopt;
}

}  // namespace pidmc
