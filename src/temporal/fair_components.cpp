#include "temporal/fair_components.hpp"

#include <fmt/core.h>

#include "temporal/fair_nodes.hpp"

namespace pidmc {
namespace {

/// Finds, for each node and debt, whether some path within the set settles it. A weak debt is also settled
/// where it is not due. A run that keeps coming back to a node where a debt is due and cannot be settled is
/// unfair: such a debt is never gone, a state has few, so one of them is due again and again.
class Settlement {
 public:
  Settlement(const ThreadProduct& product, const Debts& debts, const NodeSet& set, Workbench& bench)
      : product_(product),
        debts_(debts),
        set_(set),
        bench_(bench),
        stride_(debts.size() <= 64 ? std::bit_ceil(debts.size()) : (debts.size() + 63) / 64 * 64),
        open_(bench.pool, product.size() * stride_) {
    for (uint32_t debt = 0; debt < debts.size(); ++debt) {
      if (debts.isStrong(debt)) strong_.push_back(debt);
    }
  }

  NodeSet withoutDefaulters() {
    set_.forEach([&](uint64_t node) {
      bench_.pace();
      const NotedGraph::View view = viewOf(node);
      for (const uint32_t debt : debts_.paymentsIn(view).due) open_.add(node * stride_ + debt);
      for (const uint32_t debt : strong_) {
        if (debts_.exists(debt, view)) open_.add(node * stride_ + debt);
      }
    });
    Worklist work(bench_.pool, set_.copy(), false);
    for (uint64_t node = 0; work.pop(node); bench_.pace()) {
      if (!settleSome(node)) continue;
      product_.anyPredecessor(node, [&](uint64_t before) {
        if (set_.has(before)) work.push(before);
        return false;
      });
    }
    NodeSet kept(bench_.pool, product_.size());
    set_.forEach([&](uint64_t node) {
      bench_.pace();
      const auto isOpen = [&](uint32_t debt) { return open_.has(node * stride_ + debt); };
      if (std::ranges::none_of(debts_.paymentsIn(viewOf(node)).due, isOpen)) kept.add(node);
    });
    return kept;
  }

 private:
  NotedGraph::View viewOf(uint64_t node) const { return product_.graph().view(product_.stateOf(node)); }

  bool settleSome(uint64_t node) {
    pending_.clear();
    for (uint64_t first = 0; first < stride_; first += 64) {
      const uint64_t at = node * stride_ + first;
      uint64_t bits = open_.words()[at / 64] >> at % 64;
      for (bits &= stride_ < 64 ? (uint64_t{1} << stride_) - 1 : bits; bits != 0; bits &= bits - 1)
        pending_.push_back(static_cast<uint32_t>(first) + std::countr_zero(bits));
    }
    const size_t before = pending_.size();
    if (before == 0) return false;
    const NotedGraph::View view = viewOf(node);
    product_.anyStep(node, 0, [&](uint64_t next, uint64_t edge) {
      if (!set_.has(next)) return false;
      std::erase_if(pending_, [&](uint32_t debt) {
        const uint32_t later = debts_.after(debt, view, edge);
        const bool settles = later == Debts::kSettled || !open_.has(next * stride_ + later);
        if (settles) open_.remove(node * stride_ + debt);
        return settles;
      });
      return pending_.empty();
    });
    return pending_.size() != before;
  }

  const ThreadProduct& product_;
  const Debts& debts_;
  const NodeSet& set_;
  Workbench& bench_;
  const uint64_t stride_;  ///< a node's bits share a word, or fill whole ones
  NodeSet open_;           ///< by node and debt: no way to settle it is known yet
  std::vector<uint32_t> strong_, pending_;
};

}  // namespace

NodeSet fairComponents(ThreadProduct& product, const Debts& debts, NodeSet set, const std::string& name,
                       Workbench& bench) {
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
    if (debts.size() != 0)
      set =
          keep("settling debts", [&] { return Settlement(product, debts, set, bench).withoutDefaulters(); });
    isStable = std::exchange(size, set.count()) == set.count();
    if (isStable && separates) break;
  }
  return set;
}

}  // namespace pidmc
