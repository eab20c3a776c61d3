#include "firing/locality.hpp"

#include <algorithm>
#include <map>

namespace pidmc {
namespace {

bool namesItsOwners(const Net& net, const Arc& arc) {
  const std::vector<Domain>& columns = net.places[arc.place].columns;
  for (size_t column = 0; column < columns.size(); ++column) {
    if (columns[column].isPid() && (arc.arguments.empty() || arc.arguments[column].op != Op::Variable))
      return false;
  }
  return true;
}

bool looksAtOtherPids(const Net& net, const Transition& transition) {
  for (const auto* arcs : {&transition.takes, &transition.reads, &transition.absents}) {
    for (const Arc& arc : *arcs) {
      if (!namesItsOwners(net, arc)) return true;
    }
  }
  return std::any_of(transition.resets.begin(), transition.resets.end(),
                     [&](uint32_t place) { return !namesItsOwners(net, {place}); });
}

/// Only the plan's early guards count: no binding that fails them can raise a model error.
std::map<uint32_t, uint32_t> parentsByGuards(const BindingPlan& plan) {
  std::map<uint32_t, uint32_t> parents;
  for (const BindingPlan::Action& action : plan.actions) {
    if (action.kind != BindingPlan::Action::Kind::Guard || action.guard->op != Op::Parent) continue;
    const std::vector<Expr>& pids = action.guard->operands;
    if (pids[0].op == Op::Variable && pids[1].op == Op::Variable)
      parents.emplace(pids[1].index(), pids[0].index());
  }
  return parents;
}

std::optional<std::vector<uint32_t>> lineOf(const Net& net, const BindingPlan& plan) {
  if (looksAtOtherPids(net, *plan.transition)) return std::nullopt;
  const std::vector<uint32_t>& pids = plan.pidVariables;
  if (pids.empty()) return pids;
  const std::map<uint32_t, uint32_t> parents = parentsByGuards(plan);
  if (parents.size() + 1 < pids.size()) return std::nullopt;
  for (const uint32_t youngest : pids) {
    std::vector<uint32_t> line{youngest};
    while (line.size() < pids.size() && parents.contains(line.back()))
      line.push_back(parents.at(line.back()));
    if (std::is_permutation(line.begin(), line.end(), pids.begin(), pids.end())) return line;
  }
  return std::nullopt;
}

}  // namespace

std::optional<machine::Lines> linesOf(const Net& net) {
  machine::Lines lines;
  for (const Transition& transition : net.transitions) {
    std::optional<std::vector<uint32_t>> line = lineOf(net, BindingPlan(transition, false));
    if (!line || line->size() > machine::MoveMemory::kLongestLine) return std::nullopt;
    lines.push_back(std::move(*line));
  }
  return lines;
}

}  // namespace pidmc
