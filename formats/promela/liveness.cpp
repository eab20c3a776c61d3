#include "formats/promela/liveness.hpp"

#include <utility>

#include "formats/input/kept_layout.hpp"

namespace pidmc::promela {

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

Liveness::Liveness(const Proctype& proctype, const Control& control, const Set& always, KeptLayout& layout)
    : variables_(&proctype.locals), control_(&control) {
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
        if (bit && target->kind == Term::Kind::Variable) written.set(*bit);
      }
      live_[point] |= reads;
      if (statement.kind != Node::Kind::End)
        edges.push_back({&live_[point], &live_[control.after(option.node).point], ~written});
    }
  }
  for (bool grew = true; std::exchange(grew, false);) {
    for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge) {
      const Set more = *edge->to & edge->kept & ~*edge->from;
      grew |= more.any();
      *edge->from |= more;
    }
  }
  keepIn(layout, "live sets of " + proctype.name);
}

void Liveness::keepIn(KeptLayout& layout, const std::string& name) {
  std::map<uint32_t, std::vector<uint32_t>> sets;
  for (const auto& [point, live] : live_) {
    std::vector<uint32_t>& locals = sets[point];
    for (uint32_t bit = 0; bit < variables_->size(); ++bit) {
      if (live[bit]) locals.push_back(bit);
    }
  }
  for (const auto& [point, locals] : input::keep(layout, name, std::move(sets))) {
    input::requireFit(live_.contains(point) &&
                      (locals.empty() || std::ranges::max(locals) < variables_->size()));
    live_[point].reset();
    for (const uint32_t bit : locals) live_[point].set(bit);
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
