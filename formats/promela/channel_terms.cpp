// Terms: channels, and when they can be used.
#include <fmt/core.h>

#include "formats/promela/terms.hpp"

namespace pidmc::promela {

Integer Terms::channelNumber(const Site& site, const Self& owner, Integer index) const {
  if (program.declarations[site.variable].proctype != kNoIndex)
    index.expr =
        applied(Op::Add, applied(Op::Multiply, owner.instance, literal(site.count)), std::move(index.expr));
  return {applied(Op::Add, std::move(index.expr), literal(site.first)), {site.first, site.last}};
}

std::vector<Case<Channel>> Terms::channels(const Term& reference, const Self& self) {
  const std::set<uint32_t> possible = analysis.channelsOf(reference);
  std::vector<Case<Channel>> cases;
  for (const Site& site : layout.sites) {
    if (!possible.contains(site.declaration)) continue;
    const uint32_t proctype = program.declarations[site.variable].proctype;
    const auto storageOf = [&](const Self& owner) {
      return proctype == kNoIndex ? shared(site.storage) : frame(owner).field(site.storage);
    };
    if (analysis.flows.isFixed(reference.declaration())) {
      if (site.storage == kNoIndex) return {{literal(1), {&site, {}}}};
      if (reference.kind != Term::Kind::Index)
        return {{literal(1), {&site, storageOf(self).element(literal(0))}}};
      for (auto& [condition, queue] : elements(storageOf(self), reference, self))
        cases.push_back({std::move(condition), {&site, std::move(queue)}});
      break;
    }
    const Expr number = integer(reference, self).expr,
               offset = applied(Op::Subtract, number, literal(site.first));
    std::vector<Expr> conditions{site.first == site.last
                                     ? equals(number, site.first)
                                     : applied(Op::GreaterEqual, number, literal(site.first))};
    if (site.first != site.last) conditions.push_back(applied(Op::LessEqual, number, literal(site.last)));
    Self owner;
    if (proctype != kNoIndex) {
      owner = {&*std::ranges::find(layout.families, proctype, &Family::proctype),
               applied(Op::Divide, offset, literal(site.count))};
      conditions.push_back(owner.family->form == Family::Form::Stack
                               ? applied(Op::Less, owner.instance, shared(owner.family->variable).size())
                               : negation(equals(place(owner), 0)));
    }
    const Expr index = site.count == 1        ? literal(0)
                       : proctype == kNoIndex ? offset
                                              : applied(Op::Modulo, offset, literal(site.count));
    cases.push_back({allOf(std::move(conditions)),
                     {&site, site.storage != kNoIndex ? storageOf(owner).element(index) : Place{}}});
  }
  return cases;
}

Expr Terms::noChannel(const Term& reference) {
  if (analysis.flows.isFixed(reference.declaration())) return outside(reference);
  return failure("'" + program.declarations[reference.declaration()].name +
                     "' holds no channel, or one whose process has been removed",
                 reference.at);
}

std::optional<Expr> Terms::misfit(const std::vector<Term>& terms, const Site& site) {
  if (terms.size() == site.fields.size() + 1) return std::nullopt;
  return failure(
      fmt::format("a message of '{}' has {} fields, and this has {}",
                  program.declarations[site.declaration].name, site.fields.size(), terms.size() - 1),
      terms[0].at);
}

Expr Terms::matches(const std::vector<Term>& pattern, const Site& site, const Place& message,
                    const Self& self) {
  std::vector<Expr> tests;
  for (size_t field = 0; field < std::min(site.fields.size(), pattern.size() - 1); ++field) {
    if (pattern[field + 1].kind != Term::Kind::Eval) continue;
    const Term& wanted = pattern[field + 1].operands[0];
    const Slot& slot = site.fields[field];
    tests.push_back(slot.numbering != nullptr
                        ? Expr::typed(Op::Equal, slot.domain,
                                      {message.field(field).expr, numbered(*slot.numbering, wanted, self)},
                                      wanted.at)
                        : applied(Op::Equal, message.field(field).expr, integer(wanted, self).expr));
  }
  return allOf(std::move(tests));
}

Expr Terms::hasMatch(const std::vector<Term>& pattern, const Channel& channel, bool isRandom,
                     const Self& self) {
  const Place& queue = channel.queue;
  if (!isRandom)
    return allOf({negation(equals(queue.size(), 0)),
                  matches(pattern, *channel.site, queue.element(literal(0)), self)});
  const Expr position = newVariable();
  return Expr::typed(
      Op::ExistsIn, Domain::range(0, static_cast<Value>(queue.type.shape->length) - 1),
      {Expr::unary(Op::Below, queue.size()), matches(pattern, *channel.site, queue.element(position), self)},
      {}, position.value);
}

/// A rendezvous channel is always empty, and never full.
Integer Terms::channelValue(const Term& term, const Self& self) {
  Integer value{noChannel(term.operands[0]), term.kind == Term::Kind::Length ? Range::of(0) : kTruth};
  const std::vector<Case<Channel>> cases = channels(term.operands[0], self);
  for (auto one = cases.rbegin(); one != cases.rend(); ++one) {
    const Channel& channel = one->thing;
    const Value capacity = program.declarations[channel.site->declaration].channel->capacity;
    if (term.kind == Term::Kind::Length) value.range = value.range.joined(Range::of(capacity));
    value.expr =
        choice(one->condition,
               capacity == 0                     ? literal(0)
               : term.kind == Term::Kind::Length ? channel.queue.size()
               : term.kind == Term::Kind::Full   ? equals(channel.queue.size(), capacity)
                                                 : hasMatch(term.operands, channel, term.value != 0, self),
               std::move(value.expr));
  }
  return value;
}

Expr Terms::canCommunicate(const Node& node, const Self& self, bool withPartner) {
  Expr can = noChannel(node.terms[0]);
  const std::vector<Case<Channel>> cases = channels(node.terms[0], self);
  for (auto one = cases.rbegin(); one != cases.rend(); ++one) {
    const Channel& channel = one->thing;
    std::vector<Expr> ways;
    if (channel.site->storage != kNoIndex) {
      ways.push_back(node.kind == Node::Kind::Receive
                         ? hasMatch(node.terms, channel, node.isSorted, self)
                         : applied(Op::Less, channel.queue.size(),
                                   literal(static_cast<Value>(channel.queue.type.shape->length))));
    } else if (node.kind == Node::Kind::Send && !withPartner) {
      ways.push_back(literal(1));
    } else if (node.kind == Node::Kind::Send) {
      ways = someProcesses([&](const Self& other) {
        std::vector<Expr> takers;
        for (const Receiver& receiver : receivers(*other.family, *channel.site))
          takers.push_back(accepts(receiver, other, node, *channel.site, self));
        return anyOf(std::move(takers));
      });
    }
    can = choice(one->condition, anyOf(std::move(ways)), std::move(can));
  }
  return can;
}

uint32_t Terms::receiveOf(const Control& control, const Receiver& receiver) {
  const uint32_t outer = control.points.at(receiver.point)[receiver.option].node;
  return receiver.inner ? control.points.at(control.node(outer).children[0])[*receiver.inner].node : outer;
}

const std::vector<Terms::Receiver>& Terms::receivers(const Family& family, const Site& site) {
  const auto [known, isNew] = receivers_.try_emplace({family.proctype, site.declaration});
  const Control& control = analysis.controls[family.proctype];
  for (size_t index = 0; isNew && index < analysis.resting[family.proctype].size(); ++index) {
    const uint32_t point = analysis.resting[family.proctype][index];
    const std::vector<Control::Option>& options = control.points.at(point);
    for (uint32_t option = 0; option < options.size(); ++option) {
      const auto consider = [&](Receiver receiver) {
        const Node& statement = control.node(receiveOf(control, receiver));
        if (statement.kind == Node::Kind::Receive &&
            analysis.channelsOf(statement.terms[0]).contains(site.declaration))
          known->second.push_back(receiver);
      };
      consider({point, option});
      const Node& outer = control.node(options[option].node);
      for (uint32_t inner = 0;
           outer.kind == Node::Kind::DStep && inner < control.points.at(outer.children[0]).size(); ++inner)
        consider({point, option, inner});
    }
  }
  return known->second;
}

Expr Terms::fits(const Node& receive, const Self& other, const Node& send, const Site& site,
                 const Self& self) {
  const Term &given = send.terms[0], &taken = receive.terms[0];
  if (receive.kind != Node::Kind::Receive || !analysis.channelsOf(taken).contains(site.declaration))
    return literal(0);
  const bool haveFoldedIndices = given.kind == Term::Kind::Index &&
                                 analysis.flows.isFixed(given.declaration()) &&
                                 layout.numberingOfIndices(given.declaration()) != nullptr;
  std::vector<Expr> tests;
  if (haveFoldedIndices) {
    const Numbering& numbering = *layout.numberingOfIndices(given.declaration());
    tests.push_back(Expr::typed(
        Op::Equal, numbering.domain,
        {numbered(numbering, given.operands[1], self), numbered(numbering, taken.operands[1], other)},
        given.at));
  } else {
    tests.push_back(applied(Op::Equal, integer(given, self).expr, integer(taken, other).expr));
  }
  for (size_t field = 0;
       field < std::min({site.fields.size(), send.terms.size() - 1, receive.terms.size() - 1}); ++field) {
    if (receive.terms[field + 1].kind != Term::Kind::Eval) continue;
    const Term &sent = send.terms[field + 1], &wanted = receive.terms[field + 1].operands[0];
    const Slot& slot = site.fields[field];
    tests.push_back(
        slot.numbering != nullptr
            ? Expr::typed(Op::Equal, slot.domain, {valueFor(slot, sent, self), valueFor(slot, wanted, other)},
                          wanted.at)
            : applied(Op::Equal, integer(sent, self).cutTo(slot.type).expr, integer(wanted, other).expr));
  }
  return allOf(std::move(tests));
}

/// While a message is on offer nothing but a receive can be executed, so no other escape comes first.
Expr Terms::accepts(const Receiver& receiver, const Self& other, const Node& send, const Site& site,
                    const Self& self) {
  const uint32_t proctype = other.family->proctype;
  const Control& control = analysis.controls[proctype];
  const std::vector<Control::Option>& options = control.points.at(receiver.point);
  std::vector<Expr> tests{equals(place(other), layout.placeOf(proctype, receiver.point))};
  if (other.family == self.family) tests.push_back(applied(Op::NotEqual, other.instance, self.instance));
  if (const std::optional<Term>& provided = program.proctypes[proctype].provided)
    tests.push_back(truth(*provided, other));
  const auto takes = [&](const Receiver& one) {
    return fits(control.node(receiveOf(control, one)), other, send, site, self);
  };
  tests.push_back(takes(receiver));
  const std::vector<uint32_t>& escapes = options[receiver.option].escapes;
  for (const Receiver& rival :
       receiver.inner || !escapes.empty() ? receivers(*other.family, site) : std::vector<Receiver>()) {
    const bool comesFirst = rival.option == receiver.option ? rival.inner < receiver.inner
                                                            : std::ranges::count(escapes, rival.option) != 0;
    if (rival.point == receiver.point && comesFirst) tests.push_back(negation(takes(rival)));
  }
  return allOf(std::move(tests));
}

}  // namespace pidmc::promela
