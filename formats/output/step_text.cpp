#include "output/step_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "formats/write_net.hpp"
#include "model/garbage.hpp"
#include "model/value_text.hpp"
#include "output/dialect_text.hpp"

namespace pidmc {
namespace {

/// Lists the smallest parts of variables that differ between the states before and after a step.
class Comparison {
 public:
  Comparison(const ConcreteRun& run, std::vector<StepChanges::Assignment>& into)
      : before_(run.before()), after_(run.state()), pool_(*after_.pool), into_(into) {}

  void compareShared() {
    const std::vector<SharedVariable>& variables = after_.net->variables;
    for (size_t index = 0; index < variables.size(); ++index)
      compare(tnetName(variables[index].name), variables[index].domain, before_.cells[index],
              after_.cells[index]);
  }

  /// A local that comes to life is shown even if it has had that value before.
  void compareLocals(size_t pid) {
    const Net& net = *after_.net;
    const PidNode &old = before_.pids[pid], &now = after_.pids[pid];
    const Process& process = net.processes[net.points[old.point].process];
    const std::vector<Local>& locals = process.locals;
    for (size_t local = 0; local < locals.size(); ++local) {
      const Value value = after_.cells[now.frame + local];
      const bool wasDead = !net.keeps(net.points[old.point], local);
      if (wasDead && now.point != kNoIndex && net.keeps(net.points[now.point], local)) {
        into_.push_back({localName(process, local), valueText(after_, locals[local].domain, value)});
      } else {
        compare(localName(process, local), locals[local].domain, before_.cells[old.frame + local], value);
      }
    }
  }

 private:
  void compare(const std::string& path, const Domain& type, Value old, Value now) {
    if (old == now) return;
    if (type.kind == Domain::Kind::Set && old != kNull && now != kNull && compareSets(path, type, old, now))
      return;
    const bool hasParts = (type.kind == Domain::Kind::Record || type.kind == Domain::Kind::Array) &&
                          old != kNull && now != kNull;
    if (!hasParts || (type.isMap() && pool_.item(old, 0) != pool_.item(now, 0)))
      return into_.push_back({path, valueText(after_, type, now)});
    for (size_t field = 0; field < type.shape->fields.size(); ++field)
      compare(path + "." + type.shape->fields[field], type.shape->parts[field], pool_.item(old, field),
              pool_.item(now, field));
    const auto compareEntry = [&](Value index, uint64_t position) {
      const Value first = pool_.entry(type, old, position), second = pool_.entry(type, now, position);
      if (first != second)
        compare(path + "[" + valueText(after_, type.index(), index) + "]", type.element(), first, second);
    };
    for (uint64_t rank = 0; rank < type.shape->length; ++rank)
      compareEntry(pool_.valueAt(type.index(), rank), rank);
    if (!type.isMap()) return;
    if (reachable_.empty()) reachable_ = reachablePids(after_);
    std::set<Value> pids;
    for (const Value map : {old, now}) {
      for (size_t at = 1; at < pool_.size(map); at += 2) pids.insert(pool_.item(map, at));
    }
    for (const Value pid : pids) {
      if (reachable_[static_cast<size_t>(pid)]) compareEntry(pid, static_cast<uint64_t>(pid));
    }
  }

  /// Of a large set, only the difference is worth reading. Returns false if that is not shorter.
  bool compareSets(const std::string& path, const Domain& type, Value old, Value now) {
    constexpr size_t kLongestWhole = 40;
    ValuePool::List added = pool_.items(now), removed = pool_.items(old);
    std::erase_if(added, [&](Value element) { return pool_.has(type.element(), old, element); });
    std::erase_if(removed, [&](Value element) { return pool_.has(type.element(), now, element); });
    if (added.size() + removed.size() >= pool_.size(now) ||
        valueText(after_, type, now).size() <= kLongestWhole)
      return false;
    std::string change = path;
    if (!removed.empty()) change += " - " + valueText(after_, type, pool_.list(removed));
    if (!added.empty()) change += " + " + valueText(after_, type, pool_.list(added));
    into_.push_back({path, std::move(change)});
    return true;
  }

  const State &before_, &after_;
  ValuePool& pool_;
  std::vector<StepChanges::Assignment>& into_;
  std::vector<bool> reachable_;
};

/// A transition of a net has no thread of its own. The one that acts is the one that spawns or that a
/// `thread` clause names; else the first that owns a token which it takes or reads; else one that it ends.
std::optional<Value> actorOf(const ConcreteRun& run) {
  const Transition& transition = run.net().transitions[run.lastFiring().transition];
  if (!transition.spawns.empty()) return run.valueOf(transition.spawns[0].parent);
  for (const uint32_t thread : transition.threads) {
    if (std::ranges::count(transition.exits, thread) == 0) return run.valueOf(thread);
  }
  for (const auto* arcs : {&transition.takes, &transition.reads}) {
    for (const Arc& arc : *arcs) {
      if (arc.arguments.empty() || arc.arguments[0].op != Op::Variable ||
          run.net().places[arc.place].columns[0] != Domain::pid())
        continue;
      const Value owner = run.valueOf(arc.arguments[0].index());
      if (run.state().pids[static_cast<size_t>(owner)].live ||
          std::ranges::count(run.lastStep().exits, owner) != 0)
        return owner;
    }
  }
  return transition.exits.empty() ? std::nullopt : std::optional(run.valueOf(transition.exits[0]));
}

/// How the tests of an `if` chain or a `while` came out, if the last step was one.
std::vector<bool> testsOf(const ConcreteRun& run) {
  std::vector<bool> tests;
  for (const auto& [instruction, values, leftOut] : run.notes()) {
    if (instruction->isStepsTest) tests.push_back(values[0] != 0);
  }
  return tests;
}

const Statement* failedAssertionOf(const ConcreteRun& run) {
  const std::optional<Position> at = run.lastStep().failedAssertion;
  const std::vector<Statement>& all = run.net().statements;
  if (run.net().dialect) {
    // Its run goes on after a failed assertion.
    const std::vector<Action> actions = actionsOf(run);
    const auto failed = at ? actions.end() - 1 : std::ranges::find_if(actions, &Action::fails);
    return failed != actions.end() ? &all[failed->statement] : nullptr;
  }
  return at ? &*std::ranges::find(all, at->offset,
                                  [](const Statement& statement) { return statement.at.offset; })
            : nullptr;
}

/// A loop inside one step may run very many. Visits those at the two ends, and those that `stays` picks, each
/// with the number that is left out before it.
void forEachShown(const std::vector<Action>& actions, size_t atEachEnd,
                  FunctionRef<bool(const Action&)> stays, FunctionRef<void(const Action&, uint64_t)> visit) {
  uint64_t leftOut = 0;
  for (size_t index = 0; index < actions.size(); ++index) {
    leftOut += actions[index].leftOut;
    if (index < atEachEnd || index + atEachEnd >= actions.size() || stays(actions[index])) {
      visit(actions[index], std::exchange(leftOut, 0));
    } else {
      ++leftOut;
    }
  }
}

void printActions(std::ostream& out, const Net& net, const std::vector<Action>& actions) {
  constexpr size_t kShownAtEachEnd = 8;
  const auto prints = [](const Action& action) { return action.printed.has_value(); };
  forEachShown(actions, kShownAtEachEnd, prints, [&](const Action& action, uint64_t leftOut) {
    if (leftOut != 0) out << fmt::format("       ... {} more\n", leftOut);
    if (&action != actions.data()) out << "       " << actionText(net, action) << '\n';
    std::istringstream printed(action.printed.value_or(""));
    for (std::string line; std::getline(printed, line);) out << "         | " << line << '\n';
  });
}

void writeActions(JsonWriter& json, const Net& net, const std::vector<Action>& actions) {
  constexpr size_t kListedAtEachEnd = 50;
  writeActionFields(json, net, actions[0]);
  json.key("statements").array([&] {
    const auto noOther = [](const Action& /*action*/) { return false; };
    forEachShown(actions, kListedAtEachEnd, noOther, [&](const Action& action, uint64_t leftOut) {
      json.object([&] {
        writeActionFields(json, net, action);
        if (leftOut != 0) json.field("left_out_before", leftOut);
      });
    });
  });
  std::optional<std::string> printed;
  for (const Action& action : actions) {
    if (action.printed) (printed ? *printed : printed.emplace()) += *action.printed;
  }
  if (printed) json.field("printed", *printed);
}

}  // namespace

std::string firingText(const StateText& text, const ConcreteRun& run, const State& state, bool inFull) {
  const Net& net = text.net();
  if (net.dialect) {
    const std::vector<Action> actions = actionsOf(run);
    return actionText(net, actions[0]) +
           (inFull && actions.size() > 1 ? "  ...  " + actionText(net, actions.back()) : "");
  }
  const Transition& transition = net.transitions[run.lastFiring().transition];
  const std::vector<NamedValue> named = run.namedBinding();
  const auto variables =
      static_cast<size_t>(std::ranges::count(transition.variables, false, &Variable::loop));
  std::string binding;
  for (size_t index = transition.isStep(); index < named.size(); ++index) {
    const auto& [name, type, value, anonymous] = named[index];
    if (!inFull && (anonymous || index >= variables)) continue;
    binding += fmt::format("{}{} = {}", binding.empty() ? "(" : ", ",
                           anonymous           ? "_"
                           : index < variables ? tnetName(name)
                                               : name,
                           text.value(state, *type, value));
  }
  if (!binding.empty()) binding += ')';
  if (!transition.isStep()) return tnetName(transition.name) + binding;
  const Statement& statement = net.statements[transition.statement];
  return fmt::format(
      "{} {}  line {}: {}{}{}", tnetName(net.processes[net.points[transition.point].process].name),
      state.pidText(run.valueOf(0)), statement.line, statement.text, binding.empty() ? "" : "  ", binding);
}

StepChanges::StepChanges(const StateText& text, const ConcreteRun& run) : actor(actorOf(run)) {
  if (run.hasFailed()) return;
  const Step& step = run.lastStep();
  const State& state = run.state();
  std::map<Slot, Value> net;
  for (const Step::TokenChange& change : step.tokens) {
    const Value* values = step.values(change);
    net[{change.place, {values, values + state.places[change.place].arity()}}] += change.count;
  }
  for (const auto& [slot, count] : net) {
    if (count != 0)
      (count < 0 ? removed : added)
          .push_back(text.token(state, slot.place, slot.values.data(), std::abs(count)));
  }
  const bool isProgram = text.net().isProgram;
  for (size_t pid = isProgram ? run.before().pids.size() : state.pids.size() - step.spawners.size();
       pid < state.pids.size(); ++pid) {
    if (state.pids[pid].live) spawned.push_back(static_cast<Value>(pid));
  }
  ended.assign(step.exits.begin(), step.exits.end());
  if (const auto& dialect = text.net().dialect) {
    forEachChange(dialect->viewOf(run.before()), dialect->viewOf(state),
                  [&](const std::string& path, const std::string& value) {
                    assigned.push_back({path, value});
                  });
  }
  if (!isProgram || text.net().dialect) return;
  Comparison comparison(run, assigned);
  if (text.net().transitions[step.transition].isStep()) comparison.compareLocals(static_cast<size_t>(*actor));
  comparison.compareShared();
}

void printStep(std::ostream& out, const StateText& text, const ConcreteRun& run, uint64_t number) {
  const StepChanges changes(text, run);
  const State& state = run.state();
  const bool namesActor = changes.actor && !text.net().transitions[run.lastFiring().transition].isStep();
  out << fmt::format("{:>5}. {}{}\n", number, firingText(text, run, state),
                     namesActor ? "  by thread " + state.pidText(*changes.actor) : "");
  if (text.net().dialect) printActions(out, text.net(), actionsOf(run));
  std::string line;
  for (const bool truth : testsOf(run))
    line += fmt::format("{}{}", line.empty() ? "  is " : ", then ", truth);
  for (const std::string& token : changes.removed) line += "  - " + token;
  for (const std::string& token : changes.added) line += "  + " + token;
  for (const auto& [path, value] : changes.assigned) line += fmt::format("  {} = {}", path, value);
  for (const Value pid : changes.spawned) line += "  starts " + StateText::threadName(state, pid);
  for (const Value pid : changes.ended) line += "  ends " + state.pidText(pid);
  if (const Statement* failed = failedAssertionOf(run))
    line += fmt::format("  fails at {}: {}", lineText(text.net(), *failed), failed->text);
  if (!line.empty()) out << "       " << line << '\n';
}

void writeStepFields(JsonWriter& json, const StateText& text, const ConcreteRun& run) {
  const Net& net = text.net();
  const State& state = run.state();
  const Transition& transition = net.transitions[run.lastFiring().transition];
  json.field("transition", transition.name);
  json.key("binding").object([&] {
    for (const NamedValue& named : run.namedBinding()) {
      // As text, a composite value is easily told from the others when the trace is replayed.
      if (named.type->isComposite()) {
        json.field(named.name, valueText(state, *named.type, named.value));
      } else {
        text.writeValue(json.key(named.name), state, *named.type, named.value);
      }
    }
  });
  const StepChanges changes(text, run);
  json.field("removed", changes.removed);
  json.field("added", changes.added);
  const auto writePids = [&](std::string_view name, const std::vector<Value>& pids) {
    if (pids.empty()) return;
    json.key(name).array([&] {
      for (const Value pid : pids) json.value(state.pidText(pid));
    });
  };
  writePids("spawned", changes.spawned);
  writePids("ended", changes.ended);
  if (changes.actor) json.field("thread", state.pidText(*changes.actor));
  if (transition.isStep()) {
    json.field("process", net.processes[net.points[transition.point].process].name);
    json.field("line", net.statements[transition.statement].line);
    json.field("statement", net.statements[transition.statement].text);
  }
  if (const std::vector<bool> tests = testsOf(run); !tests.empty()) json.field("tests", tests);
  if (net.dialect) writeActions(json, net, actionsOf(run));
  if (net.isProgram) {
    json.key("changed").object([&] {
      for (const auto& [path, value] : changes.assigned) json.field(path, value);
    });
  }
  if (const Statement* failed = failedAssertionOf(run)) {
    json.key("failed_assertion").object([&] {
      json.field("line", failed->line);
      json.field("statement", failed->text);
    });
  }
}

}  // namespace pidmc
