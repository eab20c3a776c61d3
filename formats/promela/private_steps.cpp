#include "formats/promela/private_steps.hpp"

#include "passes/private_steps.hpp"

namespace pidmc::promela {
namespace {

bool offersRendezvous(const Analysis& analysis, const Control& control, uint32_t point, Node::Kind kind) {
  return std::ranges::any_of(control.points.at(point), [&](const Control::Option& option) {
    const Node& statement = control.node(option.node);
    if (statement.kind == Node::Kind::DStep)
      return offersRendezvous(analysis, control, statement.children[0], kind);
    return statement.kind == kind && analysis.mayBeRendezvous(statement);
  });
}

/// Whether a process may do something *because* a rendezvous has no partner: take an `else`, not escape, or
/// stop inside an `atomic`. Otherwise a process that arrives at one only adds to what the others can do.
bool noticesAbsentPartners(const Analysis& analysis) {
  for (const Control& control : analysis.controls) {
    const auto offers = [&](uint32_t point) {
      return offersRendezvous(analysis, control, point, Node::Kind::Send) ||
             offersRendezvous(analysis, control, point, Node::Kind::Receive);
    };
    for (const auto& [point, options] : control.points) {
      for (const Control::Option& option : options) {
        if ((!option.rivals.empty() || !option.escapes.empty()) && offers(point)) return true;
        if (control.node(option.node).kind == Node::Kind::End) continue;
        const auto [next, hold] = control.after(option.node);
        if (hold != Control::Hold::None && offersRendezvous(analysis, control, next, Node::Kind::Send))
          return true;
      }
    }
  }
  return false;
}

/// What may show of a process's moves. The properties of cycles look at `accept` and `progress` without
/// naming a process.
struct MoveWatcher {
  bool sees(const Control& control, uint32_t from, uint32_t to) const {
    const Node &left = control.node(from), &reached = control.node(to);
    return (watchesLabels && left.labels != reached.labels) ||
           left.hasLabel("accept") != reached.hasLabel("accept") ||
           left.hasLabel("progress") != reached.hasLabel("progress") ||
           (watchesPartners && (offersRendezvous(analysis, control, to, Is::Receive) ||
                                offersRendezvous(analysis, control, to, Is::Send)));
  }

  std::vector<uint32_t> privatePointsOf(uint32_t proctype) const {
    if (analysis.program.proctypes[proctype].provided) return {};
    const auto seeLocal = [](uint32_t /*point*/, uint32_t /*local*/) { return false; };
    const auto seeMove = [&](uint32_t from, uint32_t to) {
      return sees(analysis.controls[proctype], from, to);
    };
    return privatePoints(analysis.outlines[proctype].routine, analysis.resting[proctype],
                         {seeLocal, seeMove});
  }

  const Analysis& analysis;
  const bool watchesLabels = analysis.program.find(Term::Kind::At).has_value(),
             watchesPartners = noticesAbsentPartners(analysis);
};

}  // namespace

std::vector<PrivateSteps> privateStepsOf(Terms& terms) {
  using Kind = Term::Kind;
  // With these, any step of any process can be seen.
  bool watchesTimeout = false;
  terms.program.forEachObservation([&](const Term& term) { watchesTimeout |= term.kind == Kind::Timeout; });
  if (watchesTimeout || terms.program.hasPriorities || terms.layout.accepted != kNoIndex) return {};
  for (const Kind kind : {Kind::Last, Kind::NonProgress, Kind::Remote, Kind::Enabled, Kind::PcValue}) {
    if (terms.program.find(kind)) return {};
  }
  const MoveWatcher watcher{terms.analysis};
  std::vector<PrivateSteps> all;
  for (uint32_t index = 0; index < terms.layout.families.size(); ++index) {
    const Family& family = terms.layout.families[index];
    std::set<const Node*> nodes;
    for (const uint32_t point : watcher.privatePointsOf(family.proctype))
      nodes.insert(&terms.analysis.controls[family.proctype].node(point));
    if (nodes.empty()) continue;
    const auto standsThere = [&](const Self& self) {
      return terms.standsAt(self, [&](const Node& node) { return nodes.contains(&node); });
    };
    terms.variables = Terms::kFirstQuantified;
    PrivateSteps steps{{index}, terms.someProcess(family, standsThere)};
    if (family.form != Family::Form::Single) steps.ofInstance = standsThere({&family, Expr::variable(0)});
    steps.variables = terms.variables;
    all.push_back(std::move(steps));
  }
  return all;
}

}  // namespace pidmc::promela
