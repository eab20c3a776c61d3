#include "temporal/annotator.hpp"

#include "model/garbage.hpp"
#include "temporal/tuple_evaluator.hpp"

namespace pidmc {

bool isInRange(const State& state, Value pid, const Followed& followed) {
  const PidNode& thread = state.pids[static_cast<size_t>(pid)];
  if (followed.range.value == kAnyProcess) return thread.live;
  return thread.point != kNoIndex && state.net->points[thread.point].process == followed.range.value;
}

Annotator::Annotator(const StateSpace& space, Shapes& shapes, const Interrupt& interrupt)
    : layout_(space.net()),
      shapes_(shapes),
      interrupt_(interrupt),
      state_(space.net()),
      scratch_(space.net()),
      interpreter_(space.net(), interrupt),
      scheme_(space.net(), Reduction::Auto, space.format().relations),
      observer_(scheme_, interrupt),
      here_(space, interrupt),
      there_(space, interrupt) {
  if (layout_.duties.hasCredits) interpreter_.keepNotes();
}

void Annotator::annotate(Expander& keys, SuccessorSink& sink, std::vector<uint16_t>& notes) {
  state_ = keys.state();
  here_.find(state_);
  notes.push_back(static_cast<uint16_t>(here_.pids()));
  if (!layout_.sections.empty()) writeLabels(notes);
  payments_.clear();
  interpreter_.setState(state_);
  for (uint32_t transition = 0; transition < state_.net->transitions.size(); ++transition) {
    interpreter_.forEachBinding(transition, [&] {
      if (interpreter_.failsAssertion()) return true;
      writePayments(transition);
      const State& after = successorOf(state_, interpreter_.fire(), scratch_);
      sink.add(keys.encode(after), transition);
      there_.find(after);
      for (const auto& [type, value] : here_.bearers()) notes.push_back(there_.nameOf(*type, value));
      return true;
    });
  }
  notes.insert(notes.end(), payments_.begin(), payments_.end());
}

void Annotator::writeLabels(std::vector<uint16_t>& notes) {
  scratch_ = state_;
  const auto firstGone = std::ssize(state_.pids);
  scratch_.pids.resize(state_.pids.size() + Tuples::kMostVariables);
  observer_.load(scratch_);
  const std::vector<bool> active = reachablePids(state_);
  TupleEvaluator evaluator(observer_, active, firstGone);
  for (const NoteLayout::Section& section : layout_.sections) {
    const std::vector<Followed>& followed = section.property->followed;
    variables_.resize(section.property->variables);
    const size_t first = notes.size();
    notes.resize(first + section.words(here_.pids()));
    for (size_t label = first; label < notes.size(); label += section.labelWords) {
      interrupt_.check();
      const auto setBit = [&](uint32_t bit, bool on) {
        notes[label + bit / 16] |= static_cast<uint16_t>(unsigned{on} << bit % 16);
      };
      const Tuples::Digits tuple = section.tuples.at((label - first) / section.labelWords, here_.pids());
      bool allLive = true;
      for (size_t position = 0; position < followed.size(); ++position) {
        Value& value = variables_[followed[position].variable];
        value = section.tuples.isGone(position, tuple[position])
                    ? firstGone + tuple[position]
                    : section.tuples.valueOf(position, tuple[position], state_, here_.bearers());
        allLive &= !section.tuples.isThread(position) || isInRange(scratch_, value, followed[position]);
      }
      setBit(NoteLayout::Section::kLiveBit, allLive);
      for (uint32_t atom = 0; atom < section.atoms.all().size(); ++atom) {
        const unsigned outcomes = evaluator.outcomesOf(section.atoms.all()[atom].expr, variables_.data());
        for (const bool truth : {false, true})
          setBit(NoteLayout::Section::bitOf({atom, truth}), (outcomes >> unsigned{truth} & 1) != 0);
      }
    }
  }
}

void Annotator::writePayments(uint32_t transition) {
  const Duties& duties = layout_.duties;
  for (const auto [duty, variable] : duties.paidBy[transition]) {
    if (variable != kNoIndex) writeValue(duty, interpreter_.binding()[variable]);
  }
  if (!duties.hasCredits) return;
  forEachCredit(duties, interpreter_.notes(), [&](uint32_t duty, Value value) {
    payments_.push_back(static_cast<uint16_t>(duty + 1));
    if (duties.all[duty].type) writeValue(duty, value);
  });
  payments_.push_back(0);
}

void Annotator::writeValue(uint32_t paid, Value value) {
  const Duty& duty = layout_.duties.all[paid];
  if (!NoteLayout::hasShapes(duty)) return payments_.push_back(here_.nameOf(*duty.type, value));
  const size_t at = payments_.size();
  payments_.emplace_back();
  ValuePool& pool = *state_.pool;
  const Value blank = pool.renamed(pool, *duty.type, value, [&](const Domain& type, Value name) {
    payments_.push_back(here_.nameOf(type, name));
    return Value{0};
  });
  Shapes::Shape shape{paid, static_cast<uint32_t>(payments_.size() - at - 1)};
  pool.flatten(*duty.type, blank, shape.data);
  payments_[at] = shapes_.numberOf(shape);
}

}  // namespace pidmc
