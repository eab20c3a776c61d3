// Terms: numbers, truths and variables.
#include "formats/promela/terms.hpp"

namespace pidmc::promela {
namespace {

Expr recordsAreEqual(Expr left, Expr right, const Domain& type) {
  return Expr::typed(Op::Equal, type, {std::move(left), std::move(right)}, {});
}

}  // namespace

Expr Terms::failure(const std::string& message, Position at) {
  const auto [known, isNew] = failures_.emplace(message, net_.failures.size());
  if (isNew) net_.failures.push_back(message);
  return {Op::Fail, static_cast<Value>(known->second), {}, at};
}

Expr Terms::atMostOne(std::vector<Expr> truths, const std::string& message, Position at) {
  std::erase_if(truths, [](const Expr& truth) { return truth.isConstant(0); });
  if (truths.size() < 2) return literal(1);
  return choice(applied(Op::Greater, input::joined(Op::Add, std::move(truths), at), literal(1)),
                failure(message, at), literal(1));
}

uint32_t Terms::warningAt(Position at, const std::string& message) {
  while (lines_.size() <= at.source) lines_.emplace_back(net_.sources[lines_.size()]);
  const uint32_t line = lines_[at.source].lineOf(at.offset);
  const auto [known, isNew] = warnings_.try_emplace({at.source, line}, net_.statements.size());
  if (isNew) net_.statements.push_back({at, line, message, false, true});
  return known->second;
}

Integer Terms::integer(const Term& term, const Self& self) {
  switch (term.kind) {
    case Term::Kind::Number: return {literal(term.value), Range::of(term.value)};
    case Term::Kind::Operator:
    case Term::Kind::Shift: return operation(term, self);
    case Term::Kind::Pid: return number(self);
    case Term::Kind::ProcessCount: return Integer::in(shared(layout.processCount));
    case Term::Kind::Last: return Integer::in(shared(layout.last));
    case Term::Kind::Timeout: return {term.index() == kNoIndex ? timeoutSeenFromOutside() : timeout, kTruth};
    case Term::Kind::Priority:
    case Term::Kind::PcValue: return processValue(term, self);
    case Term::Kind::Length:
    case Term::Kind::Full:
    case Term::Kind::Poll: return channelValue(term, self);
    case Term::Kind::Remote: {
      Integer value{literal(0), Range::of(0)};
      const auto cases =
          processes(term.index(), term.operands.size() > 1 ? &term.operands[1] : nullptr, self);
      for (auto one = cases.rbegin(); one != cases.rend(); ++one) {
        Integer found = read(term.operands[0], one->thing);
        value = {choice(one->condition, std::move(found.expr), std::move(value.expr)),
                 value.range.joined(found.range)};
      }
      return value;
    }
    default: return term.isReference() ? read(term, self) : Integer{processTruth(term, self), kTruth};
  }
}

Integer Terms::operation(const Term& term, const Self& self) {
  const std::vector<Term>& parts = term.operands;
  if (term.op == Op::Conditional) {
    Integer first = integer(parts[1], self), second = integer(parts[2], self);
    const std::optional<Value> known = constantValue(parts[0]);
    if (known) return *known != 0 ? first : second;
    return {choice(truth(parts[0], self), std::move(first.expr), std::move(second.expr)),
            first.range.joined(second.range)};
  }
  if (term.op == Op::Equal || term.op == Op::NotEqual) {
    Expr equal = areEqual(parts[0], self, parts[1], self);
    return {term.op == Op::Equal ? std::move(equal) : negation(std::move(equal)), kTruth};
  }
  if (isConnective(term.op) || isTemporal(term.op)) {
    Expr logical{term.op, 0, {}, term.at};
    for (const Term& part : parts) logical.operands.push_back(truth(part, self));
    return {isTemporal(logical) ? std::move(logical) : input::folded(std::move(logical)), kTruth};
  }
  Integer left = integer(parts[0], self), right = integer(parts[1], self);
  const Range exact = resultOf(term, {left.range, right.range});
  Op op = operatorOf(term);
  if (term.kind == Term::Kind::Shift) {
    right.expr = input::folded(Expr::unary(Op::PowerOfTwo, right.cutTo(kShifts).expr));
  } else if ((op == Op::Quotient || op == Op::Remainder) && left.range.low >= 0 && right.range.low >= 0) {
    op = op == Op::Quotient ? Op::Divide : Op::Modulo;
  }
  return Integer{applied(op, std::move(left.expr), std::move(right.expr), term.at), exact}.cutTo(kInt);
}

Expr Terms::truth(const Term& term, const Self& self) {
  if (layout.numberingOf(analysis.flows.of(term)) != nullptr)
    return negation(areEqual(term, self, Term::number(0, term.at), self));
  Integer value = integer(term, self);
  return kTruth.includes(value.range) ? std::move(value.expr)
                                      : applied(Op::NotEqual, std::move(value.expr), literal(0));
}

Expr Terms::areEqual(const Term& left, const Self& ofLeft, const Term& right, const Self& ofRight) {
  const Numbering* numbering = layout.numberingOf(analysis.flows.of(left));
  if (numbering == nullptr) numbering = layout.numberingOf(analysis.flows.of(right));
  if (numbering == nullptr)
    return applied(Op::Equal, integer(left, ofLeft).expr, integer(right, ofRight).expr, left.at);
  return recordsAreEqual(numbered(*numbering, left, ofLeft), numbered(*numbering, right, ofRight),
                         numbering->domain);
}

Expr Terms::valueFor(const Slot& slot, const Integer& value, Position at) {
  return value.cutTo(slot.type).fitted(slot.domain, at);
}

Expr Terms::valueFor(const Slot& slot, const Term& term, const Self& self) {
  return slot.numbering != nullptr ? numbered(*slot.numbering, term, self)
                                   : valueFor(slot, integer(term, self), term.at);
}

Expr Terms::numberFor(const Slot& slot, const Self& process, Position at) {
  return slot.numbering != nullptr ? numbered(*slot.numbering, {Term::Kind::Pid}, process)
                                   : valueFor(slot, number(process), at);
}

Expr Terms::numberRecord(const Numbering& numbering, const Integer& plain, const Self& folded) const {
  Expr record = blankOf(numbering.domain);
  if (folded.family == nullptr) record.operands[0] = plain.fitted(numbering.domain.shape->parts[0], {});
  for (size_t index = 0; index < numbering.families.size(); ++index) {
    if (folded.family == &layout.families[numbering.families[index]])
      record.operands[index + 1] = folded.instance;
  }
  return record;
}

Expr Terms::numbered(const Numbering& numbering, const Term& term, const Self& self) {
  if (const std::optional<Value> constant = constantValue(term))
    return numberRecord(numbering, {literal(*constant), Range::of(*constant)});
  if (term.kind == Term::Kind::Pid)
    return self.family->form == Family::Form::Folded ? numberRecord(numbering, {}, self)
                                                     : numberRecord(numbering, number(self));
  if (term.op == Op::Conditional)
    return choice(truth(term.operands[0], self), numbered(numbering, term.operands[1], self),
                  numbered(numbering, term.operands[2], self), numbering.domain);
  std::vector<Case<Expr>> cases;
  if (term.kind == Term::Kind::Remote) {
    for (const auto& [condition, process] :
         processes(term.index(), term.operands.size() > 1 ? &term.operands[1] : nullptr, self))
      cases.push_back({condition, numbered(numbering, term.operands[0], process)});
  } else {
    for (const auto& [condition, found] : places(term, self)) cases.push_back({condition, found.expr});
  }
  Expr value = term.kind == Term::Kind::Remote ? numberRecord(numbering, {literal(0), Range::of(0)})
                                               : numberRecord(numbering, {outside(term), {}});
  for (auto one = cases.rbegin(); one != cases.rend(); ++one)
    value = choice(std::move(one->condition), std::move(one->thing), std::move(value), numbering.domain);
  return value;
}

Expr Terms::outside(const Term& reference) {
  return failure("an index is outside the array '" + program.declarations[reference.root()].name + "'",
                 reference.at);
}

Integer Terms::shownNumber(const Numbering& numbering, const Place& value) const {
  Integer shown = Integer::in(value.field(0));
  for (size_t index = 0; index < numbering.families.size(); ++index) {
    const Expr instance = value.field(index + 1).expr;
    Integer folded = number({&layout.families[numbering.families[index]], instance});
    shown = {choice(equals(instance, kNull), std::move(shown.expr), std::move(folded.expr)),
             shown.range.joined(folded.range)};
  }
  return shown;
}

Integer Terms::read(const Term& reference, const Self& self) {
  const uint32_t declaration = reference.declaration();
  if (analysis.flows.isFixed(declaration)) {
    const Site& site = *std::ranges::find(layout.sites, declaration, &Site::declaration);
    const Domain indices = Domain::range(0, site.count - 1);
    const Integer index = reference.kind == Term::Kind::Index ? integer(reference.operands[1], self)
                                                              : Integer{literal(0), Range::of(0)};
    return channelNumber(site, self, {index.fitted(indices, reference.at, true), {0, indices.high}});
  }
  const Slot& slot = layout.slots[declaration];
  Integer value{outside(reference), {}};
  const std::vector<Case<Place>> cases = places(reference, self);
  for (auto one = cases.rbegin(); one != cases.rend(); ++one) {
    Integer found =
        slot.numbering != nullptr ? shownNumber(*slot.numbering, one->thing) : Integer::in(one->thing);
    value = {choice(one->condition, std::move(found.expr), std::move(value.expr)), found.range};
  }
  if (value.range.isEmpty()) value.range = Range::of(0);
  return value;
}

std::vector<Case<Place>> Terms::places(const Term& reference, const Self& self) {
  if (reference.kind == Term::Kind::Variable) {
    const uint32_t index = reference.index();
    Place found = scratch.contains(index)                            ? scratch.at(index)
                  : program.declarations[index].proctype == kNoIndex ? shared(layout.homes[index])
                                                                     : frame(self).field(layout.homes[index]);
    found.expr.at = reference.at;
    return {{literal(1), std::move(found)}};
  }
  std::vector<Case<Place>> cases;
  for (const auto& [condition, whole] : places(reference.operands[0], self)) {
    if (reference.kind == Term::Kind::Field) {
      cases.push_back({condition, whole.field(layout.homes[reference.index()])});
      continue;
    }
    for (auto& [inner, element] : elements(whole, reference, self))
      cases.push_back({allOf({condition, std::move(inner)}), std::move(element)});
  }
  return cases;
}

std::vector<Case<Place>> Terms::elements(const Place& array, const Term& indexed, const Self& self) {
  const Term& index = indexed.operands[1];
  const Numbering* const numbering = layout.numberingOfIndices(indexed.declaration());
  if (numbering == nullptr)
    return {{literal(1), array.element(integer(index, self).fitted(array.type.index(), index.at, true))}};
  const Place value{numbered(*numbering, index, self), numbering->domain};
  const auto part = [&](size_t field) {
    return value.expr.op == Op::Literal ? value.expr.operands[field] : value.field(field).expr;
  };
  std::vector<Case<Place>> cases;
  std::vector<Expr> isPlain;
  for (size_t field = 1; field <= numbering->families.size(); ++field) {
    const Place entries = array.field(field);
    if (value.expr.op == Op::Literal && part(field).isConstant(kNull)) continue;
    if (value.expr.op == Op::Literal) return {{literal(1), entries.element(part(field))}};
    isPlain.push_back(equals(part(field), kNull));
    cases.push_back({negation(isPlain.back()),
                     entries.element(Expr::typed(Op::Fit, entries.type.index(), {part(field)}, index.at))});
  }
  if (const Place entries = array.field(0); entries.type.isComposite())
    cases.push_back({allOf(std::move(isPlain)),
                     entries.element(Integer{part(0), kInt}.fitted(entries.type.index(), index.at, true))});
  return cases;
}

}  // namespace pidmc::promela
