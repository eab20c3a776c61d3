#include "formats/input/build.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/input/limits.hpp"
#include "formats/input/workflow.hpp"
#include "formats/write_net.hpp"
#include "model/arcs.hpp"
#include "model/state.hpp"

namespace pidmc::input {
namespace {

bool isConstant(const Expr& expr) { return expr.op == Op::Constant; }

/// Operands after a deciding constant are never evaluated, but those before it are, and may fail.
Expr foldedJunction(Expr expr) {
  const Value neutral = expr.op == Op::And ? 1 : 0;
  auto& operands = expr.operands;
  std::erase_if(operands, [&](const Expr& operand) { return operand.isConstant(neutral); });
  const auto deciding = std::find_if(operands.begin(), operands.end(), isConstant);
  if (deciding != operands.end()) operands.erase(deciding + 1, operands.end());
  if (operands.empty()) return Expr::constant(neutral, expr.at);
  return operands.size() == 1 ? std::move(operands[0]) : std::move(expr);
}

size_t depthOf(const Expr& expr) {
  size_t deepest = 0;
  for (const Expr& operand : expr.operands) deepest = std::max(deepest, depthOf(operand));
  return deepest + 1;
}

uint64_t loopRounds(const Transition& transition, const Arc& arc) {
  uint64_t rounds = 1;
  for (const uint32_t loop : arc.loops) {
    rounds = saturatedProduct(rounds, sizeOf(transition.variables[loop].domain));
  }
  return rounds;
}

void checkDomains(const Transition& transition, const Reporter& reporter) {
  for (const Variable& variable : transition.variables) {
    if (variable.chosen && sizeOf(variable.domain) > kMaxChoices)
      reporter.fail(variable.at.offset,
                    "'{}' ranges over more than the limit of {} values; use a smaller domain", variable.name,
                    kMaxChoices);
  }
  for (const auto* arcs : {&transition.takes, &transition.reads, &transition.gives, &transition.absents}) {
    for (const Arc& arc : *arcs) {
      if (loopRounds(transition, arc) <= kMaxLoopRounds) continue;
      reporter.fail(arc.at.offset,
                    "this arc ranges over more than the limit of {} values; use smaller domains",
                    kMaxLoopRounds);
    }
  }
}

/// Evaluating `init` may take this many steps for each round that it is allowed.
constexpr uint64_t kTermsPerRound = 32;

void checkInitSize(const Transition& init, const Reporter& reporter) {
  uint64_t rounds = 0;
  for (const Arc& arc : init.gives) {
    uint64_t terms = sizeOf(arc.weight) + sizeOf(arc.condition) + arc.loops.size();
    for (const Expr& argument : arc.arguments) terms += sizeOf(argument);
    rounds += loopRounds(init, arc) * (1 + terms / kTermsPerRound);
    if (rounds > kMaxLoopRounds)
      reporter.fail(arc.at.offset,
                    "the initial marking ranges over more than the limit of {} values; use smaller domains",
                    kMaxLoopRounds);
  }
}

/// In `init` the only pid is `root`, which is no relative of itself.
struct InitialWorld {
  static Value observe(const Expr& /*expr*/, Value* /*variables*/) { return 0; }
};

/// Saturates.
Value initialTokens(const Net& net) {
  std::vector<Value> variables(net.init.variables.size());
  InitialWorld world;
  Value total = 0;
  for (const Arc& arc : net.init.gives) {
    forEachInstance(net.init, arc, variables.data(), world, [&](Value weight) {
      for (size_t column = 0; weight > 0 && column < arc.arguments.size(); ++column) {
        givenValue(net, arc, column, variables.data(), world);
      }
      total = saturatingAdd(total, weight);
      return true;
    });
  }
  return total;
}

/// Returns false for a net without a token. Throws ModelError.
bool checkInitialState(Net& net) {
  if (const Value tokens = net.isProgram ? Domain{}.high : initialTokens(net); tokens != Domain{}.high)
    return tokens > 0;
  std::optional<Position> overflow;
  State::initial(net, &overflow);
  if (overflow)
    net.refuseSince(kThirdReading, *overflow,
                    "these tokens add up to more than 64 bits can count; use smaller numbers");
  return true;
}

[[noreturn]] void refusePriorityCount(const Reporter& reporter, size_t offset) {
  reporter.fail(
      offset, "the priorities relate more than the limit of {} pairs of transitions; use numbered priorities",
      kMaxExpansion);
}

}  // namespace

Expr folded(Expr expr) {
  if (!isPure(expr.op)) return expr;
  if (expr.op == Op::And || expr.op == Op::Or) return foldedJunction(std::move(expr));
  auto& operands = expr.operands;
  if (!isConstant(operands[0])) return expr;
  const bool holds = operands[0].value != 0;
  if (expr.op == Op::Conditional) return std::move(operands[holds ? 1 : 2]);
  if (expr.op == Op::Implies) return holds ? std::move(operands[1]) : Expr::constant(1, expr.at);
  if (!std::all_of(operands.begin(), operands.end(), isConstant)) return expr;
  try {
    NoState world;
    Value noVariable = 0;
    return Expr::constant(evaluate(expr, &noVariable, world), expr.at);
  } catch (const ModelError&) {
    return expr;
  }
}

Expr joined(Op op, std::vector<Expr> operands, Position at) {
  if (operands.empty()) return Expr::constant(op == Op::And ? 1 : 0, at);
  if (operands.size() == 1) return std::move(operands[0]);
  return folded({op, 0, std::move(operands), at});
}

void requireValues(const Domain& type, const Reporter& reporter, size_t offset) {
  if (cardinality(type) == 0) reporter.fail(offset, "this range is empty; write its lower end first");
}

void refuseNesting(const Reporter& reporter, size_t offset) {
  reporter.fail(offset, "this is nested deeper than the limit of {} levels; split or flatten it",
                kMaxExpressionDepth);
}

void checkDepth(const Expr& expr, const Reporter& reporter) {
  if (depthOf(expr) > kMaxExpressionDepth) refuseNesting(reporter, expr.at.offset);
}

void checkNet(Net& net, const Reporter& reporter) {
  for (const Place& place : net.places) {
    if (place.columns.size() <= kMaxColumns) continue;
    reporter.fail(place.at.offset, "place '{}' has more than the limit of {} columns; split it", place.name,
                  kMaxColumns);
  }
  for (const Transition& transition : net.transitions) checkDomains(transition, reporter);
  checkDomains(net.init, reporter);
  checkInitSize(net.init, reporter);
  try {
    if (checkInitialState(net)) return;
  } catch (const ModelError& error) {
    throw InputError(
        net.sources[error.at.source], error.at.offset,
        fmt::format("{}; correct the initial {}", error.what(), net.isProgram ? "values" : "marking"));
  }
  const std::optional<uint32_t> source = sourceOf(net);
  reporter.warn(
      net.places.empty() ? 0 : net.places[source.value_or(0)].at.offset,
      fmt::format(
          "the net has no token at all; unless that is intended, give it some with --initial '{}=1'{}",
          source ? tnetName(net.places[*source].name) : "PLACE",
          source ? ", or check --examination Soundness" : ""));
}

void PriorityOrder::add(const std::vector<uint32_t>& higher, const std::vector<uint32_t>& lower,
                        const Reporter& reporter, size_t offset) {
  if (pairs_.size() + higher.size() * lower.size() > kMaxExpansion) refusePriorityCount(reporter, offset);
  for (const uint32_t first : higher) {
    for (const uint32_t second : lower) pairs_.push_back({first, second, offset});
  }
}

void PriorityOrder::apply(Net& net, const Reporter& reporter) const {
  if (pairs_.empty()) return;
  std::vector<std::vector<const Pair*>> above(net.transitions.size());
  for (const Pair& pair : pairs_) above[pair.lower].push_back(&pair);
  std::vector<size_t> reachedFrom(above.size(), SIZE_MAX);
  constexpr uint64_t kMaxSteps = 256 * kMaxExpansion;
  uint64_t steps = 0;
  uint64_t related = 0;
  for (size_t lowest = 0; lowest < above.size(); ++lowest) {
    std::vector<uint32_t>& reached = net.transitions[lowest].yieldsTo;
    for (size_t next = 0; next <= reached.size(); ++next) {
      for (const Pair* pair : above[next == 0 ? lowest : reached[next - 1]]) {
        if (pair->higher == lowest)
          reporter.fail(pair->offset,
                        "transition '{}' gets priority over itself; remove one priority of the cycle",
                        net.transitions[lowest].name);
        if (++steps > kMaxSteps || related > kMaxExpansion) refusePriorityCount(reporter, pair->offset);
        if (reachedFrom[pair->higher] == lowest) continue;
        reachedFrom[pair->higher] = lowest;
        reached.push_back(pair->higher);
        ++related;
      }
    }
    std::sort(reached.begin(), reached.end());
  }
}

}  // namespace pidmc::input
