// An edit changes one path from a node to the root. On the way up, each node is written anew with one copy of
// the old child less and the new subtrees merged in. Children are sorted and lie side by side, so the runs
// that stay are copied as whole stretches of bits.
#include "machine/key_tree.hpp"

namespace pidmc::machine {
namespace {

uint64_t topBits(uint64_t word, unsigned length) { return word & ~uint64_t{0} << (64 - length); }

}  // namespace

KeyTree::KeyTree(const CellCoder& coder)
    : labels_(coder.labels()),
      tagBits_(coder.descent().tagBits()),
      isFlat_(coder.descent().isFlat()),
      hasWideFlag_(coder.schema().fixed.hasGuesses) {
  globalBits_ += hasWideFlag_ ? 1 : 0;
  for (const Field& field : coder.schema().fixed.fields) globalBits_ += field.width;
}

bool KeyTree::load(KeyView key) {
  key = trimmed(key);
  if (key.size() > kLongestKey || globalBits_ > 64 || (hasWideFlag_ && (key[0] >> 61 & 1) != 0)) return false;
  std::fill_n(std::ranges::copy(key, source_.begin()).out, 4, 0);
  sourceBits_ = static_cast<uint32_t>(64 * key.size());
  nodes_[0] = {.label = {topBits(key[0], globalBits_), globalBits_}, .copies = 1, .weight = 1};
  size_ = 1;
  pids_ = 0;
  uint32_t position = globalBits_;
  if (!readChildren(0, position)) return false;
  nodes_[0].end = position;
  nodes_[0].next = static_cast<uint16_t>(size_);
  return true;
}

bool KeyTree::readChildren(uint32_t parent, uint32_t& position) {
  // Keeps weights and populations from overflowing, whatever the bits say.
  constexpr uint32_t kMostPids = 1 << 12;
  while (position < sourceBits_ && wordAt(position) >> 63 != 0) {
    const uint64_t count = wordAt(position) << 1;
    const unsigned countBits = 2 * std::countl_zero(count | uint64_t{1} << 51) + 1;
    const uint32_t index = size_++, begin = position + 1 + countBits;
    const auto copies = static_cast<uint32_t>(count >> (64 - countBits));
    const uint64_t ahead = wordAt(begin + tagBits_);
    const unsigned length = labels_.lengthOf(ahead);
    const uint32_t weight = copies * nodes_[parent].weight;
    pids_ += weight;
    if (length == 0 || copies == 0 || pids_ > kMostPids || size_ == nodes_.size()) return false;
    Node& node = nodes_[index];
    // A whole Node would be built on the stack and copied, which stalls on its small fields.
    node.label.word = topBits(ahead, length);
    node.label.length = length;
    node.begin = begin;
    node.copies = copies;
    node.weight = weight;
    node.parent = static_cast<uint16_t>(parent);
    node.population = 0;
    node.tag = static_cast<uint8_t>((wordAt(begin) >> 1) >> (63 - tagBits_));
    nodes_[parent].population += copies;
    position = begin + tagBits_ + length;
    if (position < sourceBits_ && !isFlat_ && wordAt(position) >> 63 != 0) {
      if (!readChildren(index, position)) return false;
    } else {
      position += isFlat_ ? 0 : 1;
    }
    node.end = position;
    node.next = static_cast<uint16_t>(size_);
    if (position - begin <= 64) {
      node.code = topBits(wordAt(begin), position - begin);
      continue;
    }
    uint64_t hash = Forest::hashOfTop(node.label.word, node.tag);
    for (uint32_t child = index + 1; child < size_; child = nodes_[child].next) {
      for (uint32_t copy = 0; copy < nodes_[child].copies; ++copy)
        hash = Forest::withChild(hash, nodes_[child].code);
    }
    node.code = stirred(hash);
  }
  // Zeros at the end of a key are left off, and `source_` has only a few of them.
  return ++position < sourceBits_ + 128;
}

/// Of two with the same code.
inline bool KeyTree::isSame(const Subtree& added, const Node& run) const {
  if (added.length != run.end - run.begin) return false;
  for (uint32_t done = 0; added.length > 64 && done < added.length; done += 64) {
    if (added.words[done / 64] != topBits(wordAt(run.begin + done), std::min(64U, added.length - done)))
      return false;
  }
  return true;
}

/// Calls `visit(run, subtree, copies)` in the new order, with either an old run or an added subtree. Returns
/// false if two different subtrees have one hash.
template <class Visit>
[[gnu::always_inline]] inline bool KeyTree::mergeChildren(uint32_t parent, uint32_t replaced,
                                                          std::span<const Subtree> added,
                                                          const Visit& visit) const {
  const Subtree *next = added.data(), *const end = next + added.size();
  const auto takeEqual = [&] {
    const Subtree* const first = next;
    while (++next != end && next->code == first->code) continue;
    return static_cast<uint32_t>(next - first);
  };
  for (uint32_t child = parent + 1; child < nodes_[parent].next; child = nodes_[child].next) {
    const Node& run = nodes_[child];
    while (next != end && next->code < run.code) {
      const Subtree* const first = next;
      visit(nullptr, first, takeEqual());
    }
    uint32_t copies = run.copies - (child == replaced ? 1 : 0);
    if (next != end && next->code == run.code && copies != 0) {
      if (!isSame(*next, run)) return false;
      copies += takeEqual();
    }
    visit(&run, nullptr, copies);
  }
  while (next != end) {
    const Subtree* const first = next;
    visit(nullptr, first, takeEqual());
  }
  return true;
}

/// `added` carries the subtree that was just written to the level above, where it takes the place of a copy
/// of `replaced`. A level needs only the bits of the one below, so two buffers take turns.
size_t KeyTree::keyAfter(uint32_t node, std::span<const Edit> edits, const Bits* children, uint64_t* key) {
  std::array<Subtree, kMostNewChildren + 1> added;
  size_t count = 0;
  for (uint32_t level = 0, replaced = 0;; ++level) {
    const Node& old = nodes_[node];
    const Edit untouched{old.label};
    const Edit& edit = node == 0 ? edits.back() : level + 1 < edits.size() ? edits[level] : untouched;
    for (const Bits& child : std::span(children + edit.firstChild, children + edit.endChild)) {
      if (count != 0 && added[count - 1].length > 64 && added[count - 1].code == child.word) return 0;
      added[count++] = {child.word, child.length};
      if (count > 1 && added[count - 2].code > child.word) std::swap(added[count - 2], added[count - 1]);
    }
    const std::span<const Subtree> merged(added.data(), std::exchange(count, 0));
    const uint32_t leafLength = tagBits_ + edit.label.length + (isFlat_ ? 0 : 1);
    if (edit.label.length != 0 && node != 0 && old.population == 0 && merged.empty() && leafLength <= 64) {
      // Most steps change a leaf, which needs no writer.
      added[count++] = {(uint64_t{old.tag} << 1 << (63 - tagBits_)) | edit.label.word >> tagBits_,
                        leafLength};
    } else if (edit.label.length != 0) {
      // The one child of the root needs no hash to find its place, so it is written straight into the key.
      const bool isAlone = node != 0 && old.parent == 0 && nodes_[0].population == 1 &&
                           edits.back().firstChild == edits.back().endChild;
      uint64_t* const words = node == 0 || isAlone ? key : scratch_[level % 2].data();
      WordWriter out(words, words + 2 * kLongestKey);
      if (isAlone) {
        out.aligned(edits.back().label.word, edits.back().label.length);
        out.field(3, 2);
      }
      if (node != 0 && tagBits_ != 0) out.field(old.tag, tagBits_);
      out.aligned(edit.label.word, edit.label.length);
      // The bits from here on are yet to be copied, up to the first run that changes.
      uint32_t from = (node == 0 ? 0 : old.begin + tagBits_) + old.label.length, to = from;
      const bool isMerged = mergeChildren(
          node, replaced, merged,
          [&](const Node* run, const Subtree* subtree, uint32_t copies) __attribute__((always_inline)) {
            if (run != nullptr && copies == run->copies) {
              to = run->end;
              return;
            }
            out.copy(source_.data(), from, to);
            if (copies == 1) {
              out.field(3, 2);  // The same as below, for the usual case.
            } else if (copies != 0) {
              out.field(1, 1);
              out.gamma(copies);
            }
            if (run != nullptr) {
              from = copies != 0 ? run->begin : run->end;
              to = run->end;
              return;
            }
            from = to;
            if (subtree->length <= 64) return out.aligned(subtree->code, subtree->length);
            out.copy(subtree->words, 0, subtree->length);
          });
      if (!isMerged) return 0;
      out.copy(source_.data(), from, to);
      out.aligned(0, (node == 0 || !isFlat_ ? 1 : 0) + (isAlone ? 1 : 0));
      const auto length = static_cast<uint32_t>(out.bits());
      const size_t size = out.finish();
      if (words == key) return trimmed({key, size}).size();
      uint64_t code = words[0];
      if (length > 64) {
        code = Forest::hashOfTop(edit.label.word, old.tag);
        mergeChildren(node, replaced, merged, [&](const Node* run, const Subtree* subtree, uint32_t copies) {
          for (; copies > 0; --copies)
            code = Forest::withChild(code, run != nullptr ? run->code : subtree->code);
        });
        code = stirred(code);
      }
      added[count++] = {code, length, words};
    }
    replaced = std::exchange(node, old.parent);
  }
}

}  // namespace pidmc::machine
