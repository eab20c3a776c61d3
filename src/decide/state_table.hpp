#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace pidmc::deciding {

/// Numbers keys of any length from 0, exactly, in memory.
class StateTable {
 public:
  /// Its number, and whether it is new.
  std::pair<uint32_t, bool> insert(std::string_view key);
  std::optional<uint32_t> find(std::string_view key) const;
  /// Valid until the next insert().
  std::string_view operator[](uint32_t number) const {
    return std::string_view(keys_).substr(starts_[number], starts_[number + 1] - starts_[number]);
  }
  size_t size() const { return starts_.size() - 1; }

  /// Whether it could grow once more within `bytes`, if its user keeps `beside` bytes for each key.
  bool hasRoom(size_t bytes, size_t beside) const {
    return 3 * (keys_.size() + size() * (sizeof(size_t) + beside) + slots_.size() * sizeof(Entry)) < bytes &&
           size() < kMostKeys;
  }

 private:
  static constexpr size_t kMostKeys = size_t{1} << 30;
  static constexpr uint32_t kVacant = ~uint32_t{0};
  struct Entry {
    uint32_t hash = 0, number = kVacant;
  };

  size_t slotFor(std::string_view key, uint32_t hash) const;

  std::string keys_;
  std::vector<size_t> starts_{0};
  std::vector<Entry> slots_ = std::vector<Entry>(64);
};

}  // namespace pidmc::deciding
