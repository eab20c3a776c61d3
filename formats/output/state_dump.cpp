#include "output/state_dump.hpp"

#include <algorithm>

#include "output/dialect_text.hpp"
#include "output/tree_view.hpp"

namespace pidmc {
namespace {

/// A leading apostrophe keeps a spreadsheet from running a name as a formula.
std::string csvCell(std::string text) {
  const size_t first = text.find_first_not_of(' ');
  if (first != std::string::npos && std::string_view("=+-@\t\r\n").find(text[first]) != std::string::npos)
    text.insert(0, "'");
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char byte : text) quoted.append(byte == '"' ? 2 : 1, byte);
  return quoted + "\"";
}

std::string csvHeader(const StateText& text) {
  if (const auto& dialect = text.net().dialect) {
    std::string line = "depth";
    for (const Datum& variable : dialect->viewOf(State::initial(text.net())).variables)
      (line += ',') += csvCell(
          variable.name == "depth" || variable.name == "processes" ? "var " + variable.name : variable.name);
    return line + ",processes";
  }
  std::string line = text.showsThreads() ? "depth,threads" : "depth";
  for (const Place& place : text.net().places)
    (line += ',') +=
        csvCell(place.name == "depth" || place.name == "threads" ? "place " + place.name : place.name);
  for (const SharedVariable& variable : text.net().variables) {
    const bool clashes = variable.name == "depth" || variable.name == "threads" ||
                         std::ranges::count(text.net().places, variable.name, &Place::name) != 0 ||
                         std::ranges::count(text.net().processes, variable.name, &Process::name) != 0;
    if (!variable.name.empty()) (line += ',') += csvCell(clashes ? "var " + variable.name : variable.name);
  }
  for (const Process& process : text.net().processes) (line += ',') += csvCell(process.name);
  return line;
}

std::string csvRow(const StateText& text, const StoredState& stored) {
  std::string line = std::to_string(stored.depth);
  if (const auto& dialect = text.net().dialect) {
    const StateView view = dialect->viewOf(stored.state);
    for (const Datum& variable : view.variables)
      (line += ',') +=
          variable.kind == Datum::Kind::Number ? datumText(variable) : csvCell(datumText(variable));
    return line + ',' + csvCell(StateText::onOneLine(text.processes(view)));
  }
  if (text.showsThreads()) (line += ',') += StateText::threads(stored.state);
  for (uint32_t place = 0; place < stored.state.places.size(); ++place) {
    const Bag& bag = stored.state.places[place];
    std::string cell = bag.arity() == 0 ? std::to_string(bag.total()) : "";
    for (size_t row = 0; bag.arity() != 0 && row < bag.size(); ++row) {
      (cell += row == 0 ? "" : " ") += text.tuple(stored.state, place, bag.row(row));
      if (bag.count(row) != 1) (cell += '*') += std::to_string(bag.count(row));
    }
    (line += ',') += csvCell(std::move(cell));
  }
  const Net& net = text.net();
  const State& state = stored.state;
  for (size_t index = 0; index < net.variables.size(); ++index) {
    const Domain& type = net.variables[index].domain;
    const std::string cell = text.value(state, type, state.cells[index]);
    if (!net.variables[index].name.empty())
      (line += ',') += type.kind == Domain::Kind::Int ? cell : csvCell(cell);
  }
  for (size_t process = 0; process < net.processes.size(); ++process) {
    std::string cell;
    for (Value pid = 1; pid < static_cast<Value>(state.pids.size()); ++pid) {
      const uint32_t point = state.pids[static_cast<size_t>(pid)].point;
      if (point != kNoIndex && net.points[point].process == process)
        cell += (cell.empty() ? "" : "; ") + state.pidText(pid) + " at " + StateText::threadState(state, pid);
    }
    (line += ',') += csvCell(std::move(cell));
  }
  return line;
}

}  // namespace

void dumpStates(const Store& store, const StateQuery& query, StateFormat format, std::ostream& out) {
  const StateText text(store.net());
  JsonWriter json(out);
  if (format == StateFormat::Csv) out << csvHeader(text) << '\n';
  forEachState(store, query, [&](const StoredState& stored) {
    switch (format) {
      case StateFormat::Text:
        out << "depth " << stored.depth << ": " << text.line(stored.state) << '\n';
        break;
      case StateFormat::Csv: out << csvRow(text, stored) << '\n'; break;
      case StateFormat::JsonLines:
        json.object([&] {
          json.field("depth", stored.depth);
          text.writeFields(json, stored.state);
        });
        break;
      case StateFormat::Trees:
        out << "depth " << stored.depth << '\n';
        for (const std::string& line :
             drawTree(text, stored.state, store.record.format.reduction <= Reduction::Expanded))
          out << line << '\n';
        out << '\n';
        break;
    }
    return out.good();
  });
}

}  // namespace pidmc
