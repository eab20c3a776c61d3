#include "pid/decoder.hpp"

#include <algorithm>
#include <numeric>

namespace pidmc {

KeyDecoder::KeyDecoder(const KeyScheme& scheme) : scheme_(scheme) {
  for (const Place& place : scheme.net().places)
    values_.resize(std::max(values_.size(), place.columns.size()));
}

void KeyDecoder::decode(KeyView key, State& state) {
  state.clear();
  state_ = &state;
  reader_ = BitReader(key);
  uint32_t place = 0;
  KeyGrammar::readRootLabel(
      reader_, [&] { place = scheme_.readSymbol(reader_, Holder::Root, values_.data()); },
      [&](Value count) { state.places[place].add(values_.data(), count); });
  if (!scheme_.hasPids) {
    state.addPid(0, 1, true);
    return;
  }

  frames_.clear();
  preorder_.clear();
  replicas_.assign(1, Replica{});
  replicaOf_.assign(1, 0);
  if (KeyGrammar::readLoneTop(reader_)) {
    openNode(0, 1, 0);
  } else {
    frames_.push_back({addPid(0, 1, 0)});  // An inactive `1` stands in for the root.
  }
  while (!frames_.empty()) {
    Frame& frame = frames_.back();
    switch (frame.next) {
      case Frame::Next::Run: startRun(frame); break;
      case Frame::Next::Copy: startCopy(frame); break;
      case Frame::Next::AfterMember: afterMember(frame); break;
      case Frame::Next::Member:
        frame.next = Frame::Next::AfterMember;
        if (const auto step = scheme_.grammar.readStep(reader_))
          frame.number = state.pids[frame.holder].spawned + *step;
        openNode(frame.holder, frame.number, frame.replica);
        break;
    }
  }
  if (scheme_.hasLinks()) readLinks();
}

uint32_t KeyDecoder::addPid(uint32_t parent, uint64_t number, uint32_t replica) {
  if (state_->pids.size() > kMaxPids) throw TooManyPids();
  replicaOf_.push_back(replica);
  return state_->addPid(parent, number, false);
}

void KeyDecoder::openNode(uint32_t parent, uint64_t number, uint32_t replica) {
  const uint32_t node = addPid(parent, number, replica);
  preorder_.push_back(node);
  uint32_t place = 0;
  const auto [live, children] = scheme_.grammar.readLabel(
      reader_, [&] { place = scheme_.readSymbol(reader_, Holder::Owner, values_.data()); },
      [&](Value count) {
        values_[scheme_.place(place).pidColumns[0]] = node;
        state_->places[place].add(values_.data(), count);
      });
  state_->pids[node].live = live;
  frames_.push_back({.node = node, .spawned = children});
}

void KeyDecoder::startRun(Frame& frame) {
  PidNode& pid = state_->pids[frame.node];
  const bool atRoot = preorder_.empty() || frame.node < preorder_[0];
  if (const auto header = scheme_.grammar.readRunHeader(reader_, atRoot)) {
    // Runs of unknown descent need parents of their own, unless a gap is enough to keep them apart.
    frame.distant = atRoot || !scheme_.descent.knowsParents() ? scheme_.siblings.spansGaps()
                                                              : header->mark == KeyGrammar::kOrphans;
    frame.copiesLeft = header->copies;
  } else if (scheme_.grammar.readTied(reader_, pid.live)) {
    frame.distant = false;
    frame.tied = true;
    frame.copiesLeft = 1;
  } else {
    if (scheme_.siblings.formsRuns() && pid.spawned != 0) ++pid.spawned;  // The next-pid follows no child.
    return closeNode();
  }
  frame.runPosition = reader_.position;
  frame.copyBegin = 0;
  startCopy(frame);
}

/// Equal runs stand once in the key, so their bits are read again for each copy. A gap in the numbers keeps a
/// copy from joining the run before it.
void KeyDecoder::startCopy(Frame& frame) {
  const auto begin = static_cast<uint32_t>(state_->pids.size());
  frame.replica = replicaOf_[frame.node];
  if (frame.copyBegin != 0 && !keepsHierarchicalOrder(scheme_.reduction)) {
    replicas_.push_back({begin, begin - frame.copyBegin, frame.replica});
    frame.replica = static_cast<uint32_t>(replicas_.size() - 1);
  }
  frame.copyBegin = begin;
  --frame.copiesLeft;
  reader_.position = frame.runPosition;

  frame.holder =
      frame.distant ? addPid(frame.node, state_->pids[frame.node].spawned + 1, frame.replica) : frame.node;
  const uint64_t last = state_->pids[frame.holder].spawned;
  frame.number = last + (last != 0 && scheme_.siblings.formsRuns() ? 2 : 1);
  frame.next = Frame::Next::Member;
}

void KeyDecoder::afterMember(Frame& frame) {
  if (scheme_.grammar.readRunGoesOn(reader_)) {
    frame.number += scheme_.grammar.readGap(reader_) ? 2 : 1;
    frame.next = Frame::Next::Member;
  } else if (frame.tied) {
    if (scheme_.grammar.readGap(reader_)) ++state_->pids[frame.node].spawned;
    closeNode();
  } else {
    frame.next = frame.copiesLeft != 0 ? Frame::Next::Copy : Frame::Next::Run;
  }
}

void KeyDecoder::closeNode() {
  PidNode& pid = state_->pids[frames_.back().node];
  if (scheme_.siblings.keepsNumbers() && pid.live) pid.spawned = frames_.back().spawned;
  frames_.pop_back();
}

void KeyDecoder::readLinks() {
  linkedBefore_.assign(state_->pids.size() + 1, 0);
  uint32_t place = 0;
  const auto readSymbol = [&] { place = scheme_.readSymbol(reader_, Holder::Links, values_.data()); };
  while (const auto group = KeyGrammar::readLinkGroup(reader_, readSymbol)) {
    const std::vector<uint32_t>& columns = scheme_.place(place).pidColumns;
    positions_.assign(columns.size(), 0);
    for (uint64_t left = group->tuples; left > 0; --left) {
      KeyGrammar::readTuple(reader_, positions_, preorder_.size());
      for (size_t column = 0; column < columns.size(); ++column) {
        values_[columns[column]] = preorder_[positions_[column]];
        linkedBefore_[preorder_[positions_[column]] + 1] = 1;
      }
      state_->places[place].add(values_.data(), group->count);
    }
  }
  forgetLinkedReplicas();
}

/// Subtrees with equal codes are interchangeable only while no link tells them apart.
void KeyDecoder::forgetLinkedReplicas() {
  std::partial_sum(linkedBefore_.begin(), linkedBefore_.end(), linkedBefore_.begin());
  for (Replica& replica : replicas_) {
    if (linkedBefore_[replica.begin + replica.size] != linkedBefore_[replica.begin - replica.size])
      replica.size = 0;
  }
}

/// If a binding has a pid in a replica and none in the one before, exchanging the two gives a binding with
/// smaller pids and an equivalent successor. That cannot go on for ever, so one of each class is left.
bool KeyDecoder::isMirrorImage(std::span<const Value> pids) const {
  for (const Value pid : pids) {
    for (uint32_t index = replicaOf_[static_cast<size_t>(pid)]; index != 0; index = replicas_[index].outer) {
      const Replica& replica = replicas_[index];
      const auto inCopyBefore = [&](Value other) {
        return other < replica.begin && other >= replica.begin - replica.size;
      };
      if (replica.size != 0 && std::none_of(pids.begin(), pids.end(), inCopyBefore)) return true;
    }
  }
  return false;
}

}  // namespace pidmc
