#include "storage/key_table.hpp"

#include <array>
#include <atomic>
#include <cstring>
#include <thread>

namespace pidmc::storage {
namespace {

/// Writes the row into the slot, unless another thread has been quicker. Its first word, which says that a
/// slot is taken, comes last.
template <class Width>
bool claim(uint64_t* slot, const uint64_t* row, Width width) {
  const std::atomic_ref first(slot[0]);
  if (uint64_t empty = 0; width == 1) return first.compare_exchange_strong(empty, row[0]);
  static std::array<std::atomic_flag, size_t{1} << 16> locks;
  std::atomic_flag& lock = locks[reinterpret_cast<uintptr_t>(slot) / sizeof(uint64_t) % locks.size()];
  while (lock.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
  const bool isFree = first.load(std::memory_order_relaxed) == 0;
  if (isFree) {
    std::copy(row + 1, row + width, slot + 1);
    first.store(row[0], std::memory_order_release);
  }
  lock.clear(std::memory_order_release);
  return isFree;
}

}  // namespace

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
  size_t added = 0;
  withWidth(width_, [&](auto width) {
    uint64_t* const table = memory_.data();
    for (size_t index = 0; index < count + kLookAhead; ++index) {
      if (index < count) {
        slots[index] = static_cast<uint32_t>(scaled(hashRow(rows + index * width, width), slots_));
        __builtin_prefetch(table + slots[index] * width);
      }
      if (index < kLookAhead) continue;
      const uint64_t* const row = rows + (index - kLookAhead) * width;
      for (uint32_t& slot = slots[index - kLookAhead];; slot = slot + 1 == slots_ ? 0 : slot + 1) {
        uint64_t* const there = table + slot * width;
        added += std::atomic_ref(there[0]).load(std::memory_order_acquire) == 0 && claim(there, row, width);
        if (std::atomic_ref(there[0]).load(std::memory_order_relaxed) == row[0] &&
            std::equal(row + 1, row + width, there + 1))
          break;
      }
    }
  });
  std::atomic_ref(size_).fetch_add(added, std::memory_order_relaxed);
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
