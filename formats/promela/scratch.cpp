// Liveness within a step, of each scalar of a hidden variable. Only a write to a known scalar ends its life.
// A variable that is only printed, or only feeds itself as a counter does, is not read.
#include "formats/promela/scratch.hpp"

#include <bitset>
#include <utility>

#include "formats/input/limits.hpp"

namespace pidmc::promela {
namespace {

class HiddenScalars {
 public:
  using Set = std::bitset<input::kMaxLocals>;

  /// Once the bits run short, a variable gets one for all its scalars, which no write ends.
  HiddenScalars(const std::vector<uint32_t>& hidden, const Program& program) : program_(program) {
    size_t next = 0, left = hidden.size();
    for (const uint32_t index : hidden) {
      const uint64_t scalars = program.scalarsIn(program.declarations[index]);
      const bool fits = next + scalars + --left <= input::kMaxLocals;
      bits_[index] = {next, fits ? scalars : 1, fits};
      next += bits_[index].count;
    }
  }

  Set all(uint32_t variable) const {
    const auto found = bits_.find(variable);
    return found == bits_.end() ? Set()
                                : ~Set() >> (input::kMaxLocals - found->second.count) << found->second.first;
  }

  /// What a process may read from a point on, before its step ends.
  std::map<uint32_t, Set> liveIn(const Control& control) const {
    std::map<uint32_t, Set> live;
    std::vector<std::tuple<Set*, const Set*, Uses>> edges;
    for (const auto& [point, options] : control.points) {
      for (const Control::Option& option : options) {
        const Uses uses = usesOf(control.node(option.node));
        live[point] |= uses.read;
        if (control.node(option.node).kind == Is::End) continue;
        if (const auto [next, hold] = control.after(option.node); hold != Control::Hold::None)
          edges.emplace_back(&live[point], &live[next], uses);
      }
    }
    for (bool grew = true; std::exchange(grew, false);) {
      for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge) {
        const auto& [from, to, uses] = *edge;
        const Set more = ((*to & ~uses.written) | ((*to & uses.changed).any() ? uses.fed : Set())) & ~*from;
        grew |= more.any();
        *from |= more;
      }
    }
    return live;
  }

 private:
  struct Bits {
    size_t first, count;
    bool isExact;
  };
  struct Uses {
    Set read;
    Set written, changed;  ///< surely, and perhaps
    Set fed;               ///< read only if what is changed is
  };

  std::optional<Set> exactly(const Term& reference) const {
    const auto found = bits_.find(reference.root());
    if (found == bits_.end() || !found->second.isExact) return std::nullopt;
    const std::optional<uint64_t> offset = program_.offsetOf(reference);
    return offset ? std::optional(Set().set(found->second.first + *offset)) : std::nullopt;
  }
  Set perhaps(const Term& reference) const { return exactly(reference).value_or(all(reference.root())); }

  /// The scalars that a term reads go into `values`, but those in an index into `indices`.
  void noteReads(const Term& term, Set& values, Set& indices) const {
    if (term.isReference()) {
      values |= perhaps(term);
      return noteIndices(term, indices);
    }
    for (const Term& operand : term.operands) noteReads(operand, values, indices);
  }

  void noteIndices(const Term& reference, Set& indices) const {
    if (reference.kind == Term::Kind::Index) noteReads(reference.operands[1], indices, indices);
    if (reference.kind != Term::Kind::Variable) noteIndices(reference.operands[0], indices);
  }

  /// Whether a value in it, and not only an index, may decide that it fails.
  static bool mayFailByValue(const Term& term) {
    bool found = false;
    term.forEachPart([&](const Term& part) {
      found |= part.op == Op::Quotient || part.op == Op::Remainder ||
               ((part.op == Op::Conditional || part.op == Op::And || part.op == Op::Or) && part.mayFail());
    });
    return found;
  }

  Uses usesOf(const Node& statement) const {
    Uses uses;
    if (statement.kind == Is::Print && std::ranges::none_of(statement.terms, &Term::mayFail)) return uses;
    const std::vector<const Term*> targets = Program::targetsOf(statement);
    for (const Term* target : targets) {
      noteIndices(*target, uses.read);
      uses.written |= exactly(*target).value_or(Set());
      uses.changed |= perhaps(*target);
    }
    Set values;
    for (const Term& term : statement.terms) {
      if (std::ranges::count(targets, &term) == 0) noteReads(term, values, uses.read);
    }
    if (statement.kind == Is::Assign && !targets.empty() && !mayFailByValue(statement.terms[1]))
      uses.fed = values & all(targets[0]->root());
    uses.read |= values & ~uses.fed;
    return uses;
  }

  const Program& program_;
  std::map<uint32_t, Bits> bits_;
};

}  // namespace

std::set<uint32_t> scratchAmong(const std::vector<uint32_t>& hidden, const Program& program,
                                const std::vector<Control>& controls,
                                const std::vector<std::vector<uint32_t>>& starts) {
  if (hidden.empty()) return {};
  const HiddenScalars scalars(hidden, program);
  HiddenScalars::Set carried;
  for (size_t proctype = 0; proctype < controls.size(); ++proctype) {
    std::map<uint32_t, HiddenScalars::Set> live = scalars.liveIn(controls[proctype]);
    for (const uint32_t point : starts[proctype]) carried |= live[point];
  }
  std::set<uint32_t> scratch;
  for (const uint32_t index : hidden) {
    if ((scalars.all(index) & carried).none()) scratch.insert(index);
  }
  return scratch;
}

}  // namespace pidmc::promela
