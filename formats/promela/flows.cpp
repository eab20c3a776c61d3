#include "formats/promela/flows.hpp"

#include <utility>

namespace pidmc::promela {

Flows::Flows(const Program& program, FunctionRef<bool(uint32_t, uint32_t)> isDeadStore)
    : program_(program), firstOfProctypes_(2 * static_cast<uint32_t>(program.declarations.size())) {
  while (classes_.size() < firstOfProctypes_) addClass();
  for (uint32_t index = 0; index < program.proctypes.size(); ++index) change(addClass()).proctypes = {index};
  for (uint32_t index = 0; index < program.declarations.size(); ++index)
    noteDeclaration(index, isDeadStore(kNoIndex, index));
  for (uint32_t index = 0; index < program.proctypes.size(); ++index) {
    const Proctype& proctype = program.proctypes[index];
    if (proctype.provided) test(*proctype.provided);
    for (uint32_t node = 0; node < proctype.nodes.size(); ++node) {
      if (!isDeadStore(index, node)) noteStatement(proctype.nodes[node]);
    }
  }
  for (const Proctype& claim : program.claims) {
    for (const Node& node : claim.nodes) noteStatement(node);
  }
  for (size_t event = 0; program.trace && event < program.trace->nodes.size(); ++event)
    noteStatement(program.trace->nodes[event]);
  for (const auto* list : {&program.formulas, &program.asked}) {
    for (const Formula& formula : *list) {
      if (formula.kind == Property::Kind::Bound) {
        compute(formula.term);
      } else {
        test(formula.term);
      }
    }
  }
  noteChannels();
}

uint32_t Flows::find(uint32_t member) const {
  while (leaders_[member] != member) member = leaders_[member] = leaders_[leaders_[member]];
  return member;
}

uint32_t Flows::addClass() {
  classes_.emplace_back();
  return leaders_.emplace_back(static_cast<uint32_t>(leaders_.size()));
}

void Flows::unite(uint32_t first, uint32_t second) {
  for (std::vector<std::pair<uint32_t, uint32_t>> due{{first, second}}; !due.empty();) {
    const uint32_t kept = std::min(find(due.back().first), find(due.back().second)),
                   lost = std::max(find(due.back().first), find(due.back().second));
    due.pop_back();
    if (kept == lost) continue;
    leaders_[lost] = kept;
    Class &into = classes_[kept], from = std::move(classes_[lost]);
    into.channels.merge(from.channels);
    into.proctypes.merge(from.proctypes);
    into.constants.merge(from.constants);
    into.fits = {std::max(into.fits.low, from.fits.low), std::min(into.fits.high, from.fits.high)};
    into.shortestArray = std::min(into.shortestArray, from.shortestArray);
    if (!into.misuse) into.misuse = std::move(from.misuse);
    for (size_t field = 0; field < from.message.size(); ++field) {
      if (field < into.message.size()) {
        due.emplace_back(into.message[field], from.message[field]);
      } else {
        into.message.push_back(from.message[field]);
      }
    }
  }
}

void Flows::spoil(uint32_t member, Position at, const char* reason) {
  if (!change(member).misuse) change(member).misuse = {at, reason};
}

uint32_t Flows::memberOf(const Term& term) const {
  if (term.kind == Term::Kind::Remote) return memberOf(term.operands[0]);
  return term.isReference()             ? 2 * term.declaration()
         : term.kind == Term::Kind::Pid ? firstOfProctypes_ + term.index()
                                        : kNoIndex;
}

const Flows::Class* Flows::of(const Term& term) const {
  if (term.op == Op::Conditional && !constantValue(term)) {
    const Class* const first = of(term.operands[1]);
    return first != nullptr ? first : of(term.operands[2]);
  }
  return memberOf(term) != kNoIndex ? &at(memberOf(term)) : nullptr;
}

bool Flows::isFixed(uint32_t declaration) const {
  const Declaration& declared = program_.declarations[declaration];
  return declared.channel && !declared.isField && !assigned_.contains(declaration);
}

void Flows::noteDeclaration(uint32_t index, bool startsDead) {
  const Declaration& declared = program_.declarations[index];
  const uint32_t own = addClass(), indices = addClass();
  if (declared.type.kind != Type::Kind::Structure) change(own).fits = rangeOf(declared.type);
  if (declared.channel) change(own).channels = {index};
  if (declared.length != 0) change(indices).shortestArray = declared.length;
  unite(2 * index, own);
  unite(2 * index + 1, indices);
  if (declared.isList)
    spoil(indices, declared.at, "a number of a process indexes this array, whose elements start differently");
  if (startsDead) return;
  for (const Term& value : declared.initial) flow(value, own);
  if (declared.initial.empty() && !declared.channel) change(own).constants.emplace(0, declared.at);
}

void Flows::noteStatement(const Node& node) {
  for (const Term* target : Program::targetsOf(node)) assigned_.insert(target->declaration());
  if (node.kind == Node::Kind::Send || node.kind == Node::Kind::Receive)
    return noteMessage(node.terms, node.kind == Node::Kind::Send && node.isSorted);
  if (node.kind == Node::Kind::Assign) {
    if (node.terms[0].kind == Term::Kind::Priority) compute(node.terms[0]);
    if (!node.terms[0].isReference()) return flow(node.terms[1], addClass());
    locate(node.terms[0]);
    return flow(node.terms[1], memberOf(node.terms[0]));
  }
  if (node.kind == Node::Kind::Run) {
    const Term* argument = node.terms.data();
    for (const Term& parameter : program_.parametersOf(node)) {
      locate(parameter);
      assigned_.insert(parameter.declaration());
      flow(*argument++, memberOf(parameter));
    }
    if (node.result) flow(*node.result, firstOfProctypes_ + node.proctype);
    return;
  }
  for (const Term& term : node.terms) {
    onlyPrints_ = node.kind == Node::Kind::Print && !term.mayFail();
    if (onlyPrints_) {
      compute(term);
    } else if (node.kind == Node::Kind::Print) {
      flow(term, addClass());
    } else {
      test(term);
    }
  }
  onlyPrints_ = false;
}

void Flows::noteMessage(const std::vector<Term>& terms, bool isSorted) {
  locate(terms[0]);
  const uint32_t channel = memberOf(terms[0]);
  for (size_t field = 0; field + 1 < terms.size(); ++field) {
    const uint32_t member = addClass();
    if (field < at(channel).message.size()) {
      unite(member, at(channel).message[field]);
    } else {
      change(channel).message.push_back(member);
    }
    const Term& given = terms[field + 1];
    if (given.kind != Term::Kind::Discard)
      flow(given.kind == Term::Kind::Eval ? given.operands[0] : given, member);
    if (isSorted) spoil(member, given.at, "a number of a process is in a message that is sorted here");
  }
}

bool Flows::holdsChannels(const Declaration& declared) const {
  return declared.channel ||
         (declared.type.kind == Type::Kind::Structure &&
          std::ranges::any_of(program_.structures[declared.type.index].fields,
                              [&](uint32_t field) { return holdsChannels(program_.declarations[field]); }));
}

void Flows::noteChannels() {
  for (uint32_t index = 0; index < program_.declarations.size(); ++index) {
    const Declaration& declared = program_.declarations[index];
    if (holdsChannels(declared) && (!isFixed(index) || passedOn_.contains(index)))
      spoil(2 * index + 1, declared.at,
            "a number of a process picks one of these channels, which are also passed as values");
    if (!declared.channel) continue;
    spoil(2 * index, declared.at, "the numbers of processes and these channels share a variable or a field");
    for (size_t field = 0; field < declared.channel->fields.size(); ++field) {
      const uint32_t member = addClass();
      change(member).fits = rangeOf(declared.channel->fields[field]);
      if (field < ofValues(index).message.size()) {
        unite(member, ofValues(index).message[field]);
      } else {
        change(2 * index).message.push_back(member);
      }
    }
  }
}

void Flows::flow(const Term& term, uint32_t into) {
  if (const std::optional<Value> constant = constantValue(term)) {
    change(into).constants.emplace(*constant, term.at);
  } else if (term.op == Op::Conditional) {
    test(term.operands[0]);
    flow(term.operands[1], into);
    flow(term.operands[2], into);
  } else if (memberOf(term) != kNoIndex) {
    if (term.isReference()) passedOn_.insert(term.declaration());
    locate(term);
    unite(memberOf(term), into);
  } else {
    compute(term);
    spoil(into, term.at, "the value that is computed here meets the numbers of processes");
  }
}

/// As a truth, which is a comparison with 0.
void Flows::test(const Term& term) {
  if (memberOf(term) == kNoIndex && term.op != Op::Conditional) return compute(term);
  const uint32_t compared = addClass();
  change(compared).constants.emplace(0, term.at);
  flow(term, compared);
}

void Flows::compute(const Term& term) {
  if (memberOf(term) != kNoIndex) {
    if (term.isReference()) passedOn_.insert(term.declaration());
    if (!onlyPrints_)
      spoil(memberOf(term), term.at, "this computes with a number of a process, or orders it");
    return locate(term);
  }
  if (term.kind == Term::Kind::Poll) return noteMessage(term.operands, false);
  if (term.kind == Term::Kind::Length || term.kind == Term::Kind::Full) return locate(term.operands[0]);
  if (term.kind == Term::Kind::At) return locate(term);
  const bool compares = term.op == Op::Equal || term.op == Op::NotEqual;
  const bool isLogical = isConnective(term.op) || isTemporal(term.op);
  const uint32_t compared = compares ? addClass() : kNoIndex;
  for (const Term& operand : term.operands) {
    const bool isTruth = isLogical || (term.op == Op::Conditional && &operand == term.operands.data());
    if (compares) {
      flow(operand, compared);
    } else if (isTruth) {
      test(operand);
    } else {
      compute(operand);
    }
  }
}

/// What it takes to find a variable or a process, but not its value.
void Flows::locate(const Term& term) {
  if (term.kind == Term::Kind::Index) flow(term.operands[1], 2 * term.declaration() + 1);
  if (!term.operands.empty() && term.kind != Term::Kind::At) locate(term.operands[0]);
  if (term.kind != Term::Kind::At && term.kind != Term::Kind::Remote) return;
  if (term.kind == Term::Kind::Remote) change(memberOf(term)).constants.emplace(0, term.at);
  if (term.operands.size() == (term.kind == Term::Kind::At ? 0 : 1) || constantValue(term.operands.back()))
    return;
  compute(term.operands.back());
  spoil(firstOfProctypes_ + term.index(), term.at, "this remote reference computes which process it means");
}

}  // namespace pidmc::promela
