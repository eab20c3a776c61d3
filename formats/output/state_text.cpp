#include "output/state_text.hpp"

#include "formats/write_net.hpp"
#include "model/analysis.hpp"
#include "model/value_text.hpp"
#include "output/dialect_text.hpp"

namespace pidmc {

StateText::StateText(const Net& net) : net_(net), showsThreads_(usesPids(net)) {
  for (const Place& place : net.places) placeNames_.push_back(tnetName(place.name));
}

std::string StateText::value(const State& state, const Domain& domain, Value value) const {
  return domain.kind == Domain::Kind::Enum ? tnetName(net_.show(domain, value))
                                           : valueText(state, domain, value);
}

std::string StateText::tuple(const State& state, uint32_t place, const Value* values) const {
  const std::vector<Domain>& columns = net_.places[place].columns;
  std::string text;
  for (size_t column = 0; column < columns.size(); ++column)
    (text += column == 0 ? "(" : ", ") += value(state, columns[column], values[column]);
  return columns.empty() ? text : text + ")";
}

std::string StateText::token(const State& state, uint32_t place, const Value* values, Value count) const {
  std::string text = placeNames_[place] + tuple(state, place, values);
  if (count != 1) (text += " * ") += std::to_string(count);
  return text;
}

std::string StateText::threads(const State& state) {
  std::string text;
  for (size_t pid = 1; pid < state.pids.size(); ++pid) {
    if (!state.pids[pid].live) continue;
    if (!text.empty()) text += ' ';
    ((text += state.pidText(static_cast<Value>(pid))) += ':') += std::to_string(state.pids[pid].spawned);
  }
  return text;
}

std::string StateText::threadName(const State& state, Value pid) {
  const uint32_t point = state.pids[static_cast<size_t>(pid)].point;
  return (point == kNoIndex ? ""
                            : tnetName(state.net->processes[state.net->points[point].process].name) + " ") +
         state.pidText(pid);
}

std::string StateText::threadState(const State& state, Value pid) {
  const Net& net = *state.net;
  const PidNode& thread = state.pids[static_cast<size_t>(pid)];
  const ControlPoint& point = net.points[thread.point];
  std::string text = "line " + std::to_string(net.statements[point.statement].line);
  for (const uint32_t label : point.labels) text += " (" + net.labels[label] + ")";
  const Process& process = net.processes[point.process];
  const std::vector<Local>& locals = process.locals;
  for (size_t local = 0; local < locals.size(); ++local) {
    if (net.keeps(point, local))
      text += ", " + localName(process, local) + " = " +
              valueText(state, locals[local].domain, state.cells[thread.frame + local]);
  }
  return text;
}

std::string StateText::Standing::text(std::string_view verb) const {
  return name + " " + std::string(verb) + " " + where;
}

std::vector<StateText::Standing> StateText::processes(const StateView& view) const {
  std::vector<Standing> all;
  all.reserve(view.processes.size());
  for (const ProcessView& process : view.processes)
    all.push_back({process.name + " " + std::to_string(process.number), processState(net_, process),
                   process.statement, process.mayStay});
  return all;
}

std::vector<StateText::Standing> StateText::processes(const State& state) const {
  if (net_.dialect) return processes(net_.dialect->viewOf(state));
  std::vector<Standing> all;
  for (Value pid = 1; pid < static_cast<Value>(state.pids.size()); ++pid) {
    const uint32_t point = state.pids[static_cast<size_t>(pid)].point;
    if (point != kNoIndex)
      all.push_back({threadName(state, pid), threadState(state, pid), net_.points[point].statement});
  }
  return all;
}

std::string StateText::onOneLine(const std::vector<Standing>& all) {
  std::string text;
  for (const Standing& process : all) (text += text.empty() ? "" : "; ") += process.text();
  return text;
}

std::string StateText::data(const State& state) const {
  if (net_.dialect) return variablesText(net_.dialect->viewOf(state).variables);
  std::string text;
  for (size_t index = 0; index < net_.variables.size(); ++index) {
    const SharedVariable& variable = net_.variables[index];
    if (!variable.name.empty())
      text += (text.empty() ? "" : ", ") + tnetName(variable.name) + " = " +
              value(state, variable.domain, state.cells[index]);
  }
  for (uint32_t place = 0; place < state.places.size(); ++place) {
    const Bag& bag = state.places[place];
    for (size_t row = 0; row < bag.size(); ++row)
      (text += text.empty() ? "" : ", ") += token(state, place, bag.row(row), bag.count(row));
  }
  return text.empty() && net_.processes.empty() ? "no tokens" : text;
}

std::string StateText::line(const State& state) const {
  std::string text = data(state);
  if (!net_.dialect && net_.processes.empty()) {
    if (showsThreads_) text += state.threads() == 0 ? "; no threads" : "; threads " + threads(state);
    return text;
  }
  const std::string running = onOneLine(processes(state));
  text += (text.empty() || running.empty() ? "" : "; ") + running;
  return !text.empty() ? text : net_.dialect ? "no process is left" : "no thread is running";
}

void StateText::writeValue(JsonWriter& json, const State& state, const Domain& domain, Value value) const {
  if (domain.optional && value == kNull) return json.null();
  size_t field = 0;
  const auto writeParts = [&] {
    state.pool->forEachPart(domain, value, [&](const Domain& part, Value inner) {
      writeValue(domain.kind == Domain::Kind::Record ? json.key(domain.shape->fields[field++]) : json, state,
                 part, inner);
    });
  };
  switch (domain.kind) {
    case Domain::Kind::Int: return json.value(value);
    case Domain::Kind::Bool: return json.value(value != 0);
    case Domain::Kind::Record: return json.object(writeParts);
    case Domain::Kind::Set:
    case Domain::Kind::Queue: return json.array(writeParts);
    case Domain::Kind::Array:
      return json.object([&] {
        forEachListedEntry(state, domain, value, [&](const std::string& index, Value entry) {
          writeValue(json.key(index), state, domain.element(), entry);
        });
      });
    default: return json.value(valueText(state, domain, value));
  }
}

void StateText::writeThread(JsonWriter& json, const State& state, const PidNode& thread) const {
  const ControlPoint& point = net_.points[thread.point];
  const Process& process = net_.processes[point.process];
  json.field("process", process.name);
  json.field("line", net_.statements[point.statement].line);
  json.key("labels").array([&] {
    for (const uint32_t label : point.labels) json.value(net_.labels[label]);
  });
  json.key("locals").object([&] {
    for (size_t local = 0; local < process.locals.size(); ++local) {
      if (net_.keeps(point, local))
        writeValue(json.key(localName(process, local)), state, process.locals[local].domain,
                   state.cells[thread.frame + local]);
    }
  });
}

void StateText::writeFields(JsonWriter& json, const State& state) const {
  if (net_.dialect) {
    json.key("marking").object([] {});
    return writeViewFields(json, net_, net_.dialect->viewOf(state));
  }
  const auto writeToken = [&](const Place& place, const Bag& bag, size_t row) {
    json.key("token").array([&] {
      for (size_t column = 0; column < bag.arity(); ++column)
        writeValue(json, state, place.columns[column], bag.row(row)[column]);
    });
    json.field("count", bag.count(row));
  };
  json.key("marking").object([&] {
    for (size_t index = 0; index < state.places.size(); ++index) {
      const Bag& bag = state.places[index];
      if (bag.size() == 0) continue;
      json.key(net_.places[index].name);
      if (bag.arity() == 0) {
        json.value(bag.count(0));
        continue;
      }
      json.array([&] {
        for (size_t row = 0; row < bag.size(); ++row)
          json.object([&] { writeToken(net_.places[index], bag, row); });
      });
    }
  });
  if (!net_.variables.empty()) {
    json.key("variables").object([&] {
      for (size_t index = 0; index < net_.variables.size(); ++index) {
        const SharedVariable& variable = net_.variables[index];
        if (!variable.name.empty())
          writeValue(json.key(variable.name), state, variable.domain, state.cells[index]);
      }
    });
  }
  if (!net_.processes.empty()) {
    json.key("processes").object([&] {
      for (size_t pid = 1; pid < state.pids.size(); ++pid) {
        if (state.pids[pid].point != kNoIndex)
          json.key(state.pidText(static_cast<Value>(pid))).object([&] {
            writeThread(json, state, state.pids[pid]);
          });
      }
    });
  }
  if (!showsThreads_) return;
  json.key("threads").object([&] {
    for (size_t pid = 1; pid < state.pids.size(); ++pid) {
      if (state.pids[pid].live) json.field(state.pidText(static_cast<Value>(pid)), state.pids[pid].spawned);
    }
  });
}

}  // namespace pidmc
