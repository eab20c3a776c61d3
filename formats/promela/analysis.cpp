#include "formats/promela/analysis.hpp"

namespace pidmc::promela {
namespace {

/// The variables that are read from outside the statements of their own process.
std::set<uint32_t> watchedVariables(const Program& program) {
  std::set<uint32_t> watched;
  const auto note = [&](const Term& term) {
    if (term.kind == Term::Kind::Variable) watched.insert(term.index());
  };
  program.forEachObservation(note);
  program.forEachTerm([&](const Term& term) {
    if (term.kind == Term::Kind::Remote) term.forEachPart(note);
  });
  for (const Proctype& proctype : program.proctypes) {
    if (proctype.provided) proctype.provided->forEachPart(note);
  }
  return watched;
}

std::set<uint32_t> readByInitialValues(const Program& program) {
  std::set<uint32_t> read;
  for (const Declaration& declared : program.declarations) {
    for (const Term& value : declared.initial) {
      value.forEachPart([&](const Term& term) {
        if (term.kind == Term::Kind::Variable) read.insert(term.index());
      });
    }
  }
  return read;
}

bool startsConstant(const Declaration& declared) {
  return std::ranges::all_of(declared.initial,
                             [](const Term& value) { return constantValue(value).has_value(); });
}

std::vector<Liveness> livenessOfLocals(const Program& program, const std::vector<Control>& controls) {
  const std::set<uint32_t> watched = watchedVariables(program);
  std::vector<Liveness> all;
  for (const Proctype& proctype : program.proctypes) {
    Liveness::Set always;
    for (size_t bit = 0; bit < proctype.locals.size(); ++bit)
      always[bit] = watched.contains(proctype.locals[bit]);
    all.push_back(Liveness::ofLocals(proctype, controls[all.size()], always));
  }
  return all;
}

}  // namespace

Analysis::Analysis(Program parsed, bool dropsDeadValues)
    : program(std::move(parsed)),
      controls(program.proctypes.begin(), program.proctypes.end()),
      liveness(dropsDeadValues ? livenessOfLocals(program, controls) : std::vector<Liveness>()),
      census(program, controls),
      readAtStart(readByInitialValues(program)),
      flows(program, [&](uint32_t proctype, uint32_t index) {
        return proctype == kNoIndex ? startsDead(index) : isDeadStore(proctype, index);
      }) {
  const std::set<uint32_t> watched = watchedVariables(program);
  std::vector<uint32_t> hidden;
  for (const uint32_t index : program.globals) {
    const Declaration& declared = program.declarations[index];
    if (declared.isHidden && startsConstant(declared) && !flows.holdsChannels(declared) &&
        !watched.contains(index) && !readAtStart.contains(index) && hidden.size() < input::kMaxLocals)
      hidden.push_back(index);
  }
  Liveness::Set carried;
  for (const Control& control : controls) {
    std::set<uint32_t> points{control.start};
    for (const uint32_t statement : control.statementsFrom(control.start)) {
      const Node& node = control.node(statement);
      if (node.kind == Node::Kind::End) continue;
      const auto [point, hold] = control.after(statement);
      if (hold == Control::Hold::None ||
          (hold == Control::Hold::Atomic &&
           (control.canBlock(point) || (node.kind == Node::Kind::Send && mayBeRendezvous(node)))))
        points.insert(point);
    }
    resting.emplace_back(points.begin(), points.end());
    if (hidden.empty()) continue;
    const Liveness reads = Liveness::withinSteps(hidden, control);
    for (const uint32_t point : points) carried |= reads.at(point);
  }
  for (size_t bit = 0; bit < hidden.size(); ++bit) {
    if (!carried[bit]) scratch.insert(hidden[bit]);
  }
}

bool Analysis::isDeadStore(uint32_t proctype, uint32_t node) const {
  const Control& control = controls[proctype];
  const Node& statement = control.node(node);
  if (liveness.empty() || statement.kind != Node::Kind::Assign ||
      statement.terms[0].kind != Term::Kind::Variable || !constantValue(statement.terms[1]))
    return false;
  const std::optional<size_t> bit = liveness[proctype].bitOf(statement.terms[0].index());
  const uint32_t next = control.after(node).point;
  return bit && control.points.contains(next) && !liveness[proctype].at(next)[*bit];
}

bool Analysis::startsDead(uint32_t declaration) const {
  const Declaration& declared = program.declarations[declaration];
  if (declared.proctype == kNoIndex) return false;
  const Proctype& owner = program.proctypes[declared.proctype];
  if (owner.active == 0 && owner.parameters != 0 && declaration <= owner.locals[owner.parameters - 1])
    return true;
  if (liveness.empty() || readAtStart.contains(declaration) || !startsConstant(declared)) return false;
  const Liveness& locals = liveness[declared.proctype];
  return !locals.at(controls[declared.proctype].start)[locals.bitOf(declaration).value()];
}

std::set<uint32_t> Analysis::channelsOf(const Term& reference) const {
  return flows.isFixed(reference.declaration()) ? std::set{reference.declaration()}
                                                : flows.ofValues(reference.declaration()).channels;
}

bool Analysis::mayBeRendezvous(const Node& node) const {
  return std::ranges::any_of(channelsOf(node.terms[0]), [&](uint32_t index) {
    return program.declarations[index].channel->capacity == 0;
  });
}

}  // namespace pidmc::promela
