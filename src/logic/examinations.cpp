#include "logic/examinations.hpp"

#include "pid/state.hpp"

namespace pidmc {
namespace {

Expr term(Op op, size_t index) { return {op, static_cast<Value>(index)}; }

Expr always(Expr expr) { return Expr::unary(Op::AllPaths, Expr::unary(Op::Globally, std::move(expr))); }

}  // namespace

Property examination(const Net& net, std::string_view name) {
  using Kind = Property::Kind;
  Property property{std::string(name), Kind::Invariant, {Op::And}};
  std::vector<Expr>& parts = property.formula.operands;
  if (name == "ReachabilityDeadlock") return {property.name, Kind::Reachable, {Op::Deadlock}};
  if (name == "OneSafe") {
    parts.assign(2, Expr::constant(1));
    for (size_t place = 0; place < net.places.size(); ++place) {
      parts.push_back(Expr::binary(Op::LessEqual, term(Op::Count, place), Expr::constant(1)));
    }
  } else if (name == "QuasiLiveness") {
    property.kind = Kind::EachReachable;
    for (size_t transition = 0; transition < net.transitions.size(); ++transition)
      parts.push_back(term(Op::Enabled, transition));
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
      parts.push_back(
          always(Expr::unary(Op::SomePath, Expr::unary(Op::Finally, term(Op::Enabled, transition)))));
    }
  } else {
    throw InputError("unknown examination '" + property.name + "'");
  }
  return property;
}

Property deadlockFreedom() {
  return {"deadlock_free", Property::Kind::Invariant, Expr::unary(Op::Not, {Op::Deadlock})};
}

}  // namespace pidmc
