#pragma once

#include "temporal/workbench.hpp"

namespace pidmc {

/// Nodes that wait to be looked at. They come out in sweeps, up and down in turn, so the disk is read in
/// order; a sweep jumps over empty stretches and turns at its last node, so a long chain costs no pass per
/// step. While many wait, all threads make a sweep together, each taking stretches of its own.
class Worklist {
 public:
  Worklist(Workbench& bench, NodeSet initial, bool ascending);

  void push(uint64_t node, Alone /*how*/) {
    if (waiting_.has(node)) return;
    waiting_.add(node);
    blocks_.add(node / kBlock);
    ++((ascending_ ? node >= position_ : node <= position_) ? ahead_ : behind_);
  }
  void push(uint64_t node, Together how) {
    if (!waiting_.has(node)) waiting_.add(node, how);
  }

  /// Calls `step(node, how)` until no node waits. Two threads never have the same node at once.
  template <class Step>
  void drain(const Step& step) {
    for (uint64_t node = 0;; bench_.pace()) {
      while (ahead_ + behind_ >= nextOffer_ && isWorthSharing()) sweepTogether(step);
      if (!pop(node)) return;
      step(node, Alone());
    }
  }

 private:
  static constexpr uint64_t kBlock = 512;

  bool pop(uint64_t& node);
  bool isWorthSharing();
  void startSweep(bool ascending);

  template <class Step>
  void sweepTogether(const Step& step) {
    if (ahead_ < behind_) ascending_ = !ascending_;
    bench_.share(waiting_.nodes(), ahead_ + behind_, ascending_,
                 [&](Together how, uint64_t begin, uint64_t end, const storage::SharedPool::User& user) {
                   const uint64_t words = NodeSet::wordsFor(end - begin);
                   for (uint64_t passed = 0; passed < words; ++passed) {
                     const uint64_t first = begin + (ascending_ ? passed : words - 1 - passed) * 64;
                     for (uint64_t bits = 0; (bits = waiting_.words().load(first / 64)) != 0; user.rest()) {
                       const uint64_t node = nearest(first, bits);
                       waiting_.remove(node, how);
                       step(node, how);
                     }
                   }
                 });
    startSweep(!ascending_);
  }

  /// The bits of the word that holds `from` that lie at or ahead of it.
  uint64_t aheadInWord(NodeSet& set, uint64_t from) const;
  uint64_t nearest(uint64_t from, uint64_t bits) const {
    return from / 64 * 64 + (ascending_ ? std::countr_zero(bits) : 63 - std::countl_zero(bits));
  }

  Workbench& bench_;
  NodeSet waiting_;
  NodeSet blocks_;  ///< those that may hold a waiting node
  bool ascending_ = true;
  uint64_t position_ = 0, ahead_ = 0, behind_ = 0;
  uint64_t nextOffer_;  ///< with fewer nodes waiting, there is no point in asking the bench
};

}  // namespace pidmc
