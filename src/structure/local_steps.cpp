#include "structure/local_steps.hpp"

#include <set>

#include "model/analysis.hpp"
#include "model/cycles.hpp"
#include "model/dialect.hpp"
#include "model/priorities.hpp"

namespace pidmc {
namespace {

bool looksBeyondItsThread(const Expr& expr) {
  return contains(expr, [](const Expr& part) {
    return (part.op >= Op::Count && part.op <= Op::Shared) || part.op == Op::Fresh ||
           part.op == Op::EveryThread || part.op == Op::Heap || part.op >= Op::At;
  });
}

/// The points to which the point's steps lead, if nothing else can notice or affect those steps.
std::optional<std::vector<uint32_t>> privateTargets(const Net& net, const ControlPoint& point,
                                                    const std::set<uint32_t>& watchedLabels) {
  using Kind = Instruction::Kind;
  const auto watchedAt = [&](const ControlPoint& where) {
    std::vector<uint32_t> labels = where.labels;
    std::erase_if(labels, [&](uint32_t label) { return !watchedLabels.contains(label); });
    return labels;
  };
  const auto isObserved = [&](const Expr& part) {
    return part.op == Op::Local && net.processes[point.process].locals[part.index()].observed;
  };
  std::vector<uint32_t> targets;
  for (const uint32_t transition : point.transitions) {
    for (const Instruction& instruction : net.transitions[transition].body) {
      bool isShared = instruction.kind == Kind::Assert || contains(instruction.target, isObserved) ||
                      (instruction.kind >= Kind::Spawn && instruction.kind <= Kind::Give);
      forEachExpression(instruction,
                        [&](const Expr& expr) { isShared = isShared || looksBeyondItsThread(expr); });
      if (isShared) return std::nullopt;
      if (instruction.kind != Kind::Finish) continue;
      if (instruction.index == kNoIndex || watchedAt(net.points[instruction.index]) != watchedAt(point))
        return std::nullopt;
      targets.push_back(instruction.index);
    }
  }
  return targets;
}

}  // namespace

std::vector<PrivateSteps> privateStepsOf(const Net& net, const std::vector<const Expr*>& formulas) {
  if (net.dialect) return net.dialect->privateSteps;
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
  Successions successions;
  for (uint32_t point = 0; point < net.points.size(); ++point) {
    if (auto targets = privateTargets(net, net.points[point], watchedLabels))
      successions[point] = std::move(*targets);
  }
  std::vector<PrivateSteps> all;
  for (const uint32_t point : withoutCycles(successions)) all.push_back({net.points[point].transitions});
  return all;
}

}  // namespace pidmc
