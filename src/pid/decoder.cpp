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
  if (!reader_.bit()) throw KeyError("the key does not start a pid-tree");
  while (reader_.bit()) readToken(Holder::Root, 0, true);
  if (!scheme_.pids) {
    state.addPid(0, 1, true);
    return;
  }

  frames_.clear();
  preorder_.clear();
  twins_.assign(1, Twin{});
  twinOf_.assign(1, 0);
  if (reader_.bit()) {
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
        if (scheme_.exactNumbers) frame.number = state.pids[frame.holder].spawned + reader_.gamma();
        openNode(frame.holder, frame.number, frame.twin);
        break;
    }
  }
  if (scheme_.hasLinks()) readLinks();
}

uint32_t KeyDecoder::addPid(uint32_t parent, uint64_t number, uint32_t twin) {
  if (state_->pids.size() > kMaxPids) throw TooManyPids();
  twinOf_.push_back(twin);
  return state_->addPid(parent, number, false);
}

Value KeyDecoder::readCount() {
  const auto count = static_cast<Value>(reader_.gamma());
  if (count < 0) throw KeyError("a multiplicity in the key is too large");
  return count;
}

void KeyDecoder::readToken(Holder holder, uint32_t owner, bool counted) {
  const uint32_t place = scheme_.readSymbol(reader_, holder, values_.data());
  if (holder == Holder::Owner) values_[scheme_.place(place).pidColumns[0]] = owner;
  state_->places[place].add(values_.data(), counted ? readCount() : 1);
}

void KeyDecoder::openNode(uint32_t parent, uint64_t number, uint32_t twin) {
  const uint32_t node = addPid(parent, number, twin);
  preorder_.push_back(node);
  const bool ordinary = reader_.bit();
  const bool live = ordinary || reader_.bit();
  state_->pids[node].live = live;
  if (ordinary) readToken(Holder::Owner, node, false);
  while (!ordinary && reader_.bit()) readToken(Holder::Owner, node, true);
  Frame& frame = frames_.emplace_back();
  frame.node = node;
  if (scheme_.exactNumbers && live) frame.spawned = reader_.gamma() - 1;
}

void KeyDecoder::startRun(Frame& frame) {
  PidNode& pid = state_->pids[frame.node];
  if (reader_.bit()) {
    const bool atRoot = preorder_.empty() || frame.node < preorder_[0];
    if (atRoot || !scheme_.parent) {
      frame.distant = scheme_.elderSibling;  // Otherwise a gap is enough to keep runs apart.
    } else {
      frame.distant = scheme_.ancestor && !reader_.bit();
    }
    frame.copiesLeft = reader_.gamma();
  } else if (scheme_.siblings && pid.live && reader_.bit()) {
    frame.distant = false;
    frame.tied = true;
    frame.copiesLeft = 1;
  } else {
    if (scheme_.siblings && pid.spawned != 0) ++pid.spawned;  // The next-pid follows no child.
    return closeNode();
  }
  frame.runPosition = reader_.position;
  frame.copyBegin = 0;
  startCopy(frame);
}

void KeyDecoder::startCopy(Frame& frame) {
  const auto begin = static_cast<uint32_t>(state_->pids.size());
  frame.twin = twinOf_[frame.node];
  if (frame.copyBegin != 0 && !scheme_.ordered) {
    twins_.push_back({begin, begin - frame.copyBegin, frame.twin});
    frame.twin = static_cast<uint32_t>(twins_.size() - 1);
  }
  frame.copyBegin = begin;
  --frame.copiesLeft;
  reader_.position = frame.runPosition;

  frame.holder =
      frame.distant ? addPid(frame.node, state_->pids[frame.node].spawned + 1, frame.twin) : frame.node;
  const uint64_t last = state_->pids[frame.holder].spawned;
  frame.number = last + (last != 0 && scheme_.siblings ? 2 : 1);
  frame.next = Frame::Next::Member;
}

void KeyDecoder::afterMember(Frame& frame) {
  if (scheme_.siblings && reader_.bit()) {
    frame.number += scheme_.gapBits && reader_.bit() ? 2 : 1;
    frame.next = Frame::Next::Member;
  } else if (frame.tied) {
    if (scheme_.gapBits && reader_.bit()) ++state_->pids[frame.node].spawned;
    closeNode();
  } else {
    frame.next = frame.copiesLeft != 0 ? Frame::Next::Copy : Frame::Next::Run;
  }
}

void KeyDecoder::closeNode() {
  PidNode& pid = state_->pids[frames_.back().node];
  if (scheme_.exactNumbers && pid.live) pid.spawned = frames_.back().spawned;
  frames_.pop_back();
}

void KeyDecoder::readLinks() {
  const unsigned width = bitsFor(preorder_.size());
  linkedBefore_.assign(state_->pids.size() + 1, 0);
  while (reader_.bit()) {
    const uint32_t place = scheme_.readSymbol(reader_, Holder::Links, values_.data());
    const std::vector<uint32_t>& columns = scheme_.place(place).pidColumns;
    const Value count = readCount();
    positions_.assign(columns.size(), 0);
    for (uint64_t left = reader_.gamma(); left > 0; --left) {
      bool samePrefix = true;
      for (size_t column = 0; column < columns.size(); ++column) {
        const uint64_t position =
            samePrefix ? positions_[column] + (reader_.gamma() - 1) : reader_.field(width);
        if (position >= preorder_.size())
          throw KeyError("a token in the key names a pid that does not exist");
        samePrefix = samePrefix && position == positions_[column];
        positions_[column] = static_cast<uint32_t>(position);
        values_[columns[column]] = preorder_[position];
        linkedBefore_[preorder_[position] + 1] = 1;
      }
      state_->places[place].add(values_.data(), count);
    }
  }
  forgetLinkedTwins();
}

/// Subtrees with equal codes are interchangeable only while no link tells them apart.
void KeyDecoder::forgetLinkedTwins() {
  std::partial_sum(linkedBefore_.begin(), linkedBefore_.end(), linkedBefore_.begin());
  for (Twin& twin : twins_) {
    if (linkedBefore_[twin.begin + twin.size] != linkedBefore_[twin.begin - twin.size]) twin.size = 0;
  }
}

bool KeyDecoder::isMirrorImage(std::span<const Value> pids) const {
  for (const Value pid : pids) {
    for (uint32_t index = twinOf_[static_cast<size_t>(pid)]; index != 0; index = twins_[index].outer) {
      const Twin& twin = twins_[index];
      const auto inCopyBefore = [&](Value other) {
        return other < twin.begin && other >= twin.begin - twin.size;
      };
      if (twin.size != 0 && std::none_of(pids.begin(), pids.end(), inCopyBefore)) return true;
    }
  }
  return false;
}

}  // namespace pidmc
