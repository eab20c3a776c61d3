#include "formats/promela/effects.hpp"

#include <fmt/core.h>

namespace pidmc::promela {
namespace {

/// The same value for every element of an array, also of one that is split by a Numbering.
Expr filled(const Domain& type, const Expr& element) {
  if (type.kind == Domain::Kind::Array) return Expr::typed(Op::Literal, type, {element}, {});
  Expr record = blankOf(type);
  for (size_t part = 0; part < record.operands.size(); ++part)
    record.operands[part] = filled(type.shape->parts[part], element);
  return record;
}

}  // namespace

Place Effects::local(const std::string& name, const Domain& type) {
  const auto [known, isNew] = localsByName_.emplace(name, locals.size());
  if (isNew) locals.push_back({name, type});
  return {{Op::Local, static_cast<Value>(known->second)}, type};
}

Self Effects::choose(const Family& family, const std::string& role) {
  if (family.form == Family::Form::Single) return {&family, literal(0)};
  body_.add({.kind = Instruction::Kind::Choose,
             .value = terms_.instances(family),
             .target = Expr::typed(Op::Constant, family.instance, {}, {}),
             .variable = kChosen,
             .name = role});
  const Place chosen = local(fmt::format("{} of {}", role, family.variable), family.instance);
  body_.assign(chosen, Expr::variable(kChosen));
  return {&family, chosen.expr};
}

void Effects::assign(const Term& target, const Self& self, const Expr& value) {
  body_.forCase(terms_.places(target, self), terms_.outside(target),
                [&](const Place& place) { body_.assign(place, value); });
}

void Effects::warnIfCut(const Slot& slot, const Integer& value, Position at) {
  const Range type = slot.isWidenedBit ? kTruth : slot.type;
  if (type.includes(value.range)) return;
  std::vector<Expr> outside;
  if (value.range.low < type.low) outside.push_back(applied(Op::Less, value.expr, literal(type.low)));
  if (value.range.high > type.high) outside.push_back(applied(Op::Greater, value.expr, literal(type.high)));
  const Body::Label fits = body_.label();
  body_.unless(anyOf(std::move(outside)), fits);
  body_.add({.kind = Instruction::Kind::Await,
             .value = literal(1),
             .statement = terms_.warningAt(
                 at, slot.isWidenedBit ? "a value here is no bit; as in pan, it is cut to a byte only"
                                       : "a value here does not fit its type, and is cut")});
  body_.bind(fits);
}

Expr Effects::stored(const Slot& slot, const Term& value, const Self& self) {
  if (slot.numbering != nullptr) return terms_.valueFor(slot, value, self);
  const Integer number = terms_.integer(value, self);
  warnIfCut(slot, number, body_.position);
  return Terms::valueFor(slot, number, value.at);
}

void Effects::assign(const Term& target, const Term& value, const Self& self) {
  if (target.kind == Term::Kind::Priority) return setPriority(target.operands[0], value, self);
  if (target.isReference()) {
    const Expr element = stored(layout_.slots[target.declaration()], value, self);
    return assign(
        target, self,
        program_.isScalar(target) ? element : filled(layout_.domains[target.declaration()], element));
  }
  if (layout_.numberingOf(layout_.analysis.flows.of(value)) == nullptr)
    body_.assign(local("_", Domain{}), terms_.integer(value, self).expr);
}

/// It does nothing for a number that no process has.
void Effects::setPriority(const Term& process, const Term& value, const Self& self) {
  const Integer priority = terms_.integer(value, self);
  body_.forCase(terms_.processesNumbered(process, self), literal(1), [&](const Self& one) {
    body_.assign(terms_.priorityOf(one), priority.fitted(Domain::range(1, 255), value.at));
  });
}

void Effects::observe(Is kind, const Node& node, const Self& self, const Site& site, const Place& message) {
  if (trace) trace->observe(body_, kind, terms_.integer(node.terms[0], self).expr, site, message);
}

void Effects::assign(const Term& target, const Self& self, const Slot& field, const Place& value) {
  if (!target.isReference()) return;
  if (field.numbering == nullptr)
    warnIfCut(layout_.slots[target.declaration()], Integer::in(value), target.at);
  assign(target, self,
         field.numbering != nullptr
             ? value.expr
             : Terms::valueFor(layout_.slots[target.declaration()], Integer::in(value), target.at));
}

/// A list that is too short goes on with its last value.
Expr Effects::initialValue(uint32_t declaration, const Self& self) {
  const Declaration& declared = program_.declarations[declaration];
  const Slot& slot = layout_.slots[declaration];
  Expr element = blankOf(slot.domain);
  if (declared.type.kind == Type::Kind::Structure) {
    for (const uint32_t field : program_.structures[declared.type.index].fields)
      element.operands[layout_.homes[field]] = initialValue(field, self);
  } else if (!declared.channel) {
    element = terms_.valueFor(
        slot, declared.initial.empty() ? Term::number(0, declared.at) : declared.initial.back(), self);
  }
  return declared.length != 0 ? filled(layout_.domains[declaration], element) : element;
}

void Effects::initialise(uint32_t declaration, const Self& self) {
  const Declaration& declared = program_.declarations[declaration];
  if (layout_.analysis.flows.isFixed(declaration) || layout_.analysis.startsDead(declaration)) return;
  const Term variable{Term::Kind::Variable, declared.at, declaration};
  // What is in the state starts blank.
  if (Expr value = initialValue(declaration, self);
      terms_.scratch.contains(declaration) || value != blankOf(layout_.domains[declaration]))
    assign(variable, self, value);
  if (!declared.isList && !declared.channel && declared.type.kind != Type::Kind::Structure) return;
  std::map<uint32_t, Value> made;
  for (const Term& scalar : program_.scalarsOf(variable)) {
    const Declaration& own = program_.declarations[scalar.declaration()];
    const Slot& slot = layout_.slots[scalar.declaration()];
    if (own.isList && scalar.operands[1].index() + 1 < own.initial.size())
      assign(scalar, self, terms_.valueFor(slot, own.initial[scalar.operands[1].index()], self));
    if (!own.channel) continue;
    const Site& site = *std::ranges::find_if(layout_.sites, [&](const Site& one) {
      return one.variable == declaration && one.declaration == scalar.declaration();
    });
    assign(scalar, self, terms_.channelNumber(site, self, {literal(made[scalar.declaration()]++), {}}).expr);
  }
}

void Effects::startProcess(const Self& born, bool isRun) {
  const uint32_t index = born.family->proctype;
  const Proctype& proctype = program_.proctypes[index];
  const Control& control = layout_.analysis.controls[index];
  body_.assign(terms_.frame(born).field(Family::kPlace), literal(layout_.placeOf(index, control.start)));
  Liveness::Set written;
  for (size_t local = 0; local < proctype.locals.size(); ++local) {
    const bool isGiven = isRun && local < proctype.parameters;
    if (!isGiven) initialise(proctype.locals[local], born);
    written[local] = isGiven || !layout_.analysis.startsDead(proctype.locals[local]);
  }
  if (!layout_.analysis.liveness.empty())
    clear(written & ~layout_.analysis.liveness[index].at(control.start), born);
}

void Effects::clear(const Liveness::Set& dead, const Self& self) {
  const std::vector<uint32_t>& all = program_.proctypes[self.family->proctype].locals;
  for (size_t local = 0; local < all.size(); ++local) {
    if (!dead[local] || layout_.homes[all[local]] == kNoIndex) continue;
    body_.assign(terms_.frame(self).field(layout_.homes[all[local]]), blankOf(layout_.domains[all[local]]));
  }
}

void Effects::count(const Place& counter, Value change) {
  body_.assign(counter, Integer{applied(Op::Add, counter.expr, literal(change)), kInt}.fitted(
                            counter.type, body_.position));
}

void Effects::run(const Node& node, const Self& self) {
  const Place processes = terms_.shared(layout_.processCount);
  const Expr tooMany = terms_.failure(
      "this starts too many processes: there is room for 255, and for as many channels", node.at);
  if (processes.type.high == kMostProcesses)
    body_.await(choice(equals(processes.expr, kMostProcesses), tooMany, literal(1)));
  std::vector<Case<const Family*>> cases;
  for (const Family& family : layout_.families) {
    if (family.proctype != node.proctype) continue;
    if (!cases.empty()) cases.back().condition = equals(processes.expr, cases.back().thing->numbers[0]);
    cases.push_back({family.form == Family::Form::Stack
                         ? applied(Op::Less, terms_.shared(family.variable).size(), literal(family.size))
                         : literal(1),
                     &family});
  }
  body_.forCase(cases, tooMany, [&](const Family* family) { runIn(*family, node, self); });
}

/// Nothing can have named a process before its start, so the free instances are all alike, and one will do.
Self Effects::freeInstance(const Family& family) {
  const Place found = local(fmt::format("new of {}", family.variable), family.instance);
  std::vector<Case<Value>> cases;
  for (Value instance = 0; instance < family.size; ++instance)
    cases.push_back({equals(terms_.place({&family, literal(instance)}), 0), instance});
  body_.forCase(cases, literal(0), [&](Value instance) { body_.assign(found, literal(instance)); });
  return {&family, found.expr};
}

void Effects::runIn(const Family& family, const Node& node, const Self& self) {
  const Place frames = terms_.shared(family.variable), processes = terms_.shared(layout_.processCount);
  Self born{&family, literal(0)};
  if (family.form == Family::Form::Folded) {
    born = freeInstance(family);
  } else if (family.form != Family::Form::Single) {
    const Place instance = local(fmt::format("new of {}", family.variable), family.instance);
    body_.assign(
        instance,
        Integer{family.form == Family::Form::Row ? terms_.shared(family.counter).expr : frames.size(), kInt}
            .fitted(family.instance, node.at));
    born.instance = instance.expr;
    if (family.form == Family::Form::Row) {
      count(terms_.shared(family.counter), 1);
    } else {
      body_.add({.kind = Instruction::Kind::Push,
                 .value = blankOf(family.frame),
                 .target = frames.expr,
                 .index = family.size});
    }
  }
  if (const Place number = terms_.frame(born).field(Family::kNumber); family.numbers.empty())
    body_.assign(number, Integer::in(processes).fitted(number.type, node.at));
  const Term* argument = node.terms.data();
  for (const Term& parameter : program_.parametersOf(node))
    assign(parameter, born, stored(layout_.slots[parameter.declaration()], *argument++, self));
  count(processes, 1);
  startProcess(born, true);
  if (program_.hasPriorities) body_.assign(terms_.priorityOf(born), literal(node.priority));
  if (node.result)
    assign(*node.result, self, terms_.numberFor(layout_.slots[node.result->declaration()], born, node.at));
}

void Effects::remove(const Self& self) {
  const Family& family = *self.family;
  count(terms_.shared(layout_.processCount), -1);
  if (family.counter != kNoIndex) count(terms_.shared(family.counter), -1);
  if (family.form != Family::Form::Stack) return body_.assign(terms_.frame(self), blankOf(family.frame));
  body_.assign(position("position"), self.instance);
  removeAt(terms_.shared(family.variable), position("position"));
}

/// A queue only loses its front, so the elements before the position move up first.
void Effects::removeAt(const Place& queue, const Place& position) {
  body_.repeat(applied(Op::Greater, position.expr, literal(0)), [&] {
    body_.assign(queue.element(position.expr),
                 queue.element(applied(Op::Subtract, position.expr, literal(1))).expr);
    count(position, -1);
  });
  body_.add({.kind = Instruction::Kind::Pop, .target = queue.expr, .variable = kChosen});
}

void Effects::send(const Node& node, const Channel& channel, const Self& self) {
  const Place& queue = channel.queue;
  const std::vector<Slot>& fields = channel.site->fields;
  Expr message = blankOf(queue.type.element());
  for (size_t field = 0; field < fields.size(); ++field)
    message.operands[field] = stored(fields[field], node.terms[field + 1], self);
  observe(Is::Send, node, self, *channel.site, {message, queue.type.element()});
  const auto push = [&](Expr value) {
    body_.add({.kind = Instruction::Kind::Push,
               .value = std::move(value),
               .target = queue.expr,
               .index = static_cast<uint32_t>(queue.type.shape->length)});
  };
  if (!node.isSorted) return push(std::move(message));
  // It goes before the first message that is greater.
  const Place sent = local(fmt::format("message {}", channel.site->first), queue.type.element()),
              gap = position("position"), last = position("last");
  body_.assign(sent, std::move(message));
  Expr isGreater = literal(0);
  for (size_t field = fields.size(); field-- > 0;) {
    const Expr theirs = queue.element(gap.expr).field(field).expr, ours = sent.field(field).expr;
    isGreater =
        choice(applied(Op::Equal, theirs, ours), std::move(isGreater), applied(Op::Greater, theirs, ours));
  }
  body_.assign(gap, literal(0));
  body_.repeat(allOf({applied(Op::Less, gap.expr, queue.size()), negation(std::move(isGreater))}),
               [&] { count(gap, 1); });
  body_.assign(last, queue.size());
  push(sent.expr);
  body_.repeat(applied(Op::Greater, last.expr, gap.expr), [&] {
    body_.assign(queue.element(last.expr), queue.element(applied(Op::Subtract, last.expr, literal(1))).expr);
    count(last, -1);
  });
  body_.assign(queue.element(gap.expr), sent.expr);
}

void Effects::receive(const Node& node, const Channel& channel, const Self& self) {
  const Place& queue = channel.queue;
  const Place message = local(fmt::format("message {}", channel.site->first), queue.type.element());
  const Place found = node.isSorted ? position("position") : Place{literal(0), {}};
  if (node.isSorted) {
    body_.assign(found, literal(0));
    body_.repeat(negation(terms_.matches(node.terms, *channel.site, queue.element(found.expr), self)),
                 [&] { count(found, 1); });
  }
  if (!Program::targetsOf(node).empty()) body_.assign(message, queue.element(found.expr).expr);
  if (!node.keepsMessage) observe(Is::Receive, node, self, *channel.site, queue.element(found.expr));
  if (!node.keepsMessage) removeAt(queue, found);
  for (size_t field = 0; field < channel.site->fields.size(); ++field)
    assign(node.terms[field + 1], self, channel.site->fields[field], message.field(field));
}

void Effects::handOver(const Node& send, const Self& self, const Node& receive, const Self& other,
                       const Site& site) {
  std::vector<Place> message;
  const bool mayDisturb = Program::targetsOf(receive).size() > 1;
  for (const Slot& field : site.fields) {
    const size_t index = message.size() + 1;
    Place& value = message.emplace_back(Place{stored(field, send.terms[index], self), field.domain});
    if (receive.terms[index].isReference() ? !mayDisturb : !mayFail(value.expr)) continue;
    const Place copy = local(fmt::format("field {} of {}", index, site.first), field.domain);
    body_.assign(copy, std::exchange(value, copy).expr);
  }
  if (trace) {
    Place whole{blankOf(site.message), site.message};
    std::ranges::transform(message, whole.expr.operands.begin(), &Place::expr);
    observe(Is::Send, send, self, site, whole);
    observe(Is::Receive, send, self, site, whole);
  }
  for (size_t field = 0; field < message.size(); ++field)
    assign(receive.terms[field + 1], other, site.fields[field], message[field]);
}

}  // namespace pidmc::promela
