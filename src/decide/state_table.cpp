#include "decide/state_table.hpp"

#include <utility>

namespace pidmc::deciding {
namespace {

uint32_t hashOfKey(std::string_view key) { return static_cast<uint32_t>(std::hash<std::string_view>()(key)); }

}  // namespace

size_t StateTable::slotFor(std::string_view key, uint32_t hash) const {
  size_t slot = hash & (slots_.size() - 1);
  while (slots_[slot].number != kVacant && (slots_[slot].hash != hash || (*this)[slots_[slot].number] != key))
    slot = (slot + 1) & (slots_.size() - 1);
  return slot;
}

std::optional<uint32_t> StateTable::find(std::string_view key) const {
  const uint32_t number = slots_[slotFor(key, hashOfKey(key))].number;
  return number == kVacant ? std::nullopt : std::optional(number);
}

std::pair<uint32_t, bool> StateTable::insert(std::string_view key) {
  if (2 * size() > slots_.size()) {
    for (const Entry entry : std::exchange(slots_, std::vector<Entry>(2 * slots_.size()))) {
      if (entry.number == kVacant) continue;
      size_t slot = entry.hash & (slots_.size() - 1);
      while (slots_[slot].number != kVacant) slot = (slot + 1) & (slots_.size() - 1);
      slots_[slot] = entry;
    }
  }
  const uint32_t hash = hashOfKey(key);
  Entry& entry = slots_[slotFor(key, hash)];
  if (entry.number != kVacant) return {entry.number, false};
  entry = {hash, static_cast<uint32_t>(size())};
  keys_.append(key);
  starts_.push_back(keys_.size());
  return {entry.number, true};
}

}  // namespace pidmc::deciding
