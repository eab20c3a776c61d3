#pragma once

#include "storage/shared_pool.hpp"
#include "storage/thread_pool.hpp"
#include "temporal/fixed_point_memo.hpp"

namespace pidmc {

/// What the algorithms on a graph need from the run.
class Workbench {
 public:
  /// Is given a stretch of the nodes, which starts a word of any set, and a call to make after each node.
  using Task = FunctionRef<void(Together, uint64_t begin, uint64_t end, const storage::SharedPool::User&)>;

  /// `poll` is called on any thread, and may throw.
  Workbench(storage::PagePool& pool, FixedPointMemo& memo, FunctionRef<void()> atRest, size_t threads,
            storage::Poll poll)
      : pool(pool), memo(memo), atRest_(atRest), threadPool_(threads), poll_(std::move(poll)) {}

  /// Call once per node, when alone: now and then it reports progress, takes a checkpoint or throws
  /// Interrupted.
  void pace() {
    if (++steps_ % 4096 == 0) atRest_();
  }

  size_t threads() const { return threadPool_.size(); }
  /// Whether the sets that exist now do.
  bool fitsInMemory() const { return storage::SharedPool::isPossible(pool, threads()); }

  /// Whether `work` nodes are worth sharing, and the sets that exist now fit in memory.
  bool canShare(uint64_t work) const;
  /// Gives out `nodes` nodes in their order or against it, in stretches that suit `work` of them being busy.
  void share(uint64_t nodes, uint64_t work, bool ascending, Task task);

  /// The nodes that `test(node, how)` accepts, among those of `within` if it is given.
  template <class Test>
  NodeSet select(uint64_t nodes, const NodeSet* within, const Test& test) {
    NodeSet selected(pool, nodes);
    const auto selectFrom = [&](auto how, uint64_t begin, uint64_t end, const auto& afterNode) {
      for (uint64_t first = begin; first < end; first += 64) {
        uint64_t bits = within != nullptr ? within->words()[first / 64]
                                          : ~uint64_t{0} >> (64 - std::min<uint64_t>(64, end - first));
        for (; bits != 0; bits &= bits - 1, afterNode()) {
          if (const uint64_t node = first + std::countr_zero(bits); test(node, how)) selected.add(node);
        }
      }
    };
    if (!canShare(nodes)) {
      selectFrom(Alone(), 0, nodes, [&] { pace(); });
      return selected;
    }
    share(nodes, nodes, true,
          [&](Together how, uint64_t begin, uint64_t end, const storage::SharedPool::User& user) {
            selectFrom(how, begin, end, [&] { user.rest(); });
          });
    return selected;
  }

  storage::PagePool& pool;
  FixedPointMemo& memo;
  bool holdsGraph = true;  ///< in memory, so that its edges can be followed in any order

 private:
  FunctionRef<void()> atRest_;
  storage::ThreadPool threadPool_;
  storage::Poll poll_;
  uint64_t steps_ = 0;
};

}  // namespace pidmc
