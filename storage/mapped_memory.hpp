#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

namespace pidmc::storage {

size_t pageBytes();

/// Zeroed memory straight from the kernel: resident only once touched, never beyond its last page, and given
/// back at once. The memory cap rests on all large buffers being of this kind.
class MappedMemory {
 public:
  MappedMemory() = default;
  explicit MappedMemory(size_t bytes);
  MappedMemory(MappedMemory&& other) noexcept { *this = std::move(other); }
  MappedMemory& operator=(MappedMemory&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~MappedMemory();

  template <class Element = uint64_t>
  Element* data() const {
    return static_cast<Element*>(data_);
  }
  size_t bytes() const { return bytes_; }

 private:
  void* data_ = nullptr;
  size_t bytes_ = 0;
};

}  // namespace pidmc::storage
