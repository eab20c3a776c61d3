// The CellCoder's writing of keys. A step changes few cells, and each part of a key depends only on the cells
// whose Effect names it. So the parts that the trail does not touch are copied from the predecessor's key,
// and the result is the key that encode() would make from nothing. The forest is changed in place, and
// restored for the next edge.
#include <algorithm>
#include <utility>

#include "machine/cell_coder.hpp"
#include "machine/record_code.hpp"

namespace pidmc::machine {

bool CellCoder::refuse(Position at, const char* reason) {
  obstacle_.emplace(at, reason);
  return false;
}

size_t CellCoder::finish(WordWriter& out, uint64_t* key) {
  if (out.full()) return refuse({}, "a state's key is longer than 32 KiB");
  size_t words = out.finish();
  while (key[words - 1] == 0) --words;
  return words;
}

/// Loosens the nodes whose labels have changed. A cell that holds nodes, or a mask of them, is a bit in their
/// labels, so both the node that it has lost and the one that it has gained are looked at.
[[gnu::flatten]] void CellCoder::relabel(const Value* cells, std::span<const Change> changes) {
  const uint32_t decoded = labels_.lastNode();
  const auto touch = [&](Value index) {
    // Null is no node, and a new one is yet to get its first label.
    if (index == 0 || index > decoded || std::exchange(relabelledAt_[index], stamp_) == stamp_) return;
    const Label label = labels_.labelOf(cells, static_cast<uint32_t>(index));
    Forest::Node& node = forest_.nodes[index];
    if (label.key == node.label.key && label.length == node.label.length && !label.isLong()) return;
    forest_.loosen(static_cast<uint32_t>(index));
    node.label = label;
    losesHold_ |= label.isHeld == 0;
  };
  for (const Change& change : changes) {
    if (change.address < 0) continue;
    const Effect effect = effects_[change.address];
    if ((effect.parts & Effect::kLabel) != 0) {
      touch(effect.node);
    } else if (effect.parts == Effect::kTarget) {
      touch(change.old);
      touch(cells[change.address]);
    } else if (effect.parts == Effect::kMembers) {
      for (auto flipped = static_cast<uint64_t>(change.old ^ cells[change.address]); flipped != 0;
           flipped &= flipped - 1)
        touch(effect.node + std::countr_zero(flipped));
    }
  }
  for (uint32_t index = decoded + 1; index <= cells[CellMap::kLastNode]; ++index) {
    forest_.add(index, labels_.labelOf(cells, index));
    losesHold_ |= forest_.nodes[index].label.isHeld == 0;
  }
}

/// The garbage collector: keeps the pids that are held and those that links reach from them, and drops the
/// others with their links. A link counts once all its weak nodes are kept, as the entry of a `[pid]` array
/// does once its index is reachable. Such links are moved to the front until none is added. Returns the first
/// node that it has dropped, or one past the last.
uint32_t CellCoder::dropInactive(uint32_t last) {
  Forest::Node* const nodes = forest_.nodes.data();
  uint32_t inactive = 0;
  for (uint32_t node = firstNode_; node <= last; ++node)
    inactive += !(nodes[node].kept = nodes[node].label.isHeld != 0);
  const std::span<Link> links = links_.links();
  size_t reached = 0;
  for (size_t before = SIZE_MAX; inactive != 0 && std::exchange(before, reached) != reached;) {
    for (size_t index = reached; index < links.size(); ++index) {
      const Link link = links[index];
      bool isReached = true;
      for (uint32_t weak = links_.weakNodes(link); weak != 0; weak &= weak - 1)
        isReached &= nodes[link.nodes[std::countr_zero(weak)]].kept;
      if (!isReached) continue;
      for (const uint16_t node : link.nodes) inactive -= node != 0 && !std::exchange(nodes[node].kept, true);
      links[index] = std::exchange(links[reached++], link);
    }
  }
  if (inactive == 0) return last + 1;
  links_.keepFirst(reached);
  uint32_t first = last + 1;
  for (uint32_t node = firstNode_; inactive != 0; ++node) {
    if (nodes[node].kept) continue;
    --inactive;
    forest_.loosen(node);
    first = std::min(first, node);
  }
  return first;
}

/// The order matters: links decide which pids stay, those decide where each hangs, and only the sorted forest
/// has positions for the links.
bool CellCoder::writeNodes(const Value* cells, WordWriter& out, bool familyChanged) {
  const auto last = static_cast<uint32_t>(cells[CellMap::kLastNode]);
  if (const Relation* misfit = links_.isUsed() ? links_.gather(cells) : nullptr)
    return refuse(misfit->at,
                  "a number beside pids or symmetric values is far larger than in any state of the sample "
                  "that its layout was chosen by");
  const uint32_t firstLost = losesHold_ || hasUnheld_ ? dropInactive(last) : last + 1;
  for (uint32_t node = firstLost; renaming_ != nullptr && node <= last; ++node) {
    if (!forest_.nodes[node].kept) renaming_[node - 1] = kGone;
  }
  for (uint32_t node = firstLost; node <= last && keepsInactiveAncestors(map_.reduction); ++node) {
    if (!forest_.nodes[node].kept) forest_.nodes[node].label = labels_.bareLabelOf(cells, node);
  }
  if ((familyChanged || firstLost <= last) && !descent_.isFlat() &&
      !descent_.hang(cells, forest_, std::min(firstLost, labels_.lastNode() + 1), last))
    return refuse(
        {}, "a thread has outlived its parent under the reduction 'stripped'; 'complete' is quick with that");
  forest_.write(out);
  const bool needsPositions = !links_.links().empty() || renaming_ != nullptr;
  const uint32_t* const positions = needsPositions ? forest_.positions(links_.links()) : nullptr;
  if (renaming_ != nullptr) rename(positions, last);
  if (!links_.isUsed()) return true;
  return links_.write(out, positions, forest_.size()) || refuse({}, "links join too many pids");
}

/// Decoding gives each label, in the order of their positions, the next node of its kind.
void CellCoder::rename(const uint32_t* positions, uint32_t last) {
  byPosition_.resize(forest_.size() + 1);
  for (uint32_t node = firstNode_; node <= last; ++node) {
    if (forest_.nodes[node].kept) byPosition_[positions[node]] = node;
  }
  nextNames_.assign(map_.firstOfSymmetric.begin(), map_.firstOfSymmetric.end());
  nextNames_.push_back(static_cast<uint32_t>(map_.firstPid));
  for (const uint32_t node : std::span(byPosition_).subspan(1)) {
    const auto name = static_cast<Name>(nextNames_[labels_.kindOf(node)]++ - 1);
    if (renaming_[node - 1] != kGone) renaming_[node - 1] = name;
  }
}

size_t CellCoder::encodeAfter(const Value* cells, std::span<const Change> changes, uint64_t* key,
                              Name* renaming) {
  std::iota(renaming, renaming + cells[CellMap::kLastNode], 0);
  renaming_ = renaming;
  const size_t words = encodeAfter(cells, changes, key);
  renaming_ = nullptr;
  return words;
}

size_t CellCoder::encode(const Value* cells, uint64_t* key, Name* renaming) {
  WordWriter out(key, key + kLongestKey);
  out.field(1, 2);
  RecordWriter globals(cells, 0);
  globals.write(out, schema_.fixed);
  for (const Record& record : schema_.varying) globals.write(out, record);
  labels_.beginReading();
  forest_.nodes[0] = {};
  forest_.save(0);
  const auto last = static_cast<uint32_t>(cells[CellMap::kLastNode]);
  for (uint32_t node = firstNode_; node <= last; ++node) forest_.add(node, labels_.labelOf(cells, node));
  losesHold_ = true;
  std::iota(renaming, renaming + last, 0);
  renaming_ = renaming;
  const bool isRegular = !hasNodes_ || writeNodes(cells, out, true);
  renaming_ = nullptr;
  labels_.setLastNode(last);
  return isRegular ? finish(out, key) : 0;
}

/// A step that changes only fixed fields ends here, with a few bits changed in a copy of the key. Negative
/// addresses in the trail are registers, which are no part of the state.
size_t CellCoder::encodeAfter(const Value* cells, std::span<const Change> changes, uint64_t* key) {
  const uint64_t* const source = source_.data();
  size_t words = std::max(sourceWords_, starts_[0] / 64 + 1);
  key[0] = source[0];
  for (size_t word = 1; word < words; ++word) key[word] = source[word];
  uint8_t parts = 0;
  bool fixedFits = true;
  const Effect* const effects = effects_.data();
  for (const Change& change : changes) {
    if (change.address < 0) continue;
    const Effect effect = effects[change.address];
    parts |= effect.parts;
    if (effect.parts == Effect::kFixed)
      fixedFits &= fixed_.isNarrow() && fixed_.change(key, effect.index, cells[change.address]);
  }
  if (parts >= Effect::kLinks && links_.areMany() && renaming_ == nullptr)
    return encodeOnce(cells, changes, parts, fixedFits, key);
  if (parts > Effect::kFixed || !fixedFits) return encodeRest(cells, changes, parts, fixedFits, key);
  while (key[words - 1] == 0) --words;
  return words;
}

/// Sorting many links is dear, so a step that has done the same as an earlier one gets the key of that.
[[gnu::noinline]] size_t CellCoder::encodeOnce(const Value* cells, std::span<const Change> changes,
                                               uint8_t parts, bool fixedIsDone, uint64_t* key) {
  // The parent of a new pid is not among the changes.
  if (map_.keepsDescent() && cells[CellMap::kLastNode] != labels_.lastNode())
    return encodeRest(cells, changes, parts, fixedIsDone, key);
  if (const KeyView known = earlier_.keyAfter(cells, changes); !known.empty())
    return static_cast<size_t>(std::ranges::copy(known, key).out - key);
  const size_t words = encodeRest(cells, changes, parts, fixedIsDone, key);
  earlier_.remember({key, words});
  return words;
}

[[gnu::always_inline]] inline void CellCoder::writeVarying(const Value* cells,
                                                           std::span<const Change> changes, WordWriter& out) {
  // A step changes few, so they are sorted as they come.
  size_t count = 0;
  for (const Change& change : changes) {
    if (change.address < 0 || effects_[change.address].parts != Effect::kVarying) continue;
    const uint32_t index = effects_[change.address].index;
    if (std::exchange(rewrittenAt_[index], stamp_) == stamp_) continue;
    size_t at = count++;
    for (; at > 0 && rewritten_[at - 1] > index; --at) rewritten_[at] = rewritten_[at - 1];
    rewritten_[at] = index;
  }
  size_t done = starts_[0];
  for (const uint32_t index : std::span(rewritten_).first(count)) {
    out.copy(source_.data(), done, starts_[index]);
    RecordWriter(cells, 0).write(out, schema_.varying[index]);
    done = starts_[index + 1];
  }
  out.copy(source_.data(), done, starts_.back());
}

/// If `fixedIsDone`, `key` starts with the fixed fields.
[[gnu::noinline]] size_t CellCoder::encodeRest(const Value* cells, std::span<const Change> changes,
                                               uint8_t parts, bool fixedIsDone, uint64_t* key) {
  ++stamp_;
  WordWriter out(key, key + kLongestKey);
  if (fixedIsDone) {
    out.skip(starts_[0]);
  } else {
    out.field(1, 2);
    RecordWriter(cells, 0).write(out, schema_.fixed);
  }
  if ((parts & Effect::kVarying) != 0) {
    writeVarying(cells, changes, out);
  } else {
    out.copy(source_.data(), starts_[0], starts_.back());
  }
  const size_t longLabels = labels_.used();
  losesHold_ = false;
  if (parts >= Effect::kLabel) relabel(cells, changes);
  WordWriter rest = out;
  bool isRegular = true;
  if (parts >= Effect::kLinks || forest_.hasChanged()) {
    isRegular = writeNodes(cells, rest, parts >= Effect::kFamily);
    forest_.restore();
    labels_.forgetSince(longLabels);
  } else {
    rest.copy(source_.data(), starts_.back(), sourceEnd_);
  }
  return isRegular ? finish(rest, key) : 0;
}

}  // namespace pidmc::machine
