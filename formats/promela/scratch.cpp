// Liveness within a step, with a part for each scalar of a hidden variable.
#include "formats/promela/scratch.hpp"

#include "passes/liveness.hpp"

namespace pidmc::promela {
namespace {

/// The position of a scalar among those of its variable, if its indices are constants inside their arrays.
std::optional<uint64_t> offsetOf(const Program& program, const Access& access) {
  using Kind = Access::Selector::Kind;
  uint64_t offset = 0;
  const Declaration* whole = &program.declarations[access.index];
  for (const auto [kind, value] : access.path) {
    if (kind == Kind::Field) {
      for (const uint32_t field : program.structures[whole->type.index].fields)
        offset += field < value ? program.scalarsIn(program.declarations[field]) : 0;
      whole = &program.declarations[static_cast<size_t>(value)];
      continue;
    }
    if (kind != Kind::Constant || value < 0 || value >= whole->length) return std::nullopt;
    offset += static_cast<uint64_t>(value) * (program.scalarsIn(*whole) / whole->length);
  }
  return offset;
}

}  // namespace

std::set<uint32_t> scratchAmong(const std::vector<uint32_t>& hidden, const Program& program,
                                const std::vector<Outline>& outlines,
                                const std::vector<std::vector<uint32_t>>& starts) {
  using Set = Liveness::Set;
  struct Scalars {
    Set all;
    std::optional<size_t>
        first;  ///< once the parts run short, a variable gets one for all, which no write ends
  };
  std::map<uint32_t, Scalars> variables;
  size_t next = 0;
  for (const uint32_t index : hidden) {
    const uint64_t scalars = program.scalarsIn(program.declarations[index]);
    const bool fits = next + scalars + (hidden.size() - variables.size() - 1) <= Liveness::kMostParts;
    const size_t count = fits ? scalars : 1;
    variables[index] = {~Set() >> (Liveness::kMostParts - count) << next,
                        fits ? std::optional(next) : std::nullopt};
    next += count;
  }
  const auto partsOf = [&](const Access& access) -> Liveness::Parts {
    if (access.root != Access::Root::Shared || !variables.contains(access.index)) return {};
    const auto& [all, first] = variables.at(access.index);
    const std::optional<uint64_t> offset = first ? offsetOf(program, access) : std::nullopt;
    return {offset ? Set().set(*first + *offset) : all, offset.has_value()};
  };
  Set carried;
  for (size_t proctype = 0; !hidden.empty() && proctype < outlines.size(); ++proctype) {
    const Liveness liveness(outlines[proctype].routine, partsOf, Liveness::Horizon::Step);
    for (const uint32_t point : starts[proctype]) carried |= liveness.at(point);
  }
  std::set<uint32_t> scratch;
  for (const auto& [index, scalars] : variables) {
    if ((scalars.all & carried).none()) scratch.insert(index);
  }
  return scratch;
}

}  // namespace pidmc::promela
