#pragma once

#include "temporal/noted_graph.hpp"

namespace pidmc {

/// An *obligation* is a constraint and a value, under the names of one state: "thread 2 has to move". This
/// numbers them, and follows them along edges. An obligation is *due* in a state that has an edge which pays
/// it.
class Obligations {
 public:
  /// Each costs a bit for every node of the product.
  static constexpr uint64_t kMost = uint64_t{1} << 16;
  static constexpr uint32_t kSettled = kNoIndex;

  /// No state has more than `mostNames`.
  Obligations(const NotedGraph& graph, const std::vector<Shapes::Shape>& shapes, uint32_t mostNames);

  /// If this is above kMost, nothing else may be asked.
  uint64_t size() const { return size_; }
  bool isStrong(uint32_t obligation) const { return kinds_[kindOf_[obligation]].strong; }

  /// What one state's edges pay.
  struct Payments {
    std::span<const uint32_t> of(uint64_t edge) const {
      if (edge == NotedGraph::kStutter) return {};
      return std::span(obligations)
          .subspan(starts[edge - firstEdge], starts[edge - firstEdge + 1] - starts[edge - firstEdge]);
    }

    uint64_t state = ~uint64_t{0}, firstEdge = 0;
    std::vector<uint32_t> obligations, starts;
    std::vector<uint32_t> due;  ///< those that are not just credited
  };
  /// Valid until it is asked of another state.
  const Payments& paymentsIn(const NotedGraph::View& view) const;
  bool isDue(uint32_t obligation, const NotedGraph::View& view) const {
    return std::ranges::count(paymentsIn(view).due, obligation) != 0;
  }

  /// Whether the state has all the names in it.
  bool exists(uint32_t obligation, const NotedGraph::View& view) const {
    return namesNeeded_[obligation] <= view.names;
  }

  /// The obligation in the edge's target; kSettled if the edge pays it, or a pid in it is gone.
  uint32_t after(uint32_t obligation, const NotedGraph::View& source, uint64_t edge) const {
    if (std::ranges::count(paymentsIn(source).of(edge), obligation) != 0) return kSettled;
    const Kind& kind = kinds_[kindOf_[obligation]];
    const auto rename = graph_.renaming(source, edge);
    uint32_t renamed = kind.first;
    for (uint32_t left = kind.names, digits = obligation - kind.first, weight = 1; left > 0;
         --left, weight *= radix_) {
      const Name name =
          rename(static_cast<Name>(left == 1 ? digits : std::exchange(digits, digits / radix_) % radix_));
      if (name == kGone) return kSettled;
      renamed += name * weight;
    }
    return renamed;
  }

 private:
  /// The obligations of one constraint and one shape are numbered in a row, with a digit for each name.
  struct Kind {
    uint32_t first = 0, names = 0;
    bool strong = false;
  };

  void number(Kind& kind, uint32_t names, bool strong);

  const NotedGraph& graph_;
  const FairnessConstraints& constraints_;
  const uint32_t radix_;
  uint64_t size_ = 0;
  std::vector<Kind> kinds_;                     ///< by constraint, and then by shape
  std::vector<uint32_t> kindOf_, namesNeeded_;  ///< by obligation
  mutable Payments payments_;
};

}  // namespace pidmc
