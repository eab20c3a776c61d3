#pragma once

#include <algorithm>
#include <deque>
#include <optional>

#include "storage/disk.hpp"
#include "storage/mapped_memory.hpp"

// Arrays of any size within a fixed amount of memory. An array that fits in its pool never touches the disk
// unless it is saved. None of this is thread-safe.
namespace pidmc::storage {

class PagedBytes;

/// Part of the store format. Large enough to stream well, and small enough for a manifest to hold a few.
constexpr size_t kArrayPageBytes = size_t{1} << 16;

class PagePool {
 public:
  /// Scratch arrays spill into `scratchDirectory`, which is created when first needed.
  PagePool(size_t bytes, std::string scratchDirectory);

 private:
  friend class PagedBytes;
  struct Resident {
    PagedBytes* owner;
    size_t page;
  };

  char* takeFrame();

  MappedMemory memory_;
  size_t frames_, framesUsed_ = 0;
  std::vector<char*> freeFrames_;
  std::deque<Resident> stored_, scratch_;  ///< oldest first
  std::string scratchDirectory_;
  uint64_t scratchFiles_ = 0;
};

/// What a manifest needs to open an array again. The last, partial page is kept here rather than in the file,
/// so that appending never overwrites what a checkpoint relies on.
struct SavedArray {
  uint64_t bytes = 0;
  std::string tail;
};

class PagedBytes {
 public:
  /// A scratch array, gone when it is destroyed.
  explicit PagedBytes(PagePool& pool);
  /// A stored array, which may only be appended to.
  PagedBytes(PagePool& pool, std::string path, uint64_t seed, SavedArray saved);
  PagedBytes(const PagedBytes&) = delete;
  ~PagedBytes();

  uint64_t bytes() const { return bytes_; }

  /// Grows by zeros.
  [[gnu::always_inline]] void grow(uint64_t bytes) {
    bytes_ = bytes;
    if (bytes > pages_.size() * kArrayPageBytes)
      pages_.resize((bytes + kArrayPageBytes - 1) / kArrayPageBytes);
  }

  /// The pointers last until the pool's next page fault.
  [[gnu::always_inline]] const char* read(uint64_t offset) {
    const char* frame = pages_[offset / kArrayPageBytes].frame;
    return (frame != nullptr ? frame : fault(offset / kArrayPageBytes)) + offset % kArrayPageBytes;
  }
  [[gnu::always_inline]] char* write(uint64_t offset) {
    const char* at = read(offset);
    pages_[offset / kArrayPageBytes].dirty = true;
    return const_cast<char*>(at);
  }

  /// Makes a stored array durable.
  SavedArray save();

 private:
  friend class PagePool;
  struct PageState {
    char* frame = nullptr;
    bool dirty = false, onDisk = false;
  };

  char* fault(size_t page);
  void writeBack(size_t page);

  PagePool& pool_;
  std::string path_;
  uint64_t seed_ = 0;
  bool stored_;
  SavedArray opened_;
  uint64_t bytes_ = 0;
  std::vector<PageState> pages_;
  std::optional<InputFile> input_;
  std::optional<OverwriteFile> output_;
};

template <class Element>
class PagedArray {
 public:
  static_assert(kArrayPageBytes % sizeof(Element) == 0);

  explicit PagedArray(PagePool& pool, uint64_t size = 0) : bytes_(std::make_unique<PagedBytes>(pool)) {
    grow(size);
  }
  PagedArray(PagePool& pool, std::string path, uint64_t seed, SavedArray saved)
      : bytes_(std::make_unique<PagedBytes>(pool, std::move(path), seed, std::move(saved))) {}

  uint64_t size() const { return bytes_->bytes() / sizeof(Element); }
  [[gnu::always_inline]] void grow(uint64_t size) { bytes_->grow(size * sizeof(Element)); }

  [[gnu::always_inline]] Element operator[](uint64_t index) const {
    return *reinterpret_cast<const Element*>(bytes_->read(index * sizeof(Element)));
  }
  /// Use the reference before touching any other paged array.
  [[gnu::always_inline]] Element& modify(uint64_t index) {
    return *reinterpret_cast<Element*>(bytes_->write(index * sizeof(Element)));
  }

  [[gnu::always_inline]] void append(Element element) {
    grow(size() + 1);
    modify(size() - 1) = element;
  }

  void append(const Element* elements, size_t count) {
    uint64_t index = size();
    grow(index + count);
    for (size_t step = 0; count > 0; count -= step, index += step, elements += step) {
      step = withinPage(index, count);
      std::copy_n(elements, step, &modify(index));
    }
  }

  void copy(uint64_t index, size_t count, Element* into) const {
    for (size_t step = 0; count > 0; count -= step, index += step, into += step) {
      step = withinPage(index, count);
      std::copy_n(reinterpret_cast<const Element*>(bytes_->read(index * sizeof(Element))), step, into);
    }
  }

  SavedArray save() { return bytes_->save(); }

 private:
  static size_t withinPage(uint64_t index, size_t count) {
    constexpr size_t kPerPage = kArrayPageBytes / sizeof(Element);
    return std::min(count, kPerPage - index % kPerPage);
  }

  std::unique_ptr<PagedBytes> bytes_;
};

}  // namespace pidmc::storage
