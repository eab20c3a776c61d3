#pragma once

#include <algorithm>
#include <atomic>
#include <deque>
#include <functional>
#include <optional>
#include <set>

#include "storage/disk.hpp"
#include "storage/mapped_memory.hpp"

// Arrays of any size within a fixed amount of memory. An array that fits in its pool never touches the disk
// unless it is saved. None of this is thread-safe, but for what a SharedPool allows.
namespace pidmc::storage {

class PagedBytes;
class SharedPool;

/// Part of the store format. Large enough to stream well, and small enough for a manifest to hold a few.
constexpr size_t kArrayPageBytes = size_t{1} << 16;

class PagePool {
 public:
  /// Scratch arrays spill into `scratchDirectory`, which is created when first needed.
  PagePool(size_t bytes, std::string scratchDirectory);

 private:
  friend class PagedBytes;
  friend class SharedPool;
  struct Resident {
    PagedBytes* owner;
    size_t page;
  };

  /// Null if there is none.
  char* takeUnusedFrame();
  static char* evictOldest(std::deque<Resident>& queue);
  char* takeFrame();

  MappedMemory memory_;
  size_t frames_, framesUsed_ = 0;
  std::vector<char*> freeFrames_;
  std::deque<Resident> stored_, scratch_;  ///< oldest first
  std::string scratchDirectory_;
  uint64_t scratchFiles_ = 0;
  std::set<const PagedBytes*> scratchArrays_;
  SharedPool* shared_ = nullptr;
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
    const char* frame =
        std::atomic_ref(pages_[offset / kArrayPageBytes].frame).load(std::memory_order_acquire);
    return (frame != nullptr ? frame : fault(offset / kArrayPageBytes)) + offset % kArrayPageBytes;
  }
  [[gnu::always_inline]] char* write(uint64_t offset) {
    const char* at = read(offset);
    if (const std::atomic_ref dirty(pages_[offset / kArrayPageBytes].dirty);
        !dirty.load(std::memory_order_relaxed))
      dirty.store(true, std::memory_order_relaxed);
    return const_cast<char*>(at);
  }

  /// Makes a stored array durable.
  SavedArray save();

 private:
  friend class PagePool;
  friend class SharedPool;
  struct PageState {
    char* frame = nullptr;
    bool dirty = false, onDisk = false;
  };

  char* fault(size_t page);
  void fill(char* frame, size_t page, bool onDisk) const;
  char* adopt(char* frame, size_t page);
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
  /// For an element that another thread may be changing.
  [[gnu::always_inline]] Element load(uint64_t index) const {
    return std::atomic_ref(
               *reinterpret_cast<Element*>(const_cast<char*>(bytes_->read(index * sizeof(Element)))))
        .load();
  }
  /// Throws DamagedFile for one that fails its checksum.
  void readEveryPage(const std::function<void()>& poll) const {
    for (uint64_t at = 0; at < bytes_->bytes(); at += kArrayPageBytes, poll()) bytes_->read(at);
  }
  /// Use the reference before touching any other paged array.
  [[gnu::always_inline]] Element& modify(uint64_t index) {
    return *reinterpret_cast<Element*>(bytes_->write(index * sizeof(Element)));
  }

  [[gnu::always_inline]] void append(Element element) {
    grow(size() + 1);
    modify(size() - 1) = element;
  }

  template <class Given>
  void append(const Given* elements, size_t count) {
    uint64_t index = size();
    grow(index + count);
    for (size_t step = 0; count > 0; count -= step, index += step, elements += step) {
      step = withinPage(index, count);
      std::transform(elements, elements + step, &modify(index),
                     [](Given given) { return static_cast<Element>(given); });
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
