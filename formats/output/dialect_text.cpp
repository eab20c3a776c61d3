#include "output/dialect_text.hpp"

#include <fmt/core.h>

namespace pidmc {
namespace {

void writeDatum(JsonWriter& json, const Datum& datum) {
  if (datum.kind == Datum::Kind::Number) return json.value(datum.number);
  if (datum.kind == Datum::Kind::Name) return json.value(datum.text);
  const auto writeParts = [&] {
    for (const Datum& part : datum.parts)
      writeDatum(datum.kind == Datum::Kind::Record ? json.key(part.name) : json, part);
  };
  if (datum.kind == Datum::Kind::Record) {
    json.object(writeParts);
  } else {
    json.array(writeParts);
  }
}

void compareData(const std::string& path, const Datum& old, const Datum& now,
                 FunctionRef<void(const std::string&, const std::string&)> changed) {
  if (old == now) return;
  if ((now.kind != Datum::Kind::Record && now.kind != Datum::Kind::Array) ||
      old.parts.size() != now.parts.size())
    return changed(path, datumText(now));
  for (size_t index = 0; index < now.parts.size(); ++index)
    compareData(
        path + (now.kind == Datum::Kind::Record ? "." + now.parts[index].name : fmt::format("[{}]", index)),
        old.parts[index], now.parts[index], changed);
}

}  // namespace

std::string datumText(const Datum& datum) {
  if (datum.kind == Datum::Kind::Number) return std::to_string(datum.number);
  if (datum.kind == Datum::Kind::Name) return datum.text;
  if (datum.kind == Datum::Kind::Record) return "{" + variablesText(datum.parts) + "}";
  std::string text;
  for (const Datum& part : datum.parts) (text += text.empty() ? "" : ", ") += datumText(part);
  return "[" + text + "]";
}

std::string variablesText(const std::vector<Datum>& variables) {
  std::string text;
  for (const Datum& variable : variables)
    text += (text.empty() ? "" : ", ") + variable.name + " = " + datumText(variable);
  return text;
}

std::string lineText(const Net& net, const Statement& statement) {
  const std::string& file = net.sources[statement.at.source].name;
  return fmt::format("line {}{}", statement.line,
                     statement.at.source == 0 ? "" : " of " + file.substr(file.rfind('/') + 1));
}

std::string processState(const Net& net, const ProcessView& process) {
  std::string text = lineText(net, net.statements[process.statement]);
  for (const std::string& label : process.labels) text += " (" + label + ")";
  return process.locals.empty() ? text : text + ", " + variablesText(process.locals);
}

void writeViewFields(JsonWriter& json, const Net& net, const StateView& view) {
  writeDatum(json.key("variables"), {.kind = Datum::Kind::Record, .parts = view.variables});
  json.key("processes").object([&] {
    for (const ProcessView& process : view.processes) {
      json.key(std::to_string(process.number)).object([&] {
        json.field("process", process.name);
        json.field("line", net.statements[process.statement].line);
        json.field("labels", process.labels);
        writeDatum(json.key("locals"), {.kind = Datum::Kind::Record, .parts = process.locals});
      });
    }
  });
}

std::vector<Action> actionsOf(const ConcreteRun& run) {
  std::vector<Action> actions;
  for (const Note& note : run.notes()) {
    if (note.instruction->kind != Instruction::Kind::Note) continue;
    actions.push_back(run.net().dialect->actionOf(*note.instruction, note.values));
    actions.back().leftOut = note.leftOut;
  }
  return actions;
}

std::string actionText(const Net& net, const Action& action) {
  const Statement& statement = net.statements[action.statement];
  return fmt::format("{} {}  {}: {}", action.process, action.number, lineText(net, statement),
                     statement.text);
}

void writeActionFields(JsonWriter& json, const Net& net, const Action& action) {
  const Statement& statement = net.statements[action.statement];
  json.field("thread", std::to_string(action.number));
  json.field("process", action.process);
  if (statement.at.source != 0) json.field("file", net.sources[statement.at.source].name);
  json.field("line", statement.line);
  json.field("statement", statement.text);
}

/// A local that comes to life is shown whatever it was before.
void forEachChange(const StateView& before, const StateView& after,
                   FunctionRef<void(const std::string&, const std::string&)> changed) {
  for (size_t index = 0; index < after.variables.size(); ++index)
    compareData(after.variables[index].name, before.variables[index], after.variables[index], changed);
  for (const ProcessView& process : after.processes) {
    const auto old = std::ranges::find(before.processes, process.number, &ProcessView::number);
    std::vector<Datum> earlier = old != before.processes.end() ? old->locals : std::vector<Datum>();
    for (const Datum& local : process.locals) {
      const std::string path = fmt::format("{}[{}]:{}", process.name, process.number, local.name);
      const auto same =
          std::ranges::find_if(earlier, [&](const Datum& one) { return one.name == local.name; });
      if (same == earlier.end()) {
        changed(path, datumText(local));
        continue;
      }
      compareData(path, *same, local, changed);
      earlier.erase(same);
    }
  }
}

}  // namespace pidmc
