#pragma once

#include <bit>
#include <optional>

#include "logic/atoms.hpp"

namespace pidmc {

/// A generalised Büchi automaton with acceptance on its edges. It starts in state 0, and accepts a run that
/// takes an edge of every acceptance set infinitely often.
struct Automaton {
  struct Edge {
    uint32_t from, to;
    std::vector<Atoms::Literal> guard;  ///< all must hold in the state that is left
    uint64_t sets;                      ///< a bit for each acceptance set that it is in

    auto operator<=>(const Edge&) const = default;
  };

  uint32_t states = 0;
  uint32_t sets = 0;
  std::vector<Edge> edges;      ///< sorted
  std::vector<bool> recurrent;  ///< by state: whether it lies on an accepting cycle
};

/// An automaton's edges by the state at one of their ends, `&Edge::from` or `&Edge::to`.
using EdgeLists = std::vector<std::vector<const Automaton::Edge*>>;
inline EdgeLists edgesBy(uint32_t Automaton::Edge::*end, const Automaton& automaton) {
  EdgeLists lists(std::bit_ceil(automaton.states));
  for (const Automaton::Edge& edge : automaton.edges) lists[edge.*end].push_back(&edge);
  return lists;
}

/// All of it as text, to name what has been worked out with it. Another translation of the same formula
/// numbers the states otherwise, and so has another name.
std::string nameOf(const Automaton& automaton);

/// An automaton for the runs that violate `formula`, or nothing if that would be unreasonably large.
std::optional<Automaton> violationAutomaton(const Expr& formula, const Atoms& atoms);

}  // namespace pidmc
