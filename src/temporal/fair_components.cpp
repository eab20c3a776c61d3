#include "temporal/fair_components.hpp"

#include <fmt/core.h>

#include "temporal/fair_nodes.hpp"

namespace pidmc {
namespace {

/// Up to here, a second pass over a node's edges costs more than it saves.
constexpr size_t kFewObligations = 16;

/// Finds, for each node and obligation, whether some path within the set settles it. A weak obligation is
/// also settled where it is not due. A run that keeps coming back to a node where an obligation is due and
/// cannot be settled is unfair: such an obligation is never gone, a state has few, so one of them is due
/// again and again.
class Settlement {
 public:
  Settlement(const Product& product, const Obligations& obligations, const NodeSet& set, Workbench& bench)
      : product_(product),
        threads_(bench.threads(), {obligations}),
        set_(set),
        bench_(bench),
        stride_(obligations.size() <= 64 ? std::bit_ceil(obligations.size())
                                         : (obligations.size() + 63) / 64 * 64),
        open_(bench.pool, product.size() * stride_) {
    for (uint32_t obligation = 0; obligation < obligations.size(); ++obligation) {
      if (obligations.isStrong(obligation)) strong_.push_back(obligation);
    }
  }

  NodeSet withoutDefaulters() {
    // A stretch of nodes has whole words of `open_` to itself.
    NodeSet inobligationed = bench_.select(product_.size(), &set_, [&](uint64_t node, auto how) {
      return openObligations(node, threads_[how.member].obligations);
    });
    settleBackwards(product_, bench_, set_, std::move(inobligationed),
                    [&](uint64_t node, auto how) { return settleSome(node, how); });
    return bench_.select(product_.size(), &set_, [&](uint64_t node, auto how) {
      const auto isOpen = [&](uint32_t obligation) { return open_.has(node * stride_ + obligation); };
      return std::ranges::none_of(threads_[how.member].obligations.paymentsIn(viewOf(node)).due, isOpen);
    });
  }

 private:
  struct alignas(64) Thread {
    Obligations obligations;  ///< which remember the last state
    std::vector<uint32_t> pending;
  };

  NotedGraph::View viewOf(uint64_t node) const { return product_.notes().view(product_.stateOf(node)); }

  /// Returns whether there are any.
  bool openObligations(uint64_t node, const Obligations& obligations) {
    const NotedGraph::View view = viewOf(node);
    const std::vector<uint32_t>& due = obligations.paymentsIn(view).due;
    for (const uint32_t obligation : due) open_.add(node * stride_ + obligation);
    for (const uint32_t obligation : strong_) {
      if (obligations.exists(obligation, view)) open_.add(node * stride_ + obligation);
    }
    return !due.empty() || !strong_.empty();
  }

  /// With many threads, most obligations are paid by one of the node's own edges. Those need not be followed
  /// along all the others.
  template <class How>
  void settleThosePaid(uint64_t node, const NotedGraph::View& view, How how) {
    const Obligations::Payments& payments = threads_[how.member].obligations.paymentsIn(view);
    product_.anyStep(node, 0, [&](uint64_t next, uint64_t edge) {
      for (const uint32_t obligation : payments.of(edge)) {
        if (set_.has(next)) open_.remove(node * stride_ + obligation, how);
      }
      return false;
    });
    std::erase_if(threads_[how.member].pending,
                  [&](uint32_t obligation) { return !open_.has(node * stride_ + obligation); });
  }

  template <class How>
  bool settleSome(uint64_t node, How how) {
    const Obligations& obligations = threads_[how.member].obligations;
    std::vector<uint32_t>& pending = threads_[how.member].pending;
    pending.clear();
    for (uint64_t first = 0; first < stride_; first += 64) {
      const uint64_t at = node * stride_ + first;
      uint64_t bits = open_.words().load(at / 64) >> at % 64;
      for (bits &= stride_ < 64 ? (uint64_t{1} << stride_) - 1 : bits; bits != 0; bits &= bits - 1)
        pending.push_back(static_cast<uint32_t>(first) + std::countr_zero(bits));
    }
    const size_t before = pending.size();
    if (before == 0) return false;
    const NotedGraph::View view = viewOf(node);
    if (before > kFewObligations) settleThosePaid(node, view, how);
    product_.anyStep(node, 0, [&](uint64_t next, uint64_t edge) {
      if (!set_.has(next)) return false;
      std::erase_if(pending, [&](uint32_t obligation) {
        const uint32_t later = obligations.after(obligation, view, edge);
        const bool settles = later == Obligations::kSettled || !open_.has(next * stride_ + later);
        if (settles) open_.remove(node * stride_ + obligation, how);
        return settles;
      });
      return pending.empty();
    });
    return pending.size() != before;
  }

  const Product& product_;
  std::vector<Thread> threads_;
  const NodeSet& set_;
  Workbench& bench_;
  const uint64_t stride_;  ///< a node's bits share a word, or fill whole ones
  NodeSet open_;           ///< by node and obligation: no way to settle it is known yet
  std::vector<uint32_t> strong_;
};

}  // namespace

NodeSet fairComponents(Product& product, const Obligations* obligations, NodeSet set, const std::string& name,
                       Workbench& bench) {
  // With tuples, a predecessor costs ten times a successor.
  if (product.notes().section != nullptr && bench.holdsGraph && bench.fitsInMemory()) {
    set = bench.memo.recall(name + ": trimmed", product.size(), [&] {
      trimDepthFirst(product, bench, set);
      return std::move(set);
    });
  }
  uint64_t size = set.count();
  bool isStable = false;
  for (int round = 0; size != 0; ++round) {
    const bool separates = isStable || (round != 0 && round % kRoundsBeforeComponents == 0);
    if (separates) product.components = components(product, bench, set);
    const auto keep = [&](const std::string& step, const auto& compute) {
      return bench.memo.recall(
          fmt::format("{}: round {} (components every {}), {}", name, round, kRoundsBeforeComponents, step),
          product.size(), compute);
    };
    set = eliminate(product, bench, std::move(set), keep);
    if (obligations != nullptr && obligations->size() != 0)
      set = keep("settling obligations",
                 [&] { return Settlement(product, *obligations, set, bench).withoutDefaulters(); });
    isStable = std::exchange(size, set.count()) == set.count();
    if (isStable && (separates || obligations == nullptr)) break;
  }
  if (obligations == nullptr) product.components.reset();
  return set;
}

}  // namespace pidmc
