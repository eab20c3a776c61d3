#include <algorithm>

#include "model/arcs.hpp"
#include "model/evaluator.hpp"
#include "model/garbage.hpp"

namespace pidmc {
namespace {

constexpr uint32_t kRootPid = 1;

void addInitialTokens(State& state, Actor& root, Value* variables, std::optional<Position>* overflow) {
  const Net& net = *state.net;
  // By place and values. Sorting keeps a large marking that is written out of order from taking quadratic
  // time.
  std::map<std::vector<Value>, Value> tokens;
  std::vector<Value> token;
  for (const Arc& arc : net.init.gives) {
    forEachInstance(net.init, arc, variables, root, [&](Value weight) {
      if (weight == 0) return true;
      token.assign(1, arc.place);
      for (size_t column = 0; column < arc.arguments.size(); ++column)
        token.push_back(givenValue(net, arc, column, variables, root));
      Value& count = tokens.try_emplace(tokens.end(), token)->second;
      if (overflow != nullptr && count > Domain{}.high - weight) *overflow = arc.at;
      count = saturatingAdd(count, weight);
      return true;
    });
  }
  for (const auto& [row, count] : tokens)
    state.places[static_cast<size_t>(row[0])].add(row.data() + 1, count);
}

}  // namespace

State State::initial(const Net& net, std::optional<Position>* overflow) {
  State state(net);
  state.addPid(0, 1, true);
  Actor root(state, kRootPid);
  std::vector<Value> variables(std::max<size_t>(net.init.variables.size(), net.init.scratch));
  for (const SharedVariable& variable : net.variables)
    state.cells.push_back(root.value(variable.initial, variables.data()));
  for (const Instruction& instruction : net.init.body) {
    if (instruction.kind != Instruction::Kind::Assign) continue;
    const auto [cell, value] = root.assignment(
        instruction.target, root.value(instruction.value, variables.data()), variables.data());
    state.cells[cell] = value;
  }
  addInitialTokens(state, root, variables.data(), overflow);
  for (const Instruction& spawn : net.firstThreads) root.spawn(spawn, variables.data());
  if (net.isProgram) collectGarbage(state);
  return state;
}

}  // namespace pidmc
