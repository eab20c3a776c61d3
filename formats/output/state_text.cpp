#include "output/state_text.hpp"

#include "formats/write_net.hpp"
#include "model/analysis.hpp"

namespace pidmc {

StateText::StateText(const Net& net) : net_(net), showsThreads_(usesPids(net)) {
  for (const Place& place : net.places) placeNames_.push_back(tnetName(place.name));
}

std::string StateText::value(const State& state, const Domain& domain, Value value) const {
  if (domain.isPid()) return state.pidText(value);
  return domain.kind == Domain::Kind::Enum ? tnetName(net_.show(domain, value)) : net_.show(domain, value);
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

std::string StateText::line(const State& state) const {
  std::string text;
  for (uint32_t place = 0; place < state.places.size(); ++place) {
    const Bag& bag = state.places[place];
    for (size_t row = 0; row < bag.size(); ++row)
      (text += text.empty() ? "" : ", ") += token(state, place, bag.row(row), bag.count(row));
  }
  if (text.empty()) text = "no tokens";
  if (showsThreads_) text += state.threads() == 0 ? "; no threads" : "; threads " + threads(state);
  return text;
}

void StateText::writeValue(JsonWriter& json, const State& state, const Domain& domain, Value value) const {
  switch (domain.kind) {
    case Domain::Kind::Int: return json.value(value);
    case Domain::Kind::Bool: return json.value(value != 0);
    case Domain::Kind::Enum: return json.value(net_.show(domain, value));
    case Domain::Kind::Pid: return json.value(state.pidText(value));
  }
}

void StateText::writeFields(JsonWriter& json, const State& state) const {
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
  if (!showsThreads_) return;
  json.key("threads").object([&] {
    for (size_t pid = 1; pid < state.pids.size(); ++pid) {
      if (state.pids[pid].live) json.field(state.pidText(static_cast<Value>(pid)), state.pids[pid].spawned);
    }
  });
}

}  // namespace pidmc
