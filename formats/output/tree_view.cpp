#include "output/tree_view.hpp"

#include <algorithm>

#include "model/garbage.hpp"
#include "model/value_text.hpp"

namespace pidmc {
namespace {

struct Node {
  std::vector<uint64_t> fragment;
  std::string tokens;
  std::vector<size_t> children;
  bool active = false, shown = false;
};

/// A node for each pid, indexed alike.
std::vector<Node> labelNodes(const StateText& text, const State& state) {
  std::vector<Node> nodes(state.pids.size());
  const auto add = [&](size_t node, const std::string& item) {
    (nodes[node].tokens += nodes[node].tokens.empty() ? "  " : ", ") += item;
  };
  const std::vector<SharedVariable>& variables = text.net().variables;
  for (size_t index = 0; index < variables.size(); ++index) {
    if (!variables[index].name.empty())
      add(0, variables[index].name + " = " + valueText(state, variables[index].domain, state.cells[index]));
  }
  const std::vector<bool> active = reachablePids(state);
  for (size_t pid = 1; pid < nodes.size(); ++pid) {
    nodes[pid].active = active[pid];
    const uint32_t point = state.pids[pid].point;
    if (point == kNoIndex) continue;
    add(pid, text.net().processes[text.net().points[point].process].name + " at " +
                 StateText::threadState(state, static_cast<Value>(pid)));
  }
  for (uint32_t place = 0; place < state.places.size(); ++place) {
    const Bag& bag = state.places[place];
    const std::vector<Domain>& columns = text.net().places[place].columns;
    for (size_t row = 0; row < bag.size(); ++row) {
      const bool isOwned = !columns.empty() && columns[0] == Domain::pid();
      add(isOwned ? static_cast<size_t>(bag.row(row)[0]) : 0,
          text.token(state, place, bag.row(row), bag.count(row)));
    }
  }
  return nodes;
}

void linkNodes(std::vector<Node>& nodes, const State& state, bool expanded) {
  nodes[0].shown = true;
  for (size_t pid = state.pids.size() - 1; pid > 0; --pid) {
    nodes[pid].shown = nodes[pid].shown || nodes[pid].active;
    if (!nodes[pid].shown) continue;
    size_t above = pid;
    do {
      nodes[pid].fragment.push_back(state.pids[above].number);
      above = state.pids[above].parent;
    } while (above != 0 && !expanded && !nodes[above].active);
    std::reverse(nodes[pid].fragment.begin(), nodes[pid].fragment.end());
    nodes[above].shown = true;
    nodes[above].children.push_back(pid);
    if (!state.pids[pid].live) {
      nodes[pid].tokens.insert(0, nodes[pid].active ? " (ended)" : " (inactive)");
      continue;
    }
    nodes[pid].children.push_back(nodes.size());
    nodes.push_back({{state.pids[pid].spawned + 1}, " (next)"});
  }
}

/// A dialect's processes have no parents.
std::vector<std::string> drawFlat(const StateText& text, const State& state) {
  const std::string data = text.data(state);
  std::vector<std::string> lines{data.empty() ? "root" : "root  " + data};
  const std::vector<StateText::Standing> processes = text.processes(state);
  for (const StateText::Standing& process : processes)
    lines.push_back((&process == &processes.back() ? "└─ " : "├─ ") + process.text());
  return lines;
}

}  // namespace

std::vector<std::string> drawTree(const StateText& text, const State& state, bool expanded) {
  if (text.net().dialect) return drawFlat(text, state);
  std::vector<Node> nodes = labelNodes(text, state);
  if (text.showsThreads()) linkNodes(nodes, state, expanded);

  struct Pending {
    size_t node;
    std::string branch, indent;
  };
  std::vector<std::string> lines;
  for (std::vector<Pending> stack{{0, "root", ""}}; !stack.empty();) {
    Pending next = std::move(stack.back());
    stack.pop_back();
    Node& node = nodes[next.node];
    for (size_t part = 0; part < node.fragment.size(); ++part)
      (next.branch += part == 0 ? "" : ".") += std::to_string(node.fragment[part]);
    lines.push_back(next.branch + node.tokens);
    std::sort(node.children.begin(), node.children.end(), [&](size_t left, size_t right) {
      const auto &a = nodes[left].fragment, &b = nodes[right].fragment;
      return a.size() != b.size() ? a.size() > b.size() : a > b;
    });
    for (const size_t child : node.children) {
      const bool last = child == node.children.front();
      stack.push_back({child, next.indent + (last ? "└─ " : "├─ "), next.indent + (last ? "   " : "│  ")});
    }
  }
  return lines;
}

}  // namespace pidmc
