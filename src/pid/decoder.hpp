#pragma once

#include "model/state.hpp"
#include "pid/scheme.hpp"

namespace pidmc {

/// Turns a key into one concrete state of its class, always the same one. It invents the smallest numbers
/// that the sibling order allows, and an inactive parent for each run of orphans. A tree may be as deep as it
/// has pids, so the decoder keeps a stack of its own.
class KeyDecoder {
 public:
  explicit KeyDecoder(const KeyScheme& scheme);

  /// Throws KeyError for bits that are no key.
  void decode(KeyView key, State& state);

  /// After the last key.
  size_t position() const { return reader_.position; }

  bool hasReplicas() const { return replicas_.size() > 1; }

  /// Whether exchanging two identical subtrees of the last decoded state turns a binding with these pids into
  /// an earlier one. Of each class of symmetric bindings, at least the first is not a mirror image.
  bool isMirrorImage(std::span<const Value> pids) const;

 private:
  /// A run, with all below it, that repeats the one before: pids `begin` to `begin + size`.
  struct Replica {
    uint32_t begin, size, outer;
  };

  /// A node whose runs are being read.
  struct Frame {
    enum class Next : uint8_t { Run, Copy, Member, AfterMember };

    uint32_t node = 0;
    Next next = Next::Run;
    bool distant = false, tied = false;
    uint32_t holder = 0;  ///< the parent of the current run's members
    uint32_t copyBegin = 0;
    uint32_t replica = 0;
    uint64_t number = 0;  ///< of the next member
    uint64_t copiesLeft = 0;
    uint64_t spawned = 0;
    size_t runPosition = 0;
  };

  uint32_t addPid(uint32_t parent, uint64_t number, uint32_t replica);
  void openNode(uint32_t parent, uint64_t number, uint32_t replica);
  void startRun(Frame& frame);
  void startCopy(Frame& frame);
  void afterMember(Frame& frame);
  void closeNode();
  void readLinks();
  void forgetLinkedReplicas();

  const KeyScheme& scheme_;
  BitReader reader_{{}};
  State* state_ = nullptr;
  std::vector<Frame> frames_;
  std::vector<Value> values_;
  std::vector<uint32_t> preorder_, positions_, linkedBefore_;
  std::vector<Replica> replicas_;    ///< index 0 stands for none
  std::vector<uint32_t> replicaOf_;  ///< by pid: the innermost replica that it is in
};

}  // namespace pidmc
