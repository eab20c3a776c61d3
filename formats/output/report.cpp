#include "output/report.hpp"

#include <algorithm>

#include "output/dialect_text.hpp"
#include "output/result_facts.hpp"
#include "output/result_json.hpp"
#include "output/trace_text.hpp"
#include "output/tree_view.hpp"
#include "report_assets.hpp"
#include "search/stored_states.hpp"

namespace pidmc {
namespace {

constexpr uint64_t kMostBars = 400;
constexpr uint64_t kMostStepsDrawn = 1000;

void writeLayers(JsonWriter& json, const Store& store) {
  const uint64_t perBar = store.record.depth() / kMostBars + 1;
  std::vector<uint64_t> states(store.record.depth() / perBar + 1);
  StoredStates(store.directory, store.record).byDepth(0, [&](const StoredStates::Piece& piece) {
    states.at(piece.depth / perBar) += piece.count;
    return true;
  });
  json.field("layers_per_bar", perBar);
  json.field("layers", states);
}

void writeFirings(JsonWriter& json, const Store& store) {
  const Net& net = store.net();
  json.key("firings").array([&] {
    for (size_t index = 0; index < net.transitions.size(); ++index) {
      json.object([&] {
        const Transition& transition = net.transitions[index];
        json.field("count", store.record.counters.firings[index]);
        if (!transition.isStep()) return json.field("name", transition.name);
        const Statement& statement = net.statements[transition.statement];
        json.field("name", net.processes[net.points[transition.point].process].name + ", line " +
                               std::to_string(statement.line));
        json.field("statement", statement.text);
      });
    }
  });
}

void writeCaveats(JsonWriter& json, const Store& store) {
  const Summary summary(store);
  json.key("facts").array([&] {
    for (const auto& [label, text] : factsOf(store, summary, false)) json.value(std::vector{label, text});
  });
  std::vector<std::string> warnings = store.net().warnings;
  warnings.insert(warnings.end(), summary.warnings.begin(), summary.warnings.end());
  for (const std::string& note : notesOn(store)) warnings.push_back("note: " + note);
  if (const std::optional<SlowPath>& slow = store.record.findings.slowPath)
    warnings.push_back("note: " + noteOn(*slow, store.net()));
  json.field("warnings", warnings);
}

/// `actors`, the threads whose lanes the last step joins, and `names`, for the lanes that may begin with it.
void writeLanes(JsonWriter& json, const StateText& text, const ConcreteRun& run) {
  const State& state = run.state();
  std::vector<std::string> actors;
  std::vector<std::pair<std::string, std::string>> names;
  // A dialect's step tells who runs a statement in it, but not whom it starts.
  for (const Action& action : actionsOf(run)) {
    const std::string number = std::to_string(action.number);
    if (std::ranges::count(actors, number) != 0) continue;
    actors.push_back(number);
    names.emplace_back(number, action.process + " " + number);
  }
  const Transition& transition = run.net().transitions[run.lastFiring().transition];
  for (uint32_t index = 0; !run.net().dialect && index < transition.variables.size(); ++index) {
    const Variable& variable = transition.variables[index];
    if (variable.domain == Domain::pid() && !variable.loop &&
        std::ranges::count(transition.spawns, index, &Spawn::child) == 0)
      actors.push_back(state.pidText(run.valueOf(index)));
  }
  for (const Value pid : StepChanges(text, run).spawned)
    names.emplace_back(state.pidText(pid), StateText::threadName(state, pid));
  json.field("actors", actors);
  json.key("names").object([&] {
    for (const auto& [pid, name] : names) json.field(pid, name);
  });
}

/// Of a very long trace only the end is drawn, which is where it goes wrong.
void writeDiagram(JsonWriter& json, const Store& store, size_t slot) {
  const SavedTrace& trace = *savedTrace(store.record, slot);
  const uint64_t skipped = trace.length - std::min(trace.length, kMostStepsDrawn);
  const StateText text(store.net());
  ConcreteRun run(store.net());
  uint64_t steps = 0;
  const auto writeFrame = [&] {
    if (steps < skipped) return;
    json.object([&] {
      json.field("tree", drawTree(text, run.state(), false));
      if (steps == skipped) return text.writeFields(json, run.state());
      writeStepFields(json, text, run);
      json.field("text", firingText(text, run, run.state()));
      writeLanes(json, text, run);
    });
  };
  json.field("slot", slot);
  json.field("skipped", skipped);
  if (trace.loopStart) {
    json.field("loop_start", *trace.loopStart);
    const Property& property = store.net().properties[slot];
    const std::string whom = followedText(store.net(), property, trace.followed);
    json.field("loop_text",
               loopText(text, &property, *trace.loopStart, trace.length) + (whom.empty() ? "" : " " + whom));
  }
  json.key("frames").array([&] {
    writeFrame();
    replaySavedTrace(store.directory, store.record, slot, run, [&] {
      ++steps;
      writeFrame();
    });
  });
}

}  // namespace

void writeReport(std::ostream& out, const Store& store) {
  out << kReportHead << "<style>\n"
      << kReportStyle
      << "</style>\n<main id=\"report\"><noscript>This page needs JavaScript.</noscript></main>\n"
      << "<script id=\"run\" type=\"application/json\">";
  JsonWriter json(out);
  json.object([&] {
    writeResultFields(json, store, false);
    writeCaveats(json, store);
    if (!store.record.job.decides()) {
      json.field("reduction_text", reductionText(store));
      writeLayers(json, store);
      // A dialect's transitions are its reader's own.
      if (!store.net().dialect && !store.mark()) writeFirings(json, store);
    }
    json.key("diagrams").array([&] {
      for (size_t slot = 0; slot <= store.record.properties.size(); ++slot) {
        if (savedTrace(store.record, slot)) json.object([&] { writeDiagram(json, store, slot); });
      }
    });
  });
  out << "</script>\n<script>\n" << kReportScript << "</script>\n</html>\n";
}

}  // namespace pidmc
