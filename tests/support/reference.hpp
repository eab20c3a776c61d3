#pragma once

#include <map>
#include <set>

#include "model/analysis.hpp"
#include "model/state.hpp"

// The firing rule and the equivalence of states, written from their definitions by brute force: pids are
// tuples, bindings are tried one by one, and so are bijections. It shares no algorithm with the product.
namespace pidmc::reference {

/// A pid's numbers, or one number for a data value.
using Item = std::vector<int64_t>;

bool related(Op relation, const Item& a, const Item& b);
Item child(Item pid, int64_t number);

/// Which pids of `order` are live, and the kept relations among them and the live ones' next children.
std::vector<int64_t> relationTables(const std::map<Item, int64_t>& live, const std::vector<Item>& order,
                                    Relations kept);

struct Marking {
  std::map<Item, int64_t> live;  ///< children so far
  std::map<std::pair<uint32_t, std::vector<Item>>, int64_t> tokens;
};

Marking markingOf(const Net& net, const State& state);
State stateOf(const Net& net, const Marking& marking);

/// Equal exactly for markings that are equivalent when only `kept` relations count.
std::vector<int64_t> classOf(const Net& net, const Marking& marking, Relations kept);

/// One entry per enabled binding: the transition and the result. Only for nets whose data lie in -1..3.
std::vector<std::pair<uint32_t, Marking>> successors(const Net& net, const Marking& marking);

struct Quotient {
  std::vector<Marking> states;  ///< in breadth-first order
  std::vector<uint64_t> depths;
  std::vector<std::vector<std::pair<uint32_t, size_t>>> edges;  ///< transition and target
};

/// Nothing if there are more than `limit` classes.
std::optional<Quotient> explore(const Net& net, Relations kept, size_t limit);

}  // namespace pidmc::reference
