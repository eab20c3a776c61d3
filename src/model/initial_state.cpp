#include <algorithm>

#include "model/arcs.hpp"
#include "model/garbage.hpp"
#include "model/observer.hpp"

namespace pidmc {
namespace {

constexpr uint32_t kRootPid = 1;

void addInitialTokens(State& state, Actor& root, Value* variables) {
  const Net& net = *state.net;
  // Sorting first keeps a large marking that is written out of order from taking quadratic time.
  std::vector<std::vector<Value>> tokens;
  for (const Arc& arc : net.init.gives) {
    forEachInstance(net.init, arc, variables, root, [&](Value weight) {
      if (weight == 0) return true;
      std::vector<Value>& token = tokens.emplace_back(1, arc.place);
      for (size_t column = 0; column < arc.arguments.size(); ++column)
        token.push_back(givenValue(net, arc, column, variables, root));
      token.push_back(weight);
      // A loop that gives one token again and again takes no room.
      if (tokens.size() > 1 && std::equal(token.begin(), token.end() - 1, tokens.rbegin()[1].begin(),
                                          tokens.rbegin()[1].end() - 1)) {
        tokens.pop_back();
        tokens.back().back() = saturatingAdd(tokens.back().back(), weight);
      }
      return true;
    });
  }
  std::sort(tokens.begin(), tokens.end());
  for (const auto& token : tokens) state.places[static_cast<size_t>(token[0])].add(&token[1], token.back());
}

}  // namespace

State State::initial(const Net& net) {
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
  addInitialTokens(state, root, variables.data());
  for (const Instruction& spawn : net.firstThreads) root.spawn(spawn, variables.data());
  if (net.isProgram) collectGarbage(state);
  return state;
}

}  // namespace pidmc
