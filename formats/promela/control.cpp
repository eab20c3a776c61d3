#include "formats/promela/control.hpp"

#include <numeric>
#include <set>

#include "formats/input/limits.hpp"
#include "formats/promela/ranges.hpp"

namespace pidmc::promela {

Control::Control(const Proctype& proctype)
    : nodes_(&proctype.nodes), isProvided_(proctype.provided.has_value()) {
  start = arrivalAt(0, node(0)).point;
  uint64_t size = 0;
  for (std::vector<uint32_t> due{start}; !due.empty();) {
    const uint32_t point = due.back();
    due.pop_back();
    if (points.contains(point)) continue;
    for (const Option& option : points[point] = optionsAt(point)) {
      size += 1 + option.rivals.size() + option.escapes.size();
      if (node(option.node).kind != Node::Kind::End) due.push_back(after(option.node).point);
    }
    if (size > 8 * input::kMaxInstructions)
      throw Mistake{node(point).at, "the statements here have too many options and escapes"};
  }
}

/// A step goes on only if every jump on the way lies within an `atomic`, which need not be the same one.
Control::Arrival Control::arrivalAt(uint32_t target, const Node& from) const {
  bool inAtomic = (from.dStep != kNoIndex ? node(from.dStep) : from).inAtomic,
       inDStep = from.dStep != kNoIndex;
  for (size_t jumps = 0;; ++jumps) {
    const Node& here = node(target);
    inAtomic = inAtomic && (here.inAtomic || (inDStep && here.dStep == from.dStep));
    inDStep = inDStep && here.dStep == from.dStep;
    // A ring of jumps is a loop of steps that do nothing.
    if (here.kind != Node::Kind::Unless && (here.kind != Node::Kind::Jump || jumps > nodes_->size())) break;
    target = here.kind == Node::Kind::Jump ? here.next : here.children[0];
  }
  return {target, inDStep ? Hold::DStep : inAtomic ? Hold::Atomic : Hold::None};
}

Control::Arrival Control::after(uint32_t option) const {
  const Node& taken = node(option);
  if (taken.kind == Is::DStep) return {taken.children[0], Hold::DStep};
  const Arrival arrival = arrivalAt(taken.next, taken);
  // To Spin, a jump that leaves an `atomic` is its last statement. That shows only where a sender stops
  // before it.
  const Node& next = node(taken.next);
  const bool mayStopAtJump = taken.kind == Is::Send && taken.inAtomic && taken.dStep == kNoIndex &&
                             next.kind == Is::Jump && next.inAtomic;
  return mayStopAtJump && arrival.hold == Hold::None ? Arrival{taken.next, Hold::Atomic} : arrival;
}

/// Spin tries an `else` last of its own `if`, and takes it if nothing before it could be taken.
void Control::flatten(uint32_t index, std::vector<Option>& options) const {
  const size_t first = options.size();
  for (std::vector<uint32_t> due{index}; !due.empty();) {
    const Node& here = node(index = due.back());
    due.pop_back();
    if (here.kind == Node::Kind::Choice) {
      due.insert(due.end(), here.children.rbegin(), here.children.rend());
    } else if (here.kind == Node::Kind::Unless) {
      due.push_back(here.children[0]);
    } else {
      const Node* opening = &here;
      while (opening->kind == Is::DStep || (opening->kind == Is::Choice && opening->children.size() == 1 &&
                                            opening->text != "if" && opening->text != "do"))
        opening = &node(opening->children[0]);
      std::vector<uint32_t> rivals(opening->kind == Is::Else ? options.size() - first : 0);
      std::iota(rivals.begin(), rivals.end(), first);
      options.push_back({index, std::move(rivals), {}, opening->kind == Is::Else});
    }
  }
}

std::vector<Control::Option> Control::optionsAt(uint32_t point) const {
  std::vector<Option> options;
  flatten(point, options);
  std::map<uint32_t, std::pair<size_t, size_t>> escapes;
  for (size_t index = 0; index < options.size(); ++index) {
    const Node& statement = node(options[index].node);
    for (uint32_t unless = statement.unless; unless != kNoIndex && node(unless).dStep == statement.dStep;
         unless = node(unless).unless) {
      if (!escapes.contains(unless)) {
        const size_t first = options.size();
        flatten(node(unless).children[1], options);
        escapes[unless] = {first, options.size()};
      }
      for (auto [escape, end] = escapes[unless]; escape < end; ++escape)
        options[index].escapes.push_back(static_cast<uint32_t>(escape));
    }
  }
  return options;
}

bool Control::canBlock(uint32_t point) const {
  return (isProvided_ && node(point).dStep == kNoIndex) ||
         std::ranges::all_of(points.at(point), [&](const Option& option) {
           const Node& statement = node(option.node);
           switch (statement.kind) {
             case Node::Kind::Condition:
               return !statement.terms.empty() && constantValue(statement.terms[0]).value_or(0) == 0;
             case Node::Kind::DStep: return canBlock(statement.children[0]);
             default:
               return statement.kind == Node::Kind::Send || statement.kind == Node::Kind::Receive ||
                      statement.kind == Node::Kind::End;
           }
         });
}

bool Control::acceptsInPassing(uint32_t point) const {
  const Node& here = node(point);
  if (!here.inAtomic || here.dStep != kNoIndex || !here.hasLabel("accept")) return false;
  const bool isCompound = here.kind == Is::Choice && here.next == kNoIndex;
  return !isCompound && !node(here.next).inAtomic;
}

std::vector<uint32_t> Control::statementsFrom(uint32_t point) const {
  std::set<uint32_t> seen{point}, statements;
  for (std::vector<uint32_t> due{point}; !due.empty();) {
    const std::vector<Option>& options = points.at(due.back());
    due.pop_back();
    for (const Option& option : options) {
      if (!statements.insert(option.node).second || node(option.node).kind == Node::Kind::End) continue;
      if (const uint32_t next = after(option.node).point; seen.insert(next).second) due.push_back(next);
    }
  }
  return {statements.begin(), statements.end()};
}

}  // namespace pidmc::promela
