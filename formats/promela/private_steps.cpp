#include "formats/promela/private_steps.hpp"

#include "model/cycles.hpp"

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

class PrivatePoints {
 public:
  explicit PrivatePoints(const Analysis& analysis)
      : analysis_(analysis),
        program_(analysis.program),
        watchesLabels_(program_.find(Term::Kind::At).has_value()),
        watchesPartners_(noticesAbsentPartners(analysis)) {}

  std::vector<uint32_t> of(uint32_t proctype) const {
    Successions successions;
    for (const uint32_t point : analysis_.resting[proctype]) {
      if (auto targets = targetsOf(proctype, point)) successions[point] = std::move(*targets);
    }
    return program_.proctypes[proctype].provided ? std::vector<uint32_t>() : withoutCycles(successions);
  }

 private:
  bool isPrivate(const Node& statement) const {
    bool looksFurther = false;
    statement.forEachTerm([&](const Term& term) {
      looksFurther =
          looksFurther || term.kind > Term::Kind::Pid ||
          (term.kind == Term::Kind::Variable && program_.declarations[term.index()].proctype == kNoIndex);
    });
    return !looksFurther && (statement.kind <= Node::Kind::Assign || statement.kind == Node::Kind::Print ||
                             statement.kind == Node::Kind::DStep || statement.kind == Node::Kind::Jump);
  }

  /// The properties of cycles look at `accept` and `progress` without naming a process.
  bool showsInLabels(const Node& from, const Node& to) const {
    return (watchesLabels_ && from.labels != to.labels) || from.hasLabel("accept") != to.hasLabel("accept") ||
           from.hasLabel("progress") != to.hasLabel("progress");
  }

  /// Where a step from `start` may end, if it is private on every way.
  std::optional<std::vector<uint32_t>> targetsOf(uint32_t proctype, uint32_t start) const {
    const Control& control = analysis_.controls[proctype];
    std::set<uint32_t> within{start}, targets;
    for (std::vector<uint32_t> due{start}; !due.empty();) {
      const uint32_t point = due.back();
      due.pop_back();
      for (const Control::Option& option : control.points.at(point)) {
        if (!isPrivate(control.node(option.node))) return std::nullopt;
        const auto [next, hold] = control.after(option.node);
        if (hold != Control::Hold::None && within.insert(next).second) due.push_back(next);
        if (hold == Control::Hold::None || control.canBlock(next)) targets.insert(next);
      }
    }
    for (const uint32_t target : targets) {
      if (showsInLabels(control.node(start), control.node(target))) return std::nullopt;
      if (watchesPartners_ && (offersRendezvous(analysis_, control, target, Node::Kind::Receive) ||
                               offersRendezvous(analysis_, control, target, Node::Kind::Send)))
        return std::nullopt;
    }
    return std::vector(targets.begin(), targets.end());
  }

  const Analysis& analysis_;
  const Program& program_;
  const bool watchesLabels_, watchesPartners_;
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
  const PrivatePoints finder(terms.analysis);
  std::vector<PrivateSteps> all;
  for (uint32_t index = 0; index < terms.layout.families.size(); ++index) {
    const Family& family = terms.layout.families[index];
    std::set<const Node*> nodes;
    for (const uint32_t point : finder.of(family.proctype))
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
