#include "model/analysis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace pidmc {
namespace {

bool listed(const std::vector<uint32_t>& variables, size_t variable) {
  return std::find(variables.begin(), variables.end(), variable) != variables.end();
}

void checkStrictness(const Net& net, const Transition& transition, std::vector<std::string>& violations) {
  std::vector<uint32_t> held = transition.threads;
  for (const Spawn& spawn : transition.spawns) held.push_back(spawn.child);
  const auto report = [&](std::string_view verb, const Expr& pid, std::string_view reason) {
    std::string text = fmt::format("transition '{}' {} '{}', {}", transition.name, verb,
                                   transition.variables[pid.index()].name, reason);
    if (violations.empty() || violations.back() != text) violations.push_back(std::move(text));
  };
  const auto isPid = [&](const Expr& expr) {
    return expr.op == Op::Variable && expr.index() < transition.variables.size() &&
           transition.variables[expr.index()].domain.isPid();
  };
  constexpr std::string_view kNotHeld = "which it neither holds as a live thread nor creates";

  forEachExpression(transition, [&](const Expr& expr) {
    contains(expr, [&](const Expr& part) {
      if (!isRelation(part.op) && part.op != Op::Equal && part.op != Op::NotEqual) return false;
      for (const Expr& operand : part.operands) {
        if (isPid(operand) && !listed(held, operand.index())) report("compares", operand, kNotHeld);
      }
      return false;
    });
  });
  for (const Arc& arc : transition.gives) {
    for (size_t column = 0; column < arc.arguments.size(); ++column) {
      if (!net.places[arc.place].columns[column].isPid()) continue;
      contains(arc.arguments[column], [&](const Expr& part) {
        if (isPid(part) && !listed(held, part.index())) report("gives", part, kNotHeld);
        if (isPid(part) && listed(transition.exits, part.index())) report("gives", part, "which it ends");
        return false;
      });
    }
  }
}

bool holdsPids(const Place& place) {
  return std::ranges::any_of(place.columns, [](const Domain& column) { return column.traits().hasPids; });
}

}  // namespace

void forEachExpression(const Instruction& instruction, FunctionRef<void(const Expr&)> visit) {
  visit(instruction.value);
  visit(instruction.target);
  for (const Expr& argument : instruction.arguments) visit(argument);
}

void forEachExpression(const Transition& transition, FunctionRef<void(const Expr&)> visit) {
  forEachClauseExpression(transition, visit);
  for (const Instruction& instruction : transition.body) forEachExpression(instruction, visit);
}

void forEachClauseExpression(const Transition& transition, FunctionRef<void(const Expr&)> visit) {
  for (const Expr& guard : transition.guards) visit(guard);
  for (const auto* arcs : {&transition.takes, &transition.reads, &transition.gives, &transition.absents}) {
    for (const Arc& arc : *arcs) {
      for (const Expr& argument : arc.arguments) visit(argument);
      visit(arc.weight);
      visit(arc.condition);
    }
  }
  for (const Variable& variable : transition.variables) {
    if (variable.among) visit(*variable.among);
  }
}

bool hasAssertions(const Net& net) {
  return std::ranges::any_of(net.transitions, [](const Transition& transition) {
    return std::ranges::count(transition.body, Instruction::Kind::Assert, &Instruction::kind) != 0;
  });
}

std::vector<std::string> Relations::names() const {
  constexpr std::array kNames = {"parent", "ancestor", "prev_sibling", "elder_sibling"};
  std::vector<std::string> result;
  for (size_t bit = 0; bit < kNames.size(); ++bit) {
    if (has(static_cast<uint8_t>(1U << bit))) result.emplace_back(kNames[bit]);
  }
  return result;
}

Relations relationsIn(const Expr& expr) {
  Relations used;
  contains(expr, [&](const Expr& part) {
    constexpr std::array kRelations = {Op::Parent, Op::Ancestor, Op::PrevSibling, Op::ElderSibling};
    if (isRelation(part.op)) used.bits |= 1U << (std::ranges::find(kRelations, part.op) - kRelations.begin());
    return false;
  });
  return used;
}

Relations relationsIn(const Transition& transition) {
  Relations used;
  forEachExpression(transition, [&](const Expr& expr) { used.bits |= relationsIn(expr).bits; });
  return used;
}

Relations relationsIn(const Net& net) {
  Relations used;
  for (const Transition& transition : net.transitions) used.bits |= relationsIn(transition).bits;
  for (const Process& process : net.processes) {
    for (const Instruction& assignment : process.start) used.bits |= relationsIn(assignment.value).bits;
  }
  for (const Property& property : net.properties) used.bits |= relationsIn(property.formula).bits;
  return used;
}

bool usesPids(const Net& net) {
  const auto hasPids = [](const SharedVariable& variable) { return variable.domain.traits().hasPids; };
  return !net.processes.empty() || std::ranges::any_of(net.variables, hasPids) ||
         std::any_of(net.places.begin(), net.places.end(), holdsPids) ||
         std::any_of(net.transitions.begin(), net.transitions.end(),
                     [](const Transition& transition) { return !transition.threads.empty(); });
}

std::vector<std::string> strictnessViolations(const Net& net) {
  std::vector<std::string> violations;
  if (!net.processes.empty() || !net.variables.empty())
    violations.emplace_back("it has processes or variables");
  for (const Arc& arc : net.init.gives) {
    if (holdsPids(net.places[arc.place])) {
      violations.push_back(fmt::format("'init' puts a pid in place '{}'", net.places[arc.place].name));
    }
  }
  for (const Transition& transition : net.transitions) {
    if (!transition.isStep()) checkStrictness(net, transition, violations);
  }
  return violations;
}

}  // namespace pidmc
