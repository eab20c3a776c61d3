#include "formats/promela/value_ranges.hpp"

#include <utility>

#include "formats/input/limits.hpp"
#include "passes/kept_layout.hpp"

namespace pidmc::promela {

ValueRanges::ValueRanges(const Analysis& analysis, std::vector<Range> numbers, Value channels,
                         KeptLayout& layout)
    : analysis_(analysis), numbers_(std::move(numbers)) {
  const Program& program = analysis.program;
  auto size = static_cast<uint32_t>(program.declarations.size());
  for (uint32_t index = 0; index < program.declarations.size(); ++index) {
    const Declaration& declared = program.declarations[index];
    firstFields_.push_back(
        std::exchange(size, size + (declared.channel ? declared.channel->fields.size() : 0)));
    if (declared.type.kind == Type::Kind::Structure || (analysis.startsDead(index) && !declared.channel))
      continue;
    const Term variable{Term::Kind::Variable, declared.at, index};
    if (declared.proctype != kNoIndex && program.proctypes[declared.proctype].priority == index)
      store(variable, opaque({0, 255}));
    if (declared.initial.empty())
      store(variable, declared.channel ? opaque({1, channels}) : Expr::constant(0));
    for (const Term& value : declared.initial) store(variable, of(value));
  }
  for (uint32_t proctype = 0; proctype < program.proctypes.size(); ++proctype) {
    const std::vector<Node>& nodes = program.proctypes[proctype].nodes;
    for (uint32_t node = 0; node < nodes.size(); ++node) {
      if (!analysis.isDeadStore(proctype, node)) note(nodes[node]);
    }
  }
  ranges_ = keep(layout, "ranges", rangesAfter(stores_, size));
  requireFit(ranges_.size() == size);
}

Expr ValueRanges::of(const Term& term) const {
  return outlineOf(term, [&](const Term& leaf) -> Expr {
    switch (leaf.kind) {
      case Term::Kind::Remote:
        return {Op::Conditional, 0, {opaque(kTruth), of(leaf.operands[0]), Expr::constant(0)}};
      case Term::Kind::Pid: return opaque(numbers_[leaf.index()]);
      case Term::Kind::ProcessCount:
      case Term::Kind::Priority:
      case Term::Kind::Last: return opaque({0, kMostProcesses});
      case Term::Kind::PcValue: return opaque({0, 4 * input::kMaxInstructions});
      case Term::Kind::Length: {
        Range lengths = Range::of(0);
        for (const uint32_t channel : analysis_.channelsOf(leaf.operands[0]))
          lengths = lengths.joined(Range::of(analysis_.program.declarations[channel].channel->capacity));
        return opaque(lengths);
      }
      default: return leaf.isReference() ? Expr{Op::Shared, leaf.declaration()} : opaque(kTruth);
    }
  });
}

void ValueRanges::store(const Term& target, Expr value) {
  if (!target.isReference()) return;
  stores_.push_back({target.declaration(), std::move(value),
                     rangeOf(analysis_.program.declarations[target.declaration()].type)});
}

void ValueRanges::note(const Node& node) {
  const Program& program = analysis_.program;
  if (node.kind == Node::Kind::Assign) store(node.terms[0], of(node.terms[1]));
  if (node.kind == Node::Kind::Run) {
    const Term* argument = node.terms.data();
    for (const Term& parameter : program.parametersOf(node)) store(parameter, of(*argument++));
    if (node.result) store(*node.result, opaque(numbers_[node.proctype]));
  }
  if (node.kind != Node::Kind::Send && node.kind != Node::Kind::Receive) return;
  for (const uint32_t channel : analysis_.channelsOf(node.terms[0])) {
    const std::vector<Type>& fields = program.declarations[channel].channel->fields;
    for (uint32_t field = 0; fields.size() + 1 == node.terms.size() && field < fields.size(); ++field) {
      const uint32_t slot = firstFields_[channel] + field;
      if (node.kind == Node::Kind::Send) {
        stores_.push_back({slot, of(node.terms[field + 1]), rangeOf(fields[field])});
      } else {
        store(node.terms[field + 1], {Op::Shared, slot});
      }
    }
  }
}

}  // namespace pidmc::promela
