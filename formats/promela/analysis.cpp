#include "formats/promela/analysis.hpp"

#include "formats/promela/scratch.hpp"
#include "passes/kept_layout.hpp"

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
    watched.insert(proctype.priority);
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

std::vector<Outline> outlinesOf(const Program& program, const std::vector<Control>& controls) {
  std::vector<Outline> all;
  for (uint32_t proctype = 0; proctype < controls.size(); ++proctype)
    all.emplace_back(program, proctype, controls[proctype]);
  return all;
}

std::vector<Liveness> livenessOfLocals(const Program& program, const std::vector<Outline>& outlines,
                                       KeptLayout& layout) {
  const std::set<uint32_t> watched = watchedVariables(program);
  std::vector<Liveness> all;
  for (const Proctype& proctype : program.proctypes) {
    Liveness::Set always;
    for (size_t bit = 0; bit < proctype.locals.size(); ++bit)
      always[bit] = watched.contains(proctype.locals[bit]);
    Liveness& live = all.emplace_back(outlines[all.size()].routine);
    live.add(always);
    live.keepIn(layout, "live sets of " + proctype.name, proctype.locals.size());
  }
  return all;
}

}  // namespace

Analysis::Analysis(Program parsed, bool dropsDeadValues, Net& net)
    : program(std::move(parsed)),
      controls(program.proctypes.begin(), program.proctypes.end()),
      outlines(outlinesOf(program, controls)),
      liveness(dropsDeadValues ? livenessOfLocals(program, outlines, net.reading.layout)
                               : std::vector<Liveness>()),
      census(program, controls, net.reading.layout),
      readAtStart(readByInitialValues(program)),
      flows(program, [&](uint32_t proctype, uint32_t index) {
        return proctype == kNoIndex ? startsDead(index) : isDeadStore(proctype, index);
      }) {
  std::vector<std::vector<uint32_t>> starts;
  for (uint32_t proctype = 0; proctype < controls.size(); ++proctype) {
    // A process of a higher priority can stop any `atomic`.
    starts.push_back(restingPoints(proctype, program.hasPriorities));
    const Proctype& declared = program.proctypes[proctype];
    const std::vector<uint32_t>& points =
        resting.emplace_back(keep(net.reading.layout, "points of " + declared.name,
                                  restingPoints(proctype, isWatchedInSteps(proctype))));
    requireFit(std::ranges::all_of(
        points, [&](uint32_t point) { return controls[proctype].points.contains(point); }));
    if (isWatchedInSteps(proctype) && std::ranges::any_of(declared.nodes, &Node::inAtomic))
      net.noteCorrection(kThirdReading, declared.at,
                         "inside an 'atomic', a process saw itself where that began");
  }
  findScratch(starts, net);
}

std::vector<uint32_t> Analysis::restingPoints(uint32_t proctype, bool withAllAtomic) const {
  const Control& control = controls[proctype];
  std::set<uint32_t> points{control.start};
  for (const uint32_t statement : control.statementsFrom(control.start)) {
    const Node& node = control.node(statement);
    if (node.kind == Node::Kind::End) continue;
    const auto [point, hold] = control.after(statement);
    const bool mayStop =
        withAllAtomic || control.canBlock(point) || (node.kind == Node::Kind::Send && mayBeRendezvous(node));
    if (hold == Control::Hold::None || (hold == Control::Hold::Atomic && mayStop)) points.insert(point);
  }
  return {points.begin(), points.end()};
}

bool Analysis::isWatchedInSteps(uint32_t proctype) const {
  bool isWatched = program.hasPriorities;
  const auto note = [&](const Term& term) {
    isWatched |= (term.kind == Term::Kind::At && term.index() == proctype) ||
                 term.kind == Term::Kind::PcValue || term.kind == Term::Kind::NonProgress;
  };
  const Proctype& declared = program.proctypes[proctype];
  if (declared.provided) declared.provided->forEachPart(note);
  for (const Node& node : declared.nodes) node.forEachTerm(note);
  return isWatched;
}

bool Analysis::acceptsInPassing() const {
  return std::ranges::any_of(controls, [](const Control& control) {
    return std::ranges::any_of(control.points,
                               [&](const auto& entry) { return control.acceptsInPassing(entry.first); });
  });
}

void Analysis::findScratch(const std::vector<std::vector<uint32_t>>& starts, Net& net) {
  const std::set<uint32_t> watched = watchedVariables(program);
  std::vector<uint32_t> hidden;
  for (const uint32_t index : program.globals) {
    const Declaration& declared = program.declarations[index];
    if (declared.isHidden && startsConstant(declared) && !flows.holdsChannels(declared) &&
        !watched.contains(index) && !readAtStart.contains(index) && hidden.size() < Liveness::kMostParts)
      hidden.push_back(index);
  }
  scratch = keep(net.reading.layout, "scratch", scratchAmong(hidden, program, outlines, starts));
  requireFit(std::ranges::includes(hidden, scratch));
  for (const Proctype& proctype : program.proctypes) {
    for (const Node& node : proctype.nodes) {
      for (const Term* target : Program::targetsOf(node)) {
        const bool isWhole =
            target->kind == Term::Kind::Variable && (node.kind != Is::Assign || !node.terms[1].mayFail());
        if (!isWhole && std::ranges::binary_search(hidden, target->root()) &&
            !scratch.contains(target->root()))
          net.noteCorrection(kThirdReading, node.at,
                             "a hidden variable was dropped while a part of it was still to be read");
      }
    }
  }
}

bool Analysis::isDeadStore(uint32_t proctype, uint32_t node) const {
  const Control& control = controls[proctype];
  const Node& statement = control.node(node);
  if (statement.kind != Node::Kind::Assign || statement.terms[0].kind != Term::Kind::Variable ||
      !constantValue(statement.terms[1]))
    return false;
  const uint32_t next = control.after(node).point;
  return control.points.contains(next) && isDeadAt(statement.terms[0].index(), next);
}

bool Analysis::isDeadAt(uint32_t declaration, uint32_t point) const {
  const uint32_t proctype = program.declarations[declaration].proctype;
  return !liveness.empty() && proctype != kNoIndex &&
         !liveness[proctype].at(point)[program.positionOf(declaration)];
}

Liveness::Set Analysis::dyingIn(uint32_t proctype, uint32_t point, uint32_t option) const {
  if (liveness.empty()) return {};
  Liveness::Set touched = liveness[proctype].at(point);
  for (const Term* target : Program::targetsOf(controls[proctype].node(option))) {
    if (program.declarations[target->root()].proctype == proctype)
      touched.set(program.positionOf(target->root()));
  }
  return touched & ~liveness[proctype].at(controls[proctype].after(option).point);
}

bool Analysis::startsDead(uint32_t declaration) const {
  const Declaration& declared = program.declarations[declaration];
  if (declared.proctype == kNoIndex) return false;
  const Proctype& owner = program.proctypes[declared.proctype];
  if (owner.active == 0 && owner.parameters != 0 && declaration <= owner.locals[owner.parameters - 1])
    return true;
  return !readAtStart.contains(declaration) && startsConstant(declared) &&
         isDeadAt(declaration, controls[declared.proctype].start);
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
