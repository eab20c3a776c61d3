// Expressions: the code that selects edges, labels them and hands them over. A selection is put into control
// cells that the code tests, so one compilation serves for all the edges, one transition's and one thread's.
#include "machine/expressions.hpp"
#include "machine/runtime.hpp"

namespace pidmc::machine {

void Expressions::emitEdge(uint32_t transition, Address picks, bool fails) {
  const std::vector<Variable>& declared = map.net.transitions[transition].variables;
  for (uint32_t variable = 0; variable < declared.size(); ++variable) {
    if (!declared[variable].loop) note(Edge::Detail::Role::Variable, variable, variables[variable]);
  }
  out.call(recorder != nullptr || fails ? Runtime::emitAny : Runtime::emit,
           {.b = picks, .base = static_cast<Address>(transition), .step = fails},
           out.stop(kIrregularSuccessor));
}

void Expressions::note(Edge::Detail::Role role, uint32_t index, const Binding& value) {
  if (recorder == nullptr) return;
  out.call(Runtime::note, {.a = addressOf({value.cell}),
                           .base = recorder->addSite(role, index, value.type),
                           .step = map.sizeOf(value.type)});
}

void Expressions::skipUnselected(uint32_t transition, Label to) {
  const Label selected = out.label();
  out.jumpIf(map.net.transitions[transition].isStep() ? Kind::IfLessEqual : Kind::IfEqual,
             CellMap::kOnlyTransition, CellMap::kZero, selected);
  out.jumpIf(Kind::IfNotEqual, CellMap::kOnlyTransition, out.constant(transition + 1), to);
  out.bind(selected);
}

void Expressions::skipOtherThreads(Address first, Label to) {
  const Label selected = out.label();
  out.jumpIf(Kind::IfEqual, CellMap::kSelectsThread, CellMap::kZero, selected);
  out.jumpIf(Kind::IfNotEqual, first, CellMap::kOnlyThread, to);
  out.bind(selected);
}

}  // namespace pidmc::machine
