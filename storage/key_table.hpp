#pragma once

#include "storage/mapped_memory.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {

/// An exact hash set of rows with linear probing, filled in batches so that cache misses overlap.
class KeyTable {
 public:
  /// Long beside the look-ahead, and short enough for its hashes to stand on the stack.
  static constexpr size_t kBatch = 512;

  KeyTable() = default;
  KeyTable(size_t slots, size_t width)
      : memory_(slots * width * sizeof(uint64_t)), slots_(slots), width_(width) {}

  size_t size() const { return size_; }
  size_t slots() const { return slots_; }
  size_t bytes() const { return memory_.bytes(); }

  /// Inserts at most kBatch rows, for which there must be room. Moves the new ones to the front of `rows`,
  /// and returns their number.
  size_t insert(uint64_t* rows, size_t count);

  /// The same for a table that is only ever used as a cache: a row has one slot, and evicts what is there.
  size_t overwrite(uint64_t* rows, size_t count);

  /// Inserts any number of rows, for which there must be room, and gives the slot of each. Several threads
  /// may do so at once.
  void place(const uint64_t* rows, size_t count, uint32_t* slots);

  /// Calls `found(index, slot)` for each of the rows that the table holds.
  template <class Found>
  void find(const uint64_t* rows, size_t count, const Found& found) const;

  template <class Visit>
  void forEach(size_t firstSlot, size_t endSlot, const Visit& visit) const {
    const uint64_t* const end = memory_.data() + endSlot * width_;
    for (const uint64_t* row = memory_.data() + firstSlot * width_; row != end; row += width_) {
      if (row[0] != 0) visit(row);
    }
  }

  void grow(size_t slots);
  void clear();

 private:
  /// About as many misses as a processor can have under way.
  static constexpr size_t kLookAhead = 32;

  template <class Width>
  uint64_t* slotFor(const uint64_t* row, uint64_t hash, Width width) const {
    uint64_t* const begin = memory_.data();
    uint64_t* slot = begin + scaled(hash, slots_) * width;
    while (slot[0] != 0 && !equalRows(slot, row, width)) {
      slot += width;
      if (slot == begin + slots_ * width) slot = begin;
    }
    return slot;
  }

  /// Calls `visit(index, slot, width)` with the slot that holds each row, or the empty one where it belongs.
  template <class Visit>
  void probe(const uint64_t* rows, size_t count, const Visit& visit) const {
    uint64_t hashes[kBatch];
    withWidth(width_, [&](auto width) {
      const auto prefetch = [&](size_t index) {
        hashes[index] = hashRow(rows + index * width, width);
        const uint64_t* slot = memory_.data() + scaled(hashes[index], slots_) * width;
        __builtin_prefetch(slot);
        // A probe looks at two or three slots, which may reach into the next cache line.
        __builtin_prefetch(slot + 2 * width);
      };
      for (size_t index = 0; index < count && index < kLookAhead; ++index) prefetch(index);
      for (size_t index = 0; index < count; ++index) {
        if (index + kLookAhead < count) prefetch(index + kLookAhead);
        visit(index, slotFor(rows + index * width, hashes[index], width), width);
      }
    });
  }

  MappedMemory memory_;
  size_t slots_ = 0, width_ = 0, size_ = 0;
};

template <class Found>
void KeyTable::find(const uint64_t* rows, size_t count, const Found& found) const {
  for (size_t done = 0; done < count; done += kBatch) {
    probe(rows + done * width_, count - done < kBatch ? count - done : kBatch,
          [&](size_t index, const uint64_t* slot, auto width) {
            if (slot[0] != 0) found(done + index, static_cast<size_t>(slot - memory_.data()) / width);
          });
  }
}

}  // namespace pidmc::storage
