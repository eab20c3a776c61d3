#include "output/trace_text.hpp"

#include <fmt/core.h>

#include <utility>

#include "logic/soundness.hpp"

namespace pidmc {

bool isDeadlocked(ConcreteRun& run) {
  bool deadlocked = !run.hasFailed();
  try {
    run.forEachEnabled([&](const Firing& /*firing*/) { return deadlocked = false; });
  } catch (const ModelError&) {
    return false;
  } catch (const Interrupted&) {
    return false;  // It is not known to be.
  }
  return deadlocked;
}

void printState(std::ostream& out, const StateText& text, ConcreteRun& run, std::string_view heading) {
  const Net& net = text.net();
  const State& state = run.state();
  const bool hasProcesses = net.dialect || !net.processes.empty();
  std::vector<std::string> lines{hasProcesses ? text.data(state) : text.line(state)};
  const bool waits = hasProcesses && isDeadlocked(run);
  for (const StateText::Standing& process : text.processes(state)) {
    const bool isStuck = waits && !process.mayStay;
    lines.push_back(process.text(isStuck ? "waits at" : "at"));
    if (isStuck) lines.push_back("  " + net.statements[process.statement].text);
  }
  if (lines[0].empty()) {
    if (lines.size() == 1) {
      lines[0] = text.line(state);
    } else {
      lines.erase(lines.begin());
    }
  }
  for (const std::string& line : lines) out << fmt::format("  {:<6} {}\n", std::exchange(heading, ""), line);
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
  if (loopStart == length) {
    return hasAssertions(text.net()) && !text.net().dialect
               ? "No step leads out of the last state, and the run stays in it for ever."
               : "The last state is a deadlock, and the run stays in it for ever.";
  }
  const std::string steps = loopStart + 1 == length
                                ? fmt::format("Step {} repeats", length)
                                : fmt::format("Steps {} to {} repeat", loopStart + 1, length);
  if (property != nullptr && property->restsOn(Property::Basis::Pump))
    return steps + " for ever, leaving more tokens each time.";
  if (!text.net().folded.empty())
    return steps + " for ever: the loop closes up to an exchange of folded processes.";
  if (!text.net().symmetric.empty())
    return steps + " for ever: the loop closes up to a renaming of pids and symmetric values.";
  return steps +
         (text.showsThreads() ? " for ever: the loop closes up to a renaming of pids." : " for ever.");
}

std::string followedText(const Net& net, const Property& property, const std::vector<std::string>& values) {
  std::string text;
  for (size_t position = 0; position < values.size(); ++position) {
    const Followed& variable = property.followed[position];
    const bool hasProcess = variable.type.isPid() && variable.range.value != kAnyProcess;
    text += fmt::format("{}{} = {}{}", position == 0 ? "It fails for " : ", ", variable.name,
                        hasProcess ? net.processes[variable.range.index()].name + " " : "", values[position]);
  }
  return text.empty() ? text : text + ".";
}

size_t propertyOfTrace(const Store& store, size_t slot) {
  const std::vector<Property>& properties = store.net().properties;
  if (slot < properties.size()) return slot;
  const Position at = store.record.findings.error->at;
  const auto failsHere = [&](const Expr& part) {
    return part.at.source == at.source && part.at.offset == at.offset;
  };
  const size_t followed = store.record.errorTrace->followed.size();
  for (slot = 0; slot < properties.size(); ++slot) {
    if (properties[slot].followed.size() == followed && contains(properties[slot].formula, failsHere)) break;
  }
  return slot;
}

void writeFollowed(JsonWriter& json, const Property& property, const std::vector<std::string>& values) {
  json.key("followed").array([&] {
    for (size_t position = 0; position < values.size(); ++position) {
      json.object([&] {
        json.field("variable", property.followed[position].name);
        json.field("value", values[position]);
      });
    }
  });
}

bool hasEndedProperly(ConcreteRun& run) { return isFinal(run.net(), run.state()) && isDeadlocked(run); }

void printTrace(std::ostream& out, const Store& store, size_t slot) {
  const SavedTrace& trace = *savedTrace(store.record, slot);
  const StateText text(store.net());
  ConcreteRun run(store.net());
  uint64_t steps = 0;
  const auto markLoop = [&] {
    out << (steps == trace.loopStart && steps != trace.length ? "  loop:\n" : "");
  };
  printState(out, text, run, "start:");
  markLoop();
  replaySavedTrace(store.directory, store.record, slot, run, [&] {
    printStep(out, text, run, ++steps);
    markLoop();
  });
  if (steps != 0) printState(out, text, run, "end:");
  if (trace.loopStart)
    out << "  " << loopText(text, &store.net().properties[slot], *trace.loopStart, trace.length) << '\n';
  if (!trace.followed.empty())
    out << "  "
        << followedText(store.net(), store.net().properties.at(propertyOfTrace(store, slot)), trace.followed)
        << '\n';
  if (slot < store.net().properties.size() && hasEndedProperly(run)) out << "  " << kProperEnd << '\n';
}

void writeTraceFields(JsonWriter& json, const Store& store, size_t slot) {
  const StateText text(store.net());
  ConcreteRun run(store.net());
  json.key("trace").array([&] {
    replaySavedTrace(store.directory, store.record, slot, run,
                     [&] { json.object([&] { writeStepFields(json, text, run); }); });
  });
  const SavedTrace& trace = *savedTrace(store.record, slot);
  if (trace.loopStart) json.field("loop_start", *trace.loopStart);
  if (!trace.followed.empty())
    writeFollowed(json, store.net().properties.at(propertyOfTrace(store, slot)), trace.followed);
  if (slot < store.net().properties.size() && hasEndedProperly(run))
    json.field("ends_in_final_marking", true);
}

}  // namespace pidmc
