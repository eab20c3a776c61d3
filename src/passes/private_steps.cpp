#include "passes/private_steps.hpp"

#include <numeric>
#include <set>

#include "model/analysis.hpp"
#include "model/priorities.hpp"
#include "passes/cycles.hpp"
#include "passes/effects.hpp"

namespace pidmc {
namespace {

using Bodies = std::map<uint32_t, std::vector<std::span<const Instruction>>>;

bool isPrivate(const Effects& effects, uint32_t point, Onlookers onlookers) {
  const auto isLocal = [](const Access& access) { return access.root == Access::Root::Local; };
  return !effects.asserts && !effects.makesPids && !effects.ends &&
         std::ranges::all_of(effects.reads, isLocal) &&
         std::ranges::all_of(effects.writes, [&](const Access& write) {
           return isLocal(write) && !onlookers.seeLocal(point, write.index);
         });
}

/// Where a step from `start` may end, if it is private on every path.
std::optional<std::vector<uint32_t>> privateTargets(const Bodies& bodies, uint32_t start,
                                                    Onlookers onlookers) {
  std::set<uint32_t> within{start}, targets;
  for (std::vector<uint32_t> due{start}; !due.empty();) {
    const uint32_t point = due.back();
    due.pop_back();
    for (const std::span<const Instruction> body : bodies.at(point)) {
      for (const Instruction& instruction : body) {
        if (!isPrivate(Effects(instruction), point, onlookers)) return std::nullopt;
        if (instruction.kind != Instruction::Kind::Finish) continue;
        if (instruction.pause != Instruction::Pause::Never) targets.insert(instruction.index);
        if (instruction.pause != Instruction::Pause::Always && within.insert(instruction.index).second)
          due.push_back(instruction.index);
      }
    }
  }
  if (std::ranges::any_of(targets, [&](uint32_t target) { return onlookers.seeMove(start, target); }))
    return std::nullopt;
  return std::vector(targets.begin(), targets.end());
}

}  // namespace

std::vector<uint32_t> privatePoints(const Routine& routine, const std::vector<uint32_t>& starts,
                                    Onlookers onlookers) {
  Bodies bodies;
  for (const auto& [point, body] : routine.steps) bodies[point].push_back(body);
  Successions successions;
  for (const uint32_t point : starts) {
    if (auto targets = privateTargets(bodies, point, onlookers)) successions[point] = std::move(*targets);
  }
  return withoutCycles(successions);
}

std::vector<PrivateSteps> privateStepsOf(const Net& net, const std::vector<const Expr*>& formulas) {
  const auto endsAThread = [](const Transition& transition) { return !transition.exits.empty(); };
  if (hasPriorities(net) || std::ranges::any_of(net.transitions, endsAThread)) return {};
  std::set<uint32_t> watchedLabels;
  const auto watch = [&](const Expr& expr) {
    contains(expr, [&](const Expr& part) {
      if (part.op == Op::At) watchedLabels.insert(static_cast<uint32_t>(part.index()));
      return false;
    });
  };
  for (const Expr* formula : formulas) watch(*formula);
  for (const Transition& transition : net.transitions) forEachExpression(transition, watch);
  const auto watchedAt = [&](uint32_t point) {
    std::vector<uint32_t> labels = net.points[point].labels;
    std::erase_if(labels, [&](uint32_t label) { return !watchedLabels.contains(label); });
    return labels;
  };
  const auto seeLocal = [&](uint32_t point, uint32_t local) {
    return net.processes[net.points[point].process].locals[local].observed;
  };
  const auto seeMove = [&](uint32_t from, uint32_t to) { return watchedAt(from) != watchedAt(to); };
  std::vector<uint32_t> points(net.points.size());
  std::iota(points.begin(), points.end(), 0);
  std::vector<PrivateSteps> all;
  for (const uint32_t point : privatePoints(Routine(net), points, {seeLocal, seeMove}))
    all.push_back({net.points[point].transitions});
  return all;
}

}  // namespace pidmc
