#include "temporal/annotator.hpp"

#include "model/garbage.hpp"
#include "storage/error.hpp"
#include "temporal/tuple_evaluator.hpp"

namespace pidmc {

Annotator::Annotator(const StateSpace& space, Shapes& shapes, const Interrupt& interrupt)
    : net_(space.net()),
      layout_(net_),
      firstNames_(firstNames(net_)),
      shapes_(shapes),
      interrupt_(interrupt),
      scheme_(net_, Reduction::Auto, space.format().relations),
      roomy_(scheme_, interrupt) {
  for (const NoteLayout::Section& section : layout_.sections) {
    asksForRelations_.push_back(relationsIn(section.property->formula).bits != 0);
    std::vector<CompiledFormula>& compiled = atoms_.emplace_back();
    for (const Atoms::Atom& atom : section.atoms.all())
      compiled.emplace_back(net_, atom.expr, atom.variables);
  }
}

void Annotator::annotate(Expander& expander, SuccessorSink& sink, std::vector<uint16_t>& notes) {
  Engine& engine = expander.engine();
  const std::span<const Queries::Pid> pids = engine.pids();
  if (firstNames_.back() + pids.size() >= kGone)
    throw storage::OutOfMemory("following the threads of one state");
  notes.push_back(static_cast<uint16_t>(pids.size()));
  firstGone_.reset();
  for (size_t section = 0; section < atoms_.size(); ++section) writeLabels(engine, section, pids, notes);
  payments_.clear();
  const FairnessConstraints& constraints = layout_.constraints;
  engine.forEachEdge(
      {}, [](const Edge& /*edge*/) { return true; },
      [&](const Edge& edge) {
        if (edge.failsAssertion) return;
        sink.add(edge.key, edge.transition);
        notes.insert(notes.end(), edge.renaming.begin(), edge.renaming.end());
        for (const auto [constraint, variable] : constraints.paidBy[edge.transition]) {
          if (variable != kNoIndex) writeValue(constraint, edge.valueOf(variable), *edge.pool);
        }
        if (!constraints.hasCredits) return;
        for (const Edge::Detail& detail : edge.details) {
          if (detail.role != Edge::Detail::Role::Credit) continue;
          const uint32_t constraint = constraints.firstDeclared + detail.index;
          payments_.push_back(static_cast<uint16_t>(constraint + 1));
          if (constraints.all[constraint].type) writeValue(constraint, detail.value, *edge.pool);
        }
        payments_.push_back(0);
      });
  notes.insert(notes.end(), payments_.begin(), payments_.end());
}

void Annotator::writeLabels(Queries& state, size_t index, std::span<const Queries::Pid> pids,
                            std::vector<uint16_t>& notes) {
  const NoteLayout::Section& section = layout_.sections[index];
  const std::vector<Followed>& followed = section.property->followed;
  const auto count = static_cast<uint32_t>(pids.size());
  size_t label = notes.size();
  notes.resize(label + section.words(count));
  for (uint64_t number = 0; label < notes.size(); ++number, label += section.labelWords) {
    interrupt_.check();
    const auto setBit = [&](uint32_t bit, bool on) {
      notes[label + bit / 16] |= static_cast<uint16_t>(unsigned{on} << bit % 16);
    };
    const Tuples::Digits tuple = section.tuples.at(number, count);
    bool allLive = true, isCompiled = true;
    arguments_.clear();
    for (size_t position = 0; position < followed.size(); ++position) {
      const Domain& type = followed[position].type;
      const bool isGone = section.tuples.isGone(position, tuple[position]);
      Value value = 0;
      if (type.isPid()) {
        value = isGone ? count + tuple[position] : tuple[position] - position - 1;
        allLive = allLive && !isGone && isInRange(net_, pids[static_cast<size_t>(value)], followed[position]);
      } else if (!type.isComposite()) {
        value = ValuePool().valueAt(type, tuple[position]);
      }
      isCompiled = isCompiled && !(isGone && asksForRelations_[index]);
      arguments_.push_back({followed[position].variable, &type, value});
    }
    setBit(NoteLayout::Section::kLiveBit, allLive);
    for (uint32_t atom = 0; atom < atoms_[index].size(); ++atom) {
      const std::optional<Value> quick =
          isCompiled ? atoms_[index][atom].quickValueIn(state, arguments_) : std::nullopt;
      const unsigned outcomes = quick ? 1 + unsigned{*quick != 0}
                                      : interpret(state, section, tuple, section.atoms.all()[atom].expr);
      for (const bool truth : {false, true})
        setBit(NoteLayout::Section::bitOf({atom, truth}), (outcomes >> unsigned{truth} & 1) != 0);
    }
  }
}

unsigned Annotator::interpret(Queries& state, const NoteLayout::Section& section, const Tuples::Digits& tuple,
                              const Expr& atom) {
  if (!firstGone_) {
    State roomy = state.state();
    firstGone_ = std::ssize(roomy.pids);
    active_ = reachablePids(roomy);
    bearers_ = state.names().bearers(net_);
    roomy.pids.resize(roomy.pids.size() + Tuples::kMostVariables);
    roomy_.load(roomy);
  }
  std::vector<Value> variables(section.property->variables);
  for (size_t position = 0; position < section.tuples.size(); ++position) {
    variables[section.property->followed[position].variable] =
        section.tuples.isGone(position, tuple[position])
            ? *firstGone_ + tuple[position]
            : section.tuples.valueOf(position, tuple[position], roomy_.state(), bearers_);
  }
  return TupleEvaluator(roomy_, active_, *firstGone_).outcomesOf(atom, variables.data());
}

void Annotator::writeValue(uint32_t paid, Value value, ValuePool& pool) {
  const FairnessConstraint& constraint = layout_.constraints.all[paid];
  const auto writeName = [&](const Domain& type, Value number) {
    payments_.push_back(nameWithNumber(firstNames_, type, number));
    return Value{0};
  };
  if (!NoteLayout::hasShapes(constraint)) {
    writeName(*constraint.type, value);
    return;
  }
  const size_t at = payments_.size();
  payments_.emplace_back();
  const Value blank = pool.renamed(pool, *constraint.type, value, writeName);
  Shapes::Shape shape{paid, static_cast<uint32_t>(payments_.size() - at - 1)};
  pool.flatten(*constraint.type, blank, shape.data);
  payments_[at] = shapes_.numberOf(shape);
}

}  // namespace pidmc
