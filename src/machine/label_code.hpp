#pragma once

#include <array>

#include "base/hash_mask.hpp"
#include "machine/key_schema.hpp"
#include "machine/word_writer.hpp"
#include "model/token_counts.hpp"

namespace pidmc::machine {

/// A node's label, as it stands in a key. One of more than 64 bits is kept elsewhere, and has a hash for its
/// `key`.
struct Label {
  uint64_t key = 0;
  uint32_t length = 0;
  uint32_t start : 31 = 0;  ///< of a long one, in words
  uint32_t isHeld : 1 = 0;  ///< the node is active, whatever links there are

  bool isLong() const { return length > 64; }
};

/// Part of the store format.
inline uint64_t stirred(uint64_t value) {
  __extension__ using Wide = unsigned __int128;
  const Wide product = Wide{value ^ 0x2D358DCCAA6C78A5ULL} * 0x8BB84B93962EACC9ULL;
  return (static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64)) & keyHashMask;
}

/// The labels of nodes: from their cells, and back.
///
///     label = [number] [kind [point] record [record] [γ(number) γ(children + 1)]]
///
/// `number` is there if the plan lists usual labels. It counts those from 1, and only after 0 does the rest
/// follow. `kind` tells pids from the values of each symmetric type. `point` is 0 for a pid that has ended, 1
/// for a live thread of no process, and more for a control point.
class LabelCode {
 public:
  LabelCode(const CellMap& map, const KeySchema& schema, size_t longestKey);

  uint32_t kindOf(uint32_t node) const { return kindOf_[node]; }
  const uint64_t* words() const { return words_.data(); }
  /// Long labels that were made after `mark = used()` can be forgotten.
  size_t used() const { return used_; }
  void forgetSince(size_t mark) { used_ = mark; }

  Label labelOf(const Value* cells, uint32_t node);
  /// Of an inactive pid that stays as an ancestor: its entries are garbage.
  Label bareLabelOf(const Value* cells, uint32_t node);

  /// Starts on a key, whose labels then name the nodes of each kind in turn.
  void beginReading();
  /// Fills cells that are blank, and returns the node. Throws KeyError and NeedsRoom.
  uint32_t read(WordReader& in, Value* cells, TokenCounts& tokens, Label& label);
  /// The bits of the label of a pid with which `ahead` starts; 0 unless it has the length that most have.
  unsigned lengthOf(uint64_t ahead) const {
    if ((ahead >> 1) >> (63 - numberBits_) != 0) return numberBits_;
    const uint64_t word = ahead << numberBits_, point = word << kindBits_ >> (64 - pointBits_);
    const Form& shape = forms_[std::min(pidKind_ + point, forms_.size() - 1)];
    return shape.fitsWord && (word & shape.wideFlags) == 0 ? numberBits_ + shape.length : 0;
  }

  uint32_t lastNode() const { return lastNode_; }
  /// For cells that were filled in another way.
  void setLastNode(uint32_t node) { lastNode_ = node; }

 private:
  /// A field of a label that fits one word, `shift` bits from its end.
  struct Slot {
    Field field;
    unsigned shift;
    uint64_t mask;
  };
  struct PlainSlot {
    Address address, stride;
    unsigned shift;
    Value low;
    uint64_t limit;
  };
  /// The labels of one kind and point. Most have one length and fit a word, which takes neither a writer nor
  /// a look at the fields that are blank.
  struct Form {
    bool fitsWord = false;
    unsigned length = 0;
    uint64_t head = 0;
    uint64_t bits = 0, wideFlags = 0, holding = 0, neverBlank = 0;  ///< bits of the word
    std::vector<PlainSlot> plain;
    std::vector<Slot> others, all;
    std::vector<Field> constants;  ///< they have no bits, and are not blank
    std::array<uint8_t, 64> slotAt{};
  };
  struct Usual {
    uint64_t word = 0;
    uint32_t number = 0;
  };

  Form formOf(uint32_t kind, uint64_t point) const;
  size_t slotOf(uint64_t word) const;
  Label writtenOut(const Value* cells, uint32_t node, uint64_t point);
  Label readOut(WordReader& in, Value* cells, uint32_t node, uint64_t point, TokenCounts& tokens);
  Label keptAsLong(Label label, size_t size);
  uint32_t nextNode(uint64_t kind);

  const CellMap& map_;
  const KeySchema& schema_;
  const size_t longestKey_;
  const uint32_t pidKind_;
  const unsigned kindBits_, pointBits_, numberBits_;
  const bool keepsNumbers_;
  std::vector<uint32_t> kindOf_, nextOfKind_;
  uint32_t lastNode_ = 0;
  std::vector<Form> forms_;
  std::vector<Usual> usual_;  ///< a hash table
  std::vector<uint64_t> words_;
  std::vector<Value> bare_;
  size_t used_ = 0;
};

}  // namespace pidmc::machine
