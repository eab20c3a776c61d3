#include "formats/promela/value_ranges.hpp"

#include <utility>

#include "formats/input/kept_layout.hpp"

namespace pidmc::promela {
namespace {

/// What still grows after so many rounds is a counter, and is given its whole type.
constexpr int kExactRounds = 24;

}  // namespace

ValueRanges::ValueRanges(const Analysis& analysis, std::vector<Range> numbers, Value channels,
                         KeptLayout& layout)
    : analysis_(analysis), numbers_(std::move(numbers)), variables_(analysis.program.declarations.size()) {
  const Program& program = analysis.program;
  for (int round = 0; std::exchange(grew_, false); isLate_ = ++round > kExactRounds) {
    for (uint32_t index = 0; index < variables_.size(); ++index) {
      const Declaration& declared = program.declarations[index];
      if (declared.type.kind == Type::Kind::Structure || (analysis.startsDead(index) && !declared.channel))
        continue;
      const Term variable{Term::Kind::Variable, declared.at, index};
      if (declared.proctype != kNoIndex && program.proctypes[declared.proctype].priority == index)
        store(variable, {0, 255});
      if (declared.initial.empty()) store(variable, declared.channel ? Range{1, channels} : Range::of(0));
      for (const Term& value : declared.initial) store(variable, of(value));
    }
    for (uint32_t proctype = 0; proctype < program.proctypes.size(); ++proctype) {
      const std::vector<Node>& nodes = program.proctypes[proctype].nodes;
      for (uint32_t node = 0; node < nodes.size(); ++node) {
        if (!analysis.isDeadStore(proctype, node)) note(nodes[node]);
      }
    }
  }
  variables_ = input::keep(layout, "ranges of variables", std::move(variables_));
  fields_ = input::keep(layout, "ranges of fields", std::move(fields_));
  input::requireFit(variables_.size() == program.declarations.size());
}

Range ValueRanges::ofField(uint32_t channel, size_t field) const {
  const auto known = fields_.find({channel, field});
  return known != fields_.end() ? known->second : Range{};
}

Range ValueRanges::of(const Term& term) const {
  return rangeOf(term, [&](const Term& leaf) {
    switch (leaf.kind) {
      case Term::Kind::Remote: return of(leaf.operands[0]).joined(Range::of(0));
      case Term::Kind::Pid: return numbers_[leaf.index()];
      case Term::Kind::ProcessCount:
      case Term::Kind::Priority:
      case Term::Kind::Last: return Range{0, kMostProcesses};
      case Term::Kind::PcValue: return Range{0, 4 * input::kMaxInstructions};
      case Term::Kind::Length: {
        Range lengths = Range::of(0);
        for (const uint32_t channel : analysis_.channelsOf(leaf.operands[0]))
          lengths = lengths.joined(Range::of(analysis_.program.declarations[channel].channel->capacity));
        return lengths;
      }
      default: return leaf.isReference() ? variables_[leaf.declaration()] : kTruth;
    }
  });
}

void ValueRanges::widen(Range& known, Range more, Range type) {
  more = wrapped(more, type);
  if (known.includes(more)) return;
  known = isLate_ && !known.isEmpty() ? type : known.joined(more);
  grew_ = true;
}

void ValueRanges::store(const Term& target, Range values) {
  if (target.isReference())
    widen(variables_[target.declaration()], values,
          rangeOf(analysis_.program.declarations[target.declaration()].type));
}

void ValueRanges::note(const Node& node) {
  const Program& program = analysis_.program;
  if (node.kind == Node::Kind::Assign) store(node.terms[0], of(node.terms[1]));
  if (node.kind == Node::Kind::Run) {
    const Term* argument = node.terms.data();
    for (const Term& parameter : program.parametersOf(node)) store(parameter, of(*argument++));
    if (node.result) store(*node.result, numbers_[node.proctype]);
  }
  if (node.kind != Node::Kind::Send && node.kind != Node::Kind::Receive) return;
  for (const uint32_t channel : analysis_.channelsOf(node.terms[0])) {
    const std::vector<Type>& fields = program.declarations[channel].channel->fields;
    for (size_t field = 0; fields.size() + 1 == node.terms.size() && field < fields.size(); ++field) {
      node.kind == Node::Kind::Send
          ? widen(fields_[{channel, field}], of(node.terms[field + 1]), rangeOf(fields[field]))
          : store(node.terms[field + 1], ofField(channel, field));
    }
  }
}

}  // namespace pidmc::promela
