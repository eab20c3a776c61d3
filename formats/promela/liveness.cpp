#include "formats/promela/liveness.hpp"

#include <utility>

namespace pidmc::promela {

Liveness Liveness::ofLocals(const Proctype& proctype, const Control& control, const Set& always) {
  return {proctype.locals, control, always, false};
}

Liveness Liveness::withinSteps(const std::vector<uint32_t>& hidden, const Control& control) {
  return {hidden, control, {}, true};
}

std::optional<size_t> Liveness::bitOf(uint32_t declaration) const {
  const auto found = std::ranges::lower_bound(*variables_, declaration);
  return found != variables_->end() && *found == declaration
             ? std::optional<size_t>(found - variables_->begin())
             : std::nullopt;
}

void Liveness::noteReads(const Term& term, bool isTarget, Set& reads) const {
  if (term.kind == Term::Kind::Variable && !isTarget) {
    if (const std::optional<size_t> bit = bitOf(term.index())) reads.set(*bit);
  }
  for (const Term& operand : term.operands)
    noteReads(operand, isTarget && &operand == term.operands.data(), reads);
}

Liveness::Liveness(const std::vector<uint32_t>& variables, const Control& control, const Set& always,
                   bool isForHidden)
    : variables_(&variables), control_(&control) {
  struct Edge {
    Set *from, *to;
    Set kept;
  };
  std::vector<Edge> edges;
  for (const auto& [point, options] : control.points) {
    live_[point] |= always;
    for (const Control::Option& option : options) {
      const Node& statement = control.node(option.node);
      const std::vector<const Term*> targets = Program::targetsOf(statement);
      Set reads, written;
      for (const Term& term : statement.terms)
        noteReads(term, std::ranges::count(targets, &term) != 0, reads);
      if (statement.result) noteReads(*statement.result, true, reads);
      for (const Term* target : targets) {
        const std::optional<size_t> bit = bitOf(target->root());
        if (bit && (isForHidden || target->kind == Term::Kind::Variable)) written.set(*bit);
      }
      if (isForHidden && statement.kind == Node::Kind::Print &&
          std::ranges::none_of(statement.terms, &Term::mayFail))
        reads.reset();
      // Such a variable lives on through its own update, for whoever reads it later.
      const Set updated = isForHidden && statement.kind == Node::Kind::Assign ? reads & written : Set();
      live_[point] |= reads & ~updated;
      if (statement.kind == Node::Kind::End) continue;
      const Control::Arrival next = control.after(option.node);
      if (!isForHidden || next.hold != Control::Hold::None)
        edges.push_back({&live_[point], &live_[next.point], ~written | updated});
    }
  }
  for (bool grew = true; std::exchange(grew, false);) {
    for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge) {
      const Set more = *edge->to & edge->kept & ~*edge->from;
      grew |= more.any();
      *edge->from |= more;
    }
  }
}

Liveness::Set Liveness::dyingIn(uint32_t point, uint32_t option) const {
  Set touched = at(point);
  for (const Term* target : Program::targetsOf(control_->node(option))) {
    if (const std::optional<size_t> bit = bitOf(target->root())) touched.set(*bit);
  }
  return touched & ~at(control_->after(option).point);
}

}  // namespace pidmc::promela
