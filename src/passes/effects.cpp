#include "passes/effects.hpp"

#include <algorithm>

#include <span>
#include "model/analysis.hpp"

namespace pidmc {
namespace {

using Root = Access::Root;
using Selector = Access::Selector;

Selector selectorOf(const Expr& index) {
  if (index.op == Op::Fit) return selectorOf(index.operands[0]);
  if (index.op == Op::Constant) return {Selector::Kind::Constant, index.value};
  return index.op == Op::Variable ? Selector{Selector::Kind::Variable, index.value}
                                  : Selector{Selector::Kind::Any};
}

Access accessTo(Root root, size_t index, std::span<const Expr> indices) {
  Access access{root, static_cast<uint32_t>(index)};
  std::ranges::transform(indices, std::back_inserter(access.path), selectorOf);
  return access;
}

bool areApart(Selector ours, Selector theirs) {
  using Kind = Selector::Kind;
  if (ours.kind == Kind::Front) return theirs.kind == Kind::Back;
  if (ours.kind == Kind::Back) return theirs.kind == Kind::Front;
  if (ours.kind == Kind::Field || ours.kind == Kind::Constant)
    return theirs.kind == ours.kind && theirs.value != ours.value;
  return ours == Access::kOwn && theirs == Access::kOwn;
}

bool anyOverlap(const std::vector<Access>& ours, const std::vector<Access>& theirs) {
  return std::ranges::any_of(ours, [&](const Access& one) {
    return std::ranges::any_of(theirs, [&](const Access& other) { return mayOverlap(one, other); });
  });
}

}  // namespace

bool mayOverlap(const Access& ours, const Access& theirs) {
  if (ours.root == Root::Everything || theirs.root == Root::Everything) return true;
  if (ours.root != theirs.root || ours.index != theirs.index || ours.root == Root::Local) return false;
  for (size_t level = 0; level < std::min(ours.path.size(), theirs.path.size()); ++level) {
    if (areApart(ours.path[level], theirs.path[level])) return false;
  }
  return true;
}

/// The path to a part of a variable, whose indices it reads. A part of any other value has none, and that
/// value is read.
std::optional<Access> Effects::locate(const Expr& part, bool isIndex) {
  if (part.op == Op::Shared || part.op == Op::Local)
    return Access{
        part.op == Op::Shared ? Root::Shared : Root::Local, static_cast<uint32_t>(part.index()), {}, isIndex};
  if (part.op != Op::Field && part.op != Op::Index && part.op != Op::Front && part.op != Op::Fit) {
    addReads(part, isIndex);
    return std::nullopt;
  }
  mayFail = mayFail || factsOf(part.op).has(OpFacts::kMayFail);
  std::optional<Access> access = locate(part.operands[0], isIndex);
  if (part.op == Op::Index) addReads(part.operands[1], true);
  if (!access) return access;
  // Which element of a queue stands at an index depends on both ends.
  const bool isInQueue = part.type && part.type->kind == Domain::Kind::Queue;
  if (part.op == Op::Field) {
    access->path.push_back({Selector::Kind::Field, part.value});
  } else if (part.op != Op::Fit) {
    access->path.push_back(isInQueue ? Selector{Selector::Kind::Any} : selectorOf(part.operands[1]));
  }
  return access;
}

void Effects::addReads(const Expr& expr, bool isIndex) {
  using Reads = OpFacts::Reads;
  const OpFacts facts = factsOf(expr.op);
  if (facts.reads == Reads::Variable || expr.op == Op::Field || expr.op == Op::Index ||
      expr.op == Op::Front) {
    if (std::optional<Access> access = locate(expr, isIndex)) reads.push_back(std::move(*access));
    return;
  }
  mayFail = mayFail || facts.has(OpFacts::kMayFail);
  makesPids = makesPids || expr.op == Op::Fresh;
  const std::span<const Expr> operands = expr.operands;
  switch (facts.reads) {
    case Reads::Nothing:
    case Reads::Variable: break;
    case Reads::Place:
      reads.push_back(accessTo(Root::Place, expr.index(),
                               operands.first(operands.size() - (expr.op == Op::Count ? 0 : 1))));
      break;
    case Reads::Threads: reads.push_back(accessTo(Root::Threads, 0, operands)); break;
    case Reads::Points: reads.push_back(accessTo(Root::Points, 0, operands)); break;
    case Reads::Everything: reads.push_back({Root::Everything}); break;
  }
  for (const Expr& operand : operands) addReads(operand, isIndex);
}

void Effects::addWrite(const Expr& target) {
  writes.push_back(locate(target, false).value_or(Access{Root::Everything}));
}

void Effects::add(const Instruction& instruction) {
  using Facts = InstructionFacts;
  const Facts facts = factsOf(instruction.kind);
  addReads(instruction.value);
  for (const Expr& argument : instruction.arguments) addReads(argument);
  if (facts.has(Facts::kReadsPlace))
    reads.push_back(accessTo(Root::Place, instruction.index, instruction.arguments));
  switch (facts.writes) {
    case Facts::Writes::Nothing: break;
    case Facts::Writes::Target: addWrite(instruction.target); break;
    case Facts::Writes::Back:
    case Facts::Writes::Front:
      addWrite(instruction.target);
      writes.back().path.push_back(
          {facts.writes == Facts::Writes::Back ? Selector::Kind::Back : Selector::Kind::Front});
      reads.push_back(writes.back());
      break;
    case Facts::Writes::Place:
      writes.push_back(accessTo(Root::Place, instruction.index, instruction.arguments));
      break;
    case Facts::Writes::Threads: writes.push_back({Root::Threads}); spawns = makesPids = true;
  }
  waits = waits || (facts.has(Facts::kWaits) && instruction.value.op != Op::EveryValue);
  chooses = chooses || facts.has(Facts::kChooses);
  asserts = asserts || facts.has(Facts::kAsserts);
  ends = ends || (instruction.kind == Instruction::Kind::Finish && instruction.index == kNoIndex);
}

Effects::Effects(const Transition& transition) {
  forEachClauseExpression(transition, [&](const Expr& expr) { addReads(expr); });
  for (const auto* arcs : {&transition.takes, &transition.reads, &transition.absents}) {
    for (const Arc& arc : *arcs) reads.push_back(accessTo(Root::Place, arc.place, arc.arguments));
  }
  for (const auto* arcs : {&transition.takes, &transition.gives}) {
    for (const Arc& arc : *arcs) writes.push_back(accessTo(Root::Place, arc.place, arc.arguments));
  }
  for (const uint32_t place : transition.resets) writes.push_back({Root::Place, place});
  for (const Instruction& instruction : transition.body) add(instruction);
  if (transition.isStep()) {
    reads.push_back({Root::Threads, 0, {Access::kOwn}});
    writes.push_back({Root::Points, 0, {Access::kOwn}});
    if (ends) writes.push_back({Root::Threads, 0, {Access::kOwn}});
    return;
  }
  // Its first variable is no thread's own, and the Finish of its `do` block ends no thread.
  for (auto* accesses : {&reads, &writes}) {
    for (Access& access : *accesses)
      std::ranges::replace(access.path, Access::kOwn, Selector{Selector::Kind::Any});
  }
  waits = true;
  ends = !transition.exits.empty();
  spawns = spawns || !transition.spawns.empty();
  makesPids = makesPids || spawns;
  if (!transition.threads.empty()) reads.push_back({Root::Threads});
  if (spawns || ends) writes.push_back({Root::Threads});
  if (ends) writes.push_back({Root::Points});
}

bool Effects::conflictsWith(const Effects& other) const {
  return anyOverlap(writes, other.writes) || anyOverlap(writes, other.reads) ||
         anyOverlap(reads, other.writes);
}

}  // namespace pidmc
