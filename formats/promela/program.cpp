#include "formats/promela/program.hpp"

#include "formats/promela/ranges.hpp"

namespace pidmc::promela {

std::optional<Position> Program::find(Term::Kind kind) const {
  std::optional<Position> found;
  forEachTerm([&](const Term& term) {
    if (term.kind == kind && !found) found = term.at;
  });
  return found;
}

bool Program::isScalar(const Term& reference) const {
  const Declaration& declared = declarations[reference.declaration()];
  return (declared.length == 0 || reference.kind == Term::Kind::Index) &&
         declared.type.kind != Type::Kind::Structure;
}

uint64_t Program::scalarsIn(const Declaration& declared) const {
  const uint64_t each =
      declared.type.kind == Type::Kind::Structure ? structures[declared.type.index].scalars : 1;
  return std::max(declared.length, 1U) * each;
}

std::vector<Term> Program::scalarsOf(const Term& reference) const {
  if (!reference.isReference() || isScalar(reference)) return {reference};
  const Declaration& declared = declarations[reference.declaration()];
  std::vector<Term> scalars;
  const auto add = [&](const Term& part) { std::ranges::move(scalarsOf(part), std::back_inserter(scalars)); };
  if (declared.length != 0 && reference.kind != Term::Kind::Index) {
    for (uint32_t index = 0; index < declared.length; ++index)
      add({Term::Kind::Index, reference.at, 0, {reference, Term::number(index, reference.at)}});
  } else {
    for (const uint32_t field : structures[declared.type.index].fields)
      add({Term::Kind::Field, reference.at, field, {reference}});
  }
  return scalars;
}

std::vector<Term> Program::parametersOf(const Node& run) const {
  const Proctype& callee = proctypes[run.proctype];
  std::vector<Term> scalars;
  for (uint32_t index = 0; index < callee.parameters; ++index)
    std::ranges::move(scalarsOf({Term::Kind::Variable, run.at, callee.locals[index]}),
                      std::back_inserter(scalars));
  return scalars;
}

std::vector<const Term*> Program::targetsOf(const Node& node) {
  std::vector<const Term*> targets;
  if (node.kind == Node::Kind::Assign) targets.push_back(node.terms.data());
  if (node.result) targets.push_back(&*node.result);
  for (size_t field = 1; node.kind == Node::Kind::Receive && field < node.terms.size(); ++field)
    targets.push_back(&node.terms[field]);
  std::erase_if(targets, [](const Term* term) { return !term->isReference(); });
  return targets;
}

}  // namespace pidmc::promela
