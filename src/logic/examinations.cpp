#include "logic/examinations.hpp"

#include "logic/soundness.hpp"

namespace pidmc {
namespace {

Expr term(Op op, size_t index) { return {op, static_cast<Value>(index)}; }

Property contestQuestion(const Net& net, std::string_view name) {
  using Kind = Property::Kind;
  Property property{std::string(name), Kind::Invariant, {Op::And}};
  std::vector<Expr>& parts = property.formula.operands;
  if (name == "ReachabilityDeadlock") return {property.name, Kind::Reachable, {Op::Deadlock}};
  if (name == "QuasiLiveness") return everyTransitionFires(net, property.name);
  if (name == "OneSafe") {
    parts.assign(2, Expr::constant(1));
    for (size_t place = 0; place < net.places.size(); ++place) {
      parts.push_back(Expr::binary(Op::LessEqual, term(Op::Count, place), Expr::constant(1)));
    }
  } else if (name == "StableMarking") {
    property.kind = Kind::SomeInvariant;
    const State initial = State::initial(net);
    for (size_t place = 0; place < net.places.size(); ++place) {
      parts.push_back(
          Expr::binary(Op::Equal, term(Op::Count, place), Expr::constant(initial.places[place].total())));
    }
  } else if (name == "Liveness") {
    property.kind = Kind::Ctl;
    parts.assign(2, Expr::constant(1));
    for (size_t transition = 0; transition < net.transitions.size(); ++transition) {
      parts.push_back(alwaysPossible(term(Op::Enabled, transition)));
    }
  } else {
    throw InputError("unknown examination '" + property.name + "'");
  }
  return property;
}

}  // namespace

std::vector<Property> examination(const Net& net, std::string_view name) {
  if (net.dialect && name != "ReachabilityDeadlock")
    throw InputError(std::string(name) +
                     " is a question about places and transitions, and a Promela model has none");
  if (name == kSoundness && net.isProgram)
    throw InputError(
        "Soundness is a question about workflow nets, and this model has variables or processes");
  std::vector<Property> parts = name == kSoundness ? soundness(net) : std::vector{contestQuestion(net, name)};
  for (Property& part : parts) part.examination = name;
  return parts;
}

Property everyTransitionFires(const Net& net, std::string name) {
  Property property{std::move(name), Property::Kind::EachReachable, {Op::And}};
  for (size_t transition = 0; transition < net.transitions.size(); ++transition)
    property.formula.operands.push_back(term(Op::Enabled, transition));
  return property;
}

Expr alwaysPossible(Expr goal) {
  for (const Op op : {Op::Finally, Op::SomePath, Op::Globally, Op::AllPaths})
    goal = Expr::unary(op, std::move(goal));
  return goal;
}

Property defaultProperty(const Net& net) {
  const bool threads = !net.processes.empty();
  return {threads ? "never_stuck" : "deadlock_free", Property::Kind::Invariant,
          Expr::unary(Op::Not, {threads ? Op::Stuck : Op::Deadlock})};
}

void watchForStuckThreads(Net& net) {
  Property watched = defaultProperty(net);
  const auto saysTheSame = [&](const Property& own) {
    return own.name == watched.name && own.kind == watched.kind && own.formula == watched.formula;
  };
  if (net.processes.empty() || std::ranges::any_of(net.properties, saysTheSame)) return;
  while (std::ranges::count(net.properties, watched.name, &Property::name) != 0) watched.name += '_';
  watched.isWatched = true;
  net.properties.push_back(std::move(watched));
}

Property assertions() {
  return {std::string(kAssertions), Property::Kind::Invariant, Expr::unary(Op::Not, {Op::AssertionFails})};
}

}  // namespace pidmc
