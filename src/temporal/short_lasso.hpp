#pragma once

#include "temporal/paths.hpp"

namespace pidmc {

/// Looks for a shorter lasso than a known one. A loop must meet conditions, so its search runs over pairs of
/// a node and the *progress* made on them; that is done from each node near the start in turn, first for very
/// short lassos and then for ones twice as long. It finds the shortest if its budget lasts.
///
/// `Rules` has size(), anySuccessor(), progressBits(), fullProgress(), and anyMove(node, progress, visit),
/// which calls `visit(next, progress, transition)`.
template <class Rules, class MayLeadIn, class Allowed>
class LassoSearch {
 public:
  LassoSearch(const Rules& rules, Workbench& bench, const MayLeadIn& mayLeadIn, const Allowed& allowed)
      : rules_(rules), bench_(bench), mayLeadIn_(mayLeadIn), allowed_(allowed), bits_(rules.progressBits()) {}

  /// Shows `found` lassos from the first node of `known`, none longer than that or than the one before.
  void run(const GraphPath& known, FunctionRef<void(GraphPath)> found) {
    // The table of pages of a larger set would itself take megabytes.
    constexpr uint64_t kMostPairs = uint64_t{1} << 36;
    if (rules_.size() > kMostPairs >> bits_) return;
    seen_.emplace(bench_.pool, rules_.size() << bits_);
    uint64_t longest = 2;
    while (!search(known.nodes[0], std::min(longest, known.steps()), found) && longest < known.steps() &&
           budget_ > 0)
      longest *= 2;
  }

 private:
  /// Returns whether it found any.
  bool search(uint64_t first, uint64_t longest, FunctionRef<void(GraphPath)> found) {
    size_t finds = 0;
    NodeSet reached(bench_.pool, rules_.size());
    PagedStack starts(bench_.pool);
    reached.add(first);
    starts.push(first);
    for (uint64_t next = 0, depth = 0, layerEnd = 1; next < starts.size() && budget_ > 0;
         ++next, bench_.pace()) {
      if (next == layerEnd) {
        ++depth;
        layerEnd = starts.size();
      }
      if (depth >= longest) break;
      const uint64_t start = starts[next];
      if (allowed_(start) && findLoop(start, longest - depth)) {
        GraphPath lasso = lassoThrough(first, start);
        longest = lasso.steps();
        // Its stem took a search of its own, and there may be thousands that are just as long.
        budget_ -= static_cast<int64_t>(16 * starts.size() + (size_t{1} << 15));
        ++finds;
        found(std::move(lasso));
      }
      rules_.anySuccessor(start, [&](uint64_t node) {
        --budget_;
        if (reached.has(node) || !mayLeadIn_(node)) return false;
        reached.add(node);
        starts.push(node);
        return false;
      });
    }
    return finds != 0;
  }

  /// Leaves the loop's last pair on top of `pairs_`.
  bool findLoop(uint64_t start, uint64_t longest) {
    for (; pairs_.size() != 0; parents_.pop(), transitions_.pop()) seen_->remove(pairs_.pop());
    enqueue(start << bits_, 0, 0);
    const uint64_t goal = start << bits_ | rules_.fullProgress();
    for (uint64_t next = 0, depth = 0, layerEnd = 1; next < pairs_.size() && budget_ > 0;
         ++next, bench_.pace()) {
      if (next == layerEnd) {
        if (++depth == longest) return false;
        layerEnd = pairs_.size();
      }
      const uint64_t node = pairs_[next] >> bits_;
      const bool closed = rules_.anyMove(node, pairs_[next] - (node << bits_),
                                         [&](uint64_t target, uint64_t progress, uint64_t transition) {
                                           --budget_;
                                           const uint64_t pair = target << bits_ | progress;
                                           if (pair == goal || (!seen_->has(pair) && allowed_(target)))
                                             enqueue(pair, next, transition);
                                           return pair == goal;
                                         });
      if (closed) return true;
    }
    return false;
  }

  void enqueue(uint64_t pair, uint64_t parent, uint64_t transition) {
    seen_->add(pair);
    pairs_.push(pair);
    parents_.push(parent);
    transitions_.push(transition);
  }

  GraphPath lassoThrough(uint64_t first, uint64_t start) {
    GraphPath lasso(bench_.pool, first);
    extend(rules_, bench_, lasso, mayLeadIn_, [&](uint64_t node) { return node == start; });
    lasso.loopStart = lasso.steps();
    PagedStack reversed(bench_.pool);
    for (uint64_t entry = pairs_.size() - 1; entry != 0; entry = parents_[entry]) reversed.push(entry);
    for (; reversed.size() != 0; reversed.pop())
      lasso.step(pairs_[reversed.top()] >> bits_, transitions_[reversed.top()]);
    return lasso;
  }

  const Rules& rules_;
  Workbench& bench_;
  const MayLeadIn& mayLeadIn_;
  const Allowed& allowed_;
  const unsigned bits_;
  /// In edges: a fraction of a second, or a few passes over a graph that took far longer to build.
  int64_t budget_ = std::max<int64_t>(int64_t{1} << 23, static_cast<int64_t>(rules_.size()));
  std::optional<NodeSet> seen_;
  PagedStack pairs_{bench_.pool}, parents_{bench_.pool}, transitions_{bench_.pool};
};

}  // namespace pidmc
