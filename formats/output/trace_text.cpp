#include "output/trace_text.hpp"

#include <fmt/core.h>

#include <map>

#include "formats/write_net.hpp"
#include "logic/soundness.hpp"

namespace pidmc {

std::string firingText(const StateText& text, const State& state, const Firing& firing) {
  const Transition& transition = text.net().transitions[firing.transition];
  const std::vector<std::string> names = bindingNames(transition);
  std::string binding;
  for (size_t variable = 0; variable < names.size(); ++variable) {
    if (names[variable].empty()) continue;
    binding +=
        fmt::format("{}{} = {}", binding.empty() ? "(" : ", ", tnetName(names[variable]),
                    text.value(state, transition.variables[variable].domain, firing.binding[variable]));
  }
  return tnetName(transition.name) + binding + (binding.empty() ? "" : ")");
}

StepChanges::StepChanges(const StateText& text, const ConcreteRun& run) {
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
  for (size_t pid = state.pids.size() - step.spawners.size(); pid < state.pids.size(); ++pid)
    spawned.push_back(state.pidText(static_cast<Value>(pid)));
  for (const uint32_t pid : step.exits) ended.push_back(state.pidText(pid));
}

void printStep(std::ostream& out, const StateText& text, const ConcreteRun& run, uint64_t number) {
  out << fmt::format("{:>5}. {}\n", number, firingText(text, run.state(), run.lastFiring()));
  const StepChanges changes(text, run);
  std::string line;
  const auto add = [&](std::string_view mark, const std::vector<std::string>& items) {
    for (const std::string& item : items) line += fmt::format("  {}{}", mark, item);
  };
  add("- ", changes.removed);
  add("+ ", changes.added);
  add("starts ", changes.spawned);
  add("ends ", changes.ended);
  if (!line.empty()) out << "       " << line << '\n';
}

void writeStepFields(JsonWriter& json, const StateText& text, const ConcreteRun& run) {
  const Firing& firing = run.lastFiring();
  const Transition& transition = text.net().transitions[firing.transition];
  json.field("transition", transition.name);
  json.key("binding").object([&] {
    const std::vector<std::string> names = bindingNames(transition);
    for (size_t variable = 0; variable < names.size(); ++variable) {
      if (names[variable].empty()) continue;
      text.writeValue(json.key(names[variable]), run.state(), transition.variables[variable].domain,
                      firing.binding[variable]);
    }
  });
  const StepChanges changes(text, run);
  json.field("removed", changes.removed);
  json.field("added", changes.added);
  if (!changes.spawned.empty()) json.field("spawned", changes.spawned);
  if (!changes.ended.empty()) json.field("ended", changes.ended);
}

void writeSteps(JsonWriter& json, const Net& net, const std::vector<Firing>& firings) {
  const StateText text(net);
  ConcreteRun run(net);
  json.array([&] {
    for (const Firing& firing : firings) {
      run.fire(firing);
      json.object([&] { writeStepFields(json, text, run); });
    }
  });
}

std::string loopText(const StateText& text, const Property* property, uint64_t loopStart, uint64_t length) {
  if (loopStart == length) return "The last state is a deadlock, and the run stays in it for ever.";
  const std::string steps = loopStart + 1 == length
                                ? fmt::format("Step {} repeats", length)
                                : fmt::format("Steps {} to {} repeat", loopStart + 1, length);
  if (property != nullptr && property->kind == Property::Kind::Bounded)
    return steps + " for ever, leaving more tokens each time.";
  return steps +
         (text.showsThreads() ? " for ever: the loop closes up to a renaming of pids." : " for ever.");
}

bool hasEndedProperly(ConcreteRun& run) {
  if (!isFinal(run.net(), run.state())) return false;
  bool deadlocked = true;
  try {
    run.forEachEnabled([&](const Firing& /*firing*/) { return deadlocked = false; });
  } catch (const ModelError&) {
    return false;
  }
  return deadlocked;
}

void printTrace(std::ostream& out, const Store& store, size_t slot) {
  const SavedTrace& trace = *savedTrace(store.record, slot);
  const StateText text(store.net());
  ConcreteRun run(store.net());
  uint64_t steps = 0;
  const auto markLoop = [&] {
    out << (steps == trace.loopStart && steps != trace.length ? "  loop:\n" : "");
  };
  out << "  start: " << text.line(run.state()) << '\n';
  markLoop();
  replaySavedTrace(store.directory, store.record, slot, run, [&] {
    printStep(out, text, run, ++steps);
    markLoop();
  });
  if (steps != 0) out << "  end:   " << text.line(run.state()) << '\n';
  if (trace.loopStart)
    out << "  " << loopText(text, &store.net().properties[slot], *trace.loopStart, trace.length) << '\n';
  if (slot < store.net().properties.size() && hasEndedProperly(run)) out << "  " << kProperEnd << '\n';
}

void writeTraceFields(JsonWriter& json, const Store& store, size_t slot) {
  const StateText text(store.net());
  ConcreteRun run(store.net());
  json.key("trace").array([&] {
    replaySavedTrace(store.directory, store.record, slot, run,
                     [&] { json.object([&] { writeStepFields(json, text, run); }); });
  });
  if (const auto& loopStart = savedTrace(store.record, slot)->loopStart) json.field("loop_start", *loopStart);
  if (slot < store.net().properties.size() && hasEndedProperly(run))
    json.field("ends_in_final_marking", true);
}

}  // namespace pidmc
