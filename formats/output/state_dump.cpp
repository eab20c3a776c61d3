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

/// Calls `add(name, cell)` for each column after the depth. A name that two columns would share gets a
/// prefix.
template <class Add>
void forEachColumn(const StateText& text, const State& state, const Add& add) {
  const Net& net = text.net();
  if (net.dialect) {
    const StateView view = net.dialect->viewOf(state);
    for (const Datum& variable : view.variables) {
      add(variable.name == "depth" || variable.name == "processes" ? "var " + variable.name : variable.name,
          variable.kind == Datum::Kind::Number ? datumText(variable) : csvCell(datumText(variable)));
    }
    return add("processes", csvCell(StateText::onOneLine(text.processes(view))));
  }
  if (text.showsThreads()) add("threads", StateText::threads(state));
  for (uint32_t place = 0; place < state.places.size(); ++place) {
    const Bag& bag = state.places[place];
    std::string cell = bag.arity() == 0 ? std::to_string(bag.total()) : "";
    for (size_t row = 0; bag.arity() != 0 && row < bag.size(); ++row) {
      (cell += row == 0 ? "" : " ") += text.tuple(state, place, bag.row(row));
      if (bag.count(row) != 1) (cell += '*') += std::to_string(bag.count(row));
    }
    const std::string& name = net.places[place].name;
    add(name == "depth" || name == "threads" ? "place " + name : name, csvCell(std::move(cell)));
  }
  for (size_t index = 0; index < net.variables.size(); ++index) {
    const std::string& name = net.variables[index].name;
    if (name.empty()) continue;
    const Domain& type = net.variables[index].domain;
    const bool clashes = name == "depth" || name == "threads" ||
                         std::ranges::count(net.places, name, &Place::name) != 0 ||
                         std::ranges::count(net.processes, name, &Process::name) != 0;
    const std::string cell = text.value(state, type, state.cells[index]);
    add(clashes ? "var " + name : name, type.kind == Domain::Kind::Int ? cell : csvCell(cell));
  }
  for (size_t process = 0; process < net.processes.size(); ++process) {
    std::string cell;
    for (Value pid = 1; pid < static_cast<Value>(state.pids.size()); ++pid) {
      const uint32_t point = state.pids[static_cast<size_t>(pid)].point;
      if (point != kNoIndex && net.points[point].process == process)
        cell += (cell.empty() ? "" : "; ") + state.pidText(pid) + " at " + StateText::threadState(state, pid);
    }
    add(net.processes[process].name, csvCell(std::move(cell)));
  }
}

std::string csvHeader(const StateText& text) {
  std::string line = "depth";
  forEachColumn(text, State::initial(text.net()),
                [&](const std::string& name, const std::string&) { (line += ',') += csvCell(name); });
  return line;
}

std::string csvRow(const StateText& text, const StoredState& stored) {
  std::string line = std::to_string(stored.depth);
  forEachColumn(text, stored.state,
                [&](const std::string&, const std::string& cell) { (line += ',') += cell; });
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
