#include "storage/key_table.hpp"

#include <cstring>

namespace pidmc::storage {

size_t KeyTable::insert(uint64_t* rows, size_t count) {
  size_t added = 0;
  probe(rows, count, [&](size_t index, uint64_t* slot, auto width) {
    if (slot[0] != 0) return;
    copyRow(slot, rows + index * width, width);
    copyRow(rows + added++ * width, slot, width);
  });
  size_ += added;
  return added;
}

size_t KeyTable::overwrite(uint64_t* rows, size_t count) {
  size_t added = 0;
  withWidth(width_, [&](auto width) {
    uint64_t* slots[kLookAhead];
    for (size_t index = 0; index < count + kLookAhead; ++index) {
      uint64_t*& slot = slots[index % kLookAhead];
      if (index >= kLookAhead) {
        const uint64_t* const row = rows + (index - kLookAhead) * width;
        const bool isNew = !equalRows(slot, row, width);
        copyRow(slot, row, width);
        copyRow(rows + added * width, slot, width);
        added += isNew;
      }
      if (index >= count) continue;
      slot = memory_.data() + scaled(hashRow(rows + index * width, width), slots_) * width;
      __builtin_prefetch(slot, 1);
      if (width > 1) __builtin_prefetch(slot + width - 1, 1);
    }
  });
  size_ = slots_;
  return added;
}

void KeyTable::place(const uint64_t* rows, size_t count, uint32_t* slots) {
  probe(rows, count, [&](size_t index, uint64_t* slot, auto width) {
    size_ += slot[0] == 0;
    copyRow(slot, rows + index * width, width);
    slots[index] = static_cast<uint32_t>(static_cast<size_t>(slot - memory_.data()) / width);
  });
}

void KeyTable::grow(size_t slots) {
  KeyTable larger(slots, width_);
  // Slots are in the order of their hashes, so both tables are walked from front to back.
  withWidth(width_, [&](auto width) {
    const uint64_t* const end = memory_.data() + slots_ * width;
    for (const uint64_t* row = memory_.data(); row != end; row += width) {
      if (row[0] != 0) copyRow(larger.slotFor(row, hashRow(row, width), width), row, width);
    }
  });
  larger.size_ = size_;
  *this = std::move(larger);
}

void KeyTable::clear() {
  if (size_ != 0) std::memset(memory_.data(), 0, memory_.bytes());
  size_ = 0;
}

}  // namespace pidmc::storage
