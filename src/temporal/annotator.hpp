#pragma once

#include "firing/state_space.hpp"
#include "firing/tree_engine.hpp"
#include "logic/compiled_formula.hpp"
#include "temporal/note_layout.hpp"

namespace pidmc {

/// Whether a pid is a live thread in a followed variable's range.
inline bool isInRange(const Net& net, Queries::Pid pid, const Followed& followed) {
  if (followed.range.value == kAnyProcess) return pid.isLive;
  return pid.point != kNoIndex && net.points[pid.point].process == followed.range.value;
}

/// Writes the notes of states from their labelled edges. One per thread.
class Annotator {
 public:
  Annotator(const StateSpace& space, Shapes& shapes, const Interrupt& interrupt);

  /// For the state that the expander has loaded.
  void annotate(Expander& expander, SuccessorSink& sink, std::vector<uint16_t>& notes);

 private:
  void writeLabels(Queries& state, size_t section, std::span<const Queries::Pid> pids,
                   std::vector<uint16_t>& notes);

  /// See TupleEvaluator::outcomesOf().
  unsigned interpret(Queries& state, const NoteLayout::Section& section, const Tuples::Digits& tuple,
                     const Expr& atom);

  void writeValue(uint32_t paid, Value value, ValuePool& pool);

  const Net& net_;
  const NoteLayout layout_;
  const std::vector<uint32_t> firstNames_;
  Shapes& shapes_;
  const Interrupt& interrupt_;
  std::vector<std::vector<CompiledFormula>> atoms_;  ///< by section
  std::vector<bool> asksForRelations_;               ///< by section
  std::vector<Argument> arguments_;
  std::vector<uint16_t> payments_;

  // For atoms that have to be interpreted: the state with room for threads that are gone, once it is loaded.
  const KeyScheme scheme_;
  TreeEngine roomy_;
  std::optional<Value> firstGone_;
  std::vector<bool> active_;
  std::vector<Bearer> bearers_;
};

}  // namespace pidmc
