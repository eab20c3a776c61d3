#include "bridge.hpp"
#include "formats/read.hpp"
#include "formats/write_net.hpp"
#include "model/value_text.hpp"

namespace pidmc {
namespace {

Model modelOf(Source source, const Model::Constants& constants, const Model::Reading& reading = {}) {
  Job job{std::move(source), {constants.begin(), constants.end()}, reading.net, reading.underlyingNet};
  job.initialMarking = reading.initial;
  job.finalMarking = reading.final;
  loadIncludes(job);
  Net net = readModel(job);
  return {std::make_shared<Model::Impl>(Model::Impl{std::move(job), std::move(net)})};
}

template <class Named>
std::vector<std::string> namesOf(const std::vector<Named>& items) {
  std::vector<std::string> names(items.size());
  std::transform(items.begin(), items.end(), names.begin(), [](const Named& item) { return item.name; });
  return names;
}

}  // namespace

Model Model::fromFile(const std::string& path, const Constants& constants) {
  return fromFile(path, constants, {});
}

Model Model::fromFile(const std::string& path, const Constants& constants, const Reading& reading) {
  return withPublicErrors([&] { return modelOf(loadSource(path), constants, reading); });
}

Model Model::fromText(const std::string& text, const Constants& constants) {
  return withPublicErrors([&] { return modelOf({"<text>", text}, constants); });
}

std::vector<std::string> Model::places() const { return namesOf(impl->net.places); }
std::vector<std::string> Model::transitions() const { return namesOf(impl->net.transitions); }
std::vector<std::string> Model::warnings() const { return impl->net.warnings; }

ModelBuilder& ModelBuilder::place(const std::string& name, int64_t tokens) {
  return declare("place " + tnetName(name) + "; init " + tnetName(name) + " * (" + std::to_string(tokens) +
                 ");");
}

ModelBuilder& ModelBuilder::transition(const std::string& name, const Arcs& takes, const Arcs& gives) {
  std::string text = "transition " + tnetName(name) + " {";
  for (const auto& [place, count] : takes)
    text += " take " + tnetName(place) + " * (" + std::to_string(count) + ");";
  for (const auto& [place, count] : gives)
    text += " give " + tnetName(place) + " * (" + std::to_string(count) + ");";
  return declare(text + " }");
}

ModelBuilder& ModelBuilder::declare(const std::string& text) {
  (text_ += text) += '\n';
  return *this;
}

Reduction reductionNamed(const std::string& name) {
  const auto found = reductionWithName(name);
  if (!found)
    throw InputError("'" + name + "' is no reduction; use none, expanded, stripped, complete or auto");
  return *found;
}

Marking::Field publicField(const State& state, const Domain& domain, Value value) {
  if (domain.optional && value == kNull) return "null";
  if (domain.kind == Domain::Kind::Int) return value;
  if (domain.kind == Domain::Kind::Bool) return value != 0;
  return valueText(state, domain, value);
}

Marking publicMarking(const Net& net, const State& state) {
  Marking marking;
  for (size_t index = 0; index < net.variables.size(); ++index)
    marking.variables[publicName(net.variables[index])] =
        publicField(state, net.variables[index].domain, state.cells[index]);
  for (size_t pid = 1; pid < state.pids.size(); ++pid) {
    const PidNode& thread = state.pids[pid];
    if (thread.live) marking.threads[state.pidText(static_cast<Value>(pid))] = thread.spawned;
    if (thread.point == kNoIndex) continue;
    const ControlPoint& point = net.points[thread.point];
    const Process& process = net.processes[point.process];
    Marking::Running running{process.name, thread.point, net.statements[point.statement].line};
    for (size_t local = 0; local < process.locals.size(); ++local) {
      if (net.keeps(point, local))
        running.locals[localName(process, local)] =
            publicField(state, process.locals[local].domain, state.cells[thread.frame + local]);
    }
    marking.running[state.pidText(static_cast<Value>(pid))] = std::move(running);
  }
  for (size_t place = 0; place < net.places.size(); ++place) {
    const Bag& bag = state.places[place];
    for (size_t row = 0; row < bag.size(); ++row) {
      Marking::Token& token =
          marking.tokens.emplace_back(Marking::Token{net.places[place].name, {}, bag.count(row)});
      for (size_t column = 0; column < bag.arity(); ++column) {
        token.fields.push_back(publicField(state, net.places[place].columns[column], bag.row(row)[column]));
      }
    }
  }
  return marking;
}

}  // namespace pidmc
