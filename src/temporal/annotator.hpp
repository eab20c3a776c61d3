#pragma once

#include "firing/tree_expander.hpp"
#include "temporal/note_layout.hpp"

namespace pidmc {

/// Whether a pid is a live thread in a followed variable's range.
bool isInRange(const State& state, Value pid, const Followed& followed);

/// Calls `visit(duty, value)` for each Credit among the notes of a way.
template <class Visit>
void forEachCredit(const Duties& duties, std::span<const Note> notes, const Visit& visit) {
  for (const auto& [instruction, values, leftOut] : notes) {
    if (instruction->kind == Instruction::Kind::Credit)
      visit(duties.creditedBy(*instruction), values[0].value());
  }
}

/// Expands states one binding at a time, and writes their notes. One per thread.
class Annotator {
 public:
  Annotator(const StateSpace& space, Shapes& shapes, const Interrupt& interrupt);

  /// For the state that `keys` has loaded.
  void annotate(Expander& keys, SuccessorSink& sink, std::vector<uint16_t>& notes);

 private:
  void writeLabels(std::vector<uint16_t>& notes);
  void writePayments(uint32_t transition);
  void writeValue(uint32_t paid, Value value);

  const NoteLayout layout_;
  Shapes& shapes_;
  const Interrupt& interrupt_;
  State state_, scratch_;
  Interpreter interpreter_;
  const KeyScheme scheme_;
  TreeExpander observer_;
  CanonicalNames here_, there_;
  std::vector<uint16_t> payments_;
  std::vector<Value> variables_;
};

}  // namespace pidmc
