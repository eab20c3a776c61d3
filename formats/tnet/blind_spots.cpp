#include "formats/tnet/blind_spots.hpp"

#include <fmt/core.h>

#include <set>

#include "model/analysis.hpp"

namespace pidmc::tnet {
namespace {

struct BlindSpot {
  Position at;
  std::string message;
};

void forEachExpressionOf(const Net& net, FunctionRef<void(const Expr&)> visit) {
  forEachExpression(net.init, visit);
  for (const Transition& transition : net.transitions) forEachExpression(transition, visit);
  for (const SharedVariable& variable : net.variables) visit(variable.initial);
  for (const Instruction& spawn : net.firstThreads) forEachExpression(spawn, visit);
  for (const Process& process : net.processes) {
    for (const Instruction& start : process.start) forEachExpression(start, visit);
  }
}

bool usesFresh(const Net& net) {
  bool found = false;
  if (net.isProgram)
    forEachExpressionOf(net, [&](const Expr& expr) { found = found || uses(expr, Op::Fresh); });
  return found;
}

bool comparesMaps(const Expr& part) {
  if (!part.type || !part.type->traits().hasMaps) return false;
  if (part.op == Op::Equal || part.op == Op::NotEqual)
    return !part.operands[0].isConstant(kNull) && !part.operands[1].isConstant(kNull);
  return part.op == Op::Literal && part.type->kind == Domain::Kind::Set && !part.operands.empty();
}

std::optional<BlindSpot> blindSpotIn(const Expr& expr, const Net& net, bool hasHeap) {
  std::optional<BlindSpot> found;
  contains(expr, [&](const Expr& part) {
    if (hasHeap && part.op == Op::EveryThread && part.type) {
      found = {part.at,
               "in a model that uses 'fresh', 'pid' is no domain; write 'thread' for the live threads, or "
               "'heap' for the other pids that can be reached"};
    } else if (comparesMaps(part)) {
      found = {
          part.at,
          "'[pid]' arrays cannot be compared whole, or kept in a set, since their entries are collected; "
          "compare the entries, as in 'forall n in heap: a[n] == b[n]'"};
    } else if (net.ordersSymmetricValues && (part.op == Op::PrevSibling || part.op == Op::ElderSibling)) {
      found = {part.at,
               "this would show an order of symmetric values: a loop over them makes siblings, and 'any' or "
               "another such loop goes by the same order; use a range or an enum for them"};
    }
    return found.has_value();
  });
  return found;
}

bool mayEnd(const Net& net, const Followed& followed) {
  return followed.range.op == Op::EveryThread &&
         std::ranges::any_of(net.transitions, [&](const Transition& transition) {
           if (!transition.isStep()) return !transition.exits.empty();
           const Value process = net.points[transition.point].process;
           return (followed.range.value == kAnyProcess || followed.range.value == process) &&
                  std::ranges::any_of(transition.body, [](const Instruction& instruction) {
                    return instruction.kind == Instruction::Kind::Finish && instruction.index == kNoIndex;
                  });
         });
}

using VariableSet = std::set<size_t>;

/// Takes out the variables that must be live threads where `condition` has that truth.
void dropLive(const Expr& condition, bool truth, VariableSet& mortal) {
  if (condition.op == Op::Not) return dropLive(condition.operands[0], !truth, mortal);
  if (truth && (condition.op == Op::Alive || condition.op == Op::At) &&
      condition.operands[0].op == Op::Variable)
    mortal.erase(condition.operands[0].index());
  if (condition.op != (truth ? Op::And : Op::Or)) return;
  for (const Expr& operand : condition.operands) dropLive(operand, truth, mortal);
}

/// Whether its value may have one of these variables' values in it.
bool mayCarry(const Expr& expr, const VariableSet& mortal) {
  if (expr.op == Op::Variable) return mortal.contains(expr.index());
  if (expr.op == Op::LocalOf) return false;
  const size_t first = expr.op == Op::Conditional ? 1 : 0,
               end = expr.op == Op::Index ? 1 : expr.operands.size();
  for (size_t operand = first; operand < end; ++operand) {
    if (mayCarry(expr.operands[operand], mortal)) return true;
  }
  return false;
}

/// A followed thread stays in the formula when nothing in the state refers to it any more. Its entries then
/// go at a moment that depends on all other references.
std::optional<Position> entryOfEnded(const Expr& expr, VariableSet mortal) {
  if (expr.op == Op::Index && expr.type->isMap() && mayCarry(expr.operands[1], mortal)) return expr.at;
  if (bindsVariable(expr.op) && !expr.operands.empty() && mayCarry(expr.operands[0], mortal))
    mortal.insert(expr.index());
  for (size_t index = 0; index < expr.operands.size(); ++index) {
    const Expr& operand = expr.operands[index];
    VariableSet open = mortal;
    if (!isTemporal(operand)) {
      if (expr.op == Op::And || expr.op == Op::Or) dropLive(expr, expr.op == Op::And, open);
      if ((expr.op == Op::Implies || expr.op == Op::Conditional) && index > 0)
        dropLive(expr.operands[0], index == 1, open);
    }
    if (const std::optional<Position> at = entryOfEnded(operand, std::move(open))) return at;
  }
  return std::nullopt;
}

std::optional<BlindSpot> lateLocalIn(const Expr& formula, const Net& net) {
  std::optional<BlindSpot> found;
  contains(formula, [&](const Expr& part) {
    for (size_t process = 0; part.op == Op::LocalOf && process < net.processes.size(); ++process) {
      if (part.operands[1 + process].value < 0) continue;
      const Local& local = net.processes[process].locals[part.operands[1 + process].index()];
      if (local.startsLate && !hasStart(local.domain))
        found = {part.at,
                 fmt::format("'{}' has no value before its declaration is reached; declare it at the "
                             "top of the process with a value that reads nothing shared, or make it optional",
                             local.name)};
    }
    return found.has_value();
  });
  return found;
}

}  // namespace

void refuseBlindSpots(Net& net) {
  if (!net.isProgram) return;
  const bool hasHeap = usesFresh(net);
  forEachExpressionOf(net, [&](const Expr& expr) {
    if (const auto spot = blindSpotIn(expr, net, hasHeap))
      net.refuseSince(kThirdReading, spot->at, spot->message);
  });
}

void refuseBlindSpots(const Net& net, Property& property) {
  if (!net.isProgram) return;
  std::optional<BlindSpot> spot = lateLocalIn(property.formula, net);
  const bool hasHeap = usesFresh(net);
  if (!spot) spot = blindSpotIn(property.formula, net, hasHeap);
  VariableSet mortal;
  for (const Followed& followed : property.followed) {
    if (!spot) spot = blindSpotIn(followed.range, net, hasHeap);
    if (mayEnd(net, followed)) mortal.insert(followed.variable);
  }
  if (const auto at = spot || mortal.empty() ? std::nullopt : entryOfEnded(property.formula, mortal)) {
    spot = {*at,
            "the thread that is followed here may end, and its entries in '[pid]' arrays are then collected; "
            "ask only while it lives, as in 'alive(t) && a[t]'"};
  }
  if (!spot) return;
  property.undecidable = net.refusalSince(kThirdReading, spot->at, spot->message);
  property.isRefused = true;
}

}  // namespace pidmc::tnet
