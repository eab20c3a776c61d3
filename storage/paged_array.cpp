#include "storage/paged_array.hpp"

#include <cstring>

#include "storage/checksum.hpp"
#include "storage/shared_pool.hpp"

namespace pidmc::storage {
namespace {

/// On disk a page is followed by its checksum. A frame has room for that, and keeps cache-line alignment.
constexpr size_t kStoredPageBytes = kArrayPageBytes + sizeof(uint64_t);
constexpr size_t kFrameBytes = kArrayPageBytes + 64;
/// A step of a fixed point touches several arrays, which must not evict one another.
constexpr size_t kFewestFrames = 8;

}  // namespace

PagePool::PagePool(size_t bytes, std::string scratchDirectory)
    : frames_(std::max(kFewestFrames, bytes / kFrameBytes)), scratchDirectory_(std::move(scratchDirectory)) {
  memory_ = MappedMemory(frames_ * kFrameBytes);
}

char* PagePool::takeUnusedFrame() {
  if (!freeFrames_.empty()) {
    char* frame = freeFrames_.back();
    freeFrames_.pop_back();
    return frame;
  }
  return framesUsed_ < frames_ ? memory_.data<char>() + framesUsed_++ * kFrameBytes : nullptr;
}

char* PagePool::evictOldest(std::deque<Resident>& queue) {
  const auto [owner, page] = queue.front();
  owner->writeBack(page);
  queue.pop_front();
  return std::atomic_ref(owner->pages_[page].frame).exchange(nullptr);
}

char* PagePool::takeFrame() {
  if (char* const frame = takeUnusedFrame()) return frame;
  // Stored arrays are streamed and scratch arrays are used at random, so the stored ones make way first.
  return evictOldest(stored_.size() > frames_ / 4 || scratch_.empty() ? stored_ : scratch_);
}

PagedBytes::PagedBytes(PagePool& pool) : pool_(pool), stored_(false) { pool.scratchArrays_.insert(this); }

PagedBytes::PagedBytes(PagePool& pool, std::string path, uint64_t seed, SavedArray saved)
    : pool_(pool), path_(std::move(path)), seed_(seed), stored_(true), opened_(std::move(saved)) {
  const uint64_t fullPages = opened_.bytes / kArrayPageBytes;
  if (fullPages != 0 && !exists(path_)) throw DamagedFile(path_, "it is missing");
  if (opened_.tail.size() != opened_.bytes % kArrayPageBytes ||
      (fullPages != 0 && fileSize(path_) / kStoredPageBytes < fullPages)) {
    throw DamagedFile(path_, "it is cut short");
  }
  grow(opened_.bytes);
  for (size_t page = 0; page < fullPages; ++page) pages_[page].onDisk = true;
}

PagedBytes::~PagedBytes() {
  pool_.scratchArrays_.erase(this);
  std::erase_if(stored_ ? pool_.stored_ : pool_.scratch_, [&](const PagePool::Resident& resident) {
    if (resident.owner == this) pool_.freeFrames_.push_back(pages_[resident.page].frame);
    return resident.owner == this;
  });
}

char* PagedBytes::fault(size_t page) {
  if (pool_.shared_ != nullptr) return pool_.shared_->fault(*this, page);
  char* const frame = pool_.takeFrame();
  if (pages_[page].onDisk && !input_) input_.emplace(path_);
  fill(frame, page, pages_[page].onDisk);
  return adopt(frame, page);
}

void PagedBytes::fill(char* frame, size_t page, bool onDisk) const {
  if (onDisk) {
    input_.value().read(page * kStoredPageBytes, frame, kStoredPageBytes);
    const uint64_t sum = checksum(frame, kArrayPageBytes, seed_ + page);
    if (std::memcmp(frame + kArrayPageBytes, &sum, sizeof sum) != 0) {
      throw DamagedFile(path_, "page " + std::to_string(page) + " fails its checksum");
    }
  } else {
    std::memset(frame, 0, kArrayPageBytes);
    if (page == opened_.bytes / kArrayPageBytes) opened_.tail.copy(frame, opened_.tail.size());
  }
}

char* PagedBytes::adopt(char* frame, size_t page) {
  (stored_ ? pool_.stored_ : pool_.scratch_).push_back({this, page});
  std::atomic_ref(pages_[page].frame).store(frame, std::memory_order_release);
  return frame;
}

void PagedBytes::writeBack(size_t page) {
  PageState& state = pages_[page];
  if (!state.dirty) return;
  if (!output_ && stored_) output_.emplace(path_);
  if (!output_) {
    makeDirectory(pool_.scratchDirectory_);
    path_ = pool_.scratchDirectory_ + "/array-" + std::to_string(pool_.scratchFiles_++);
    output_.emplace(path_);
    input_.emplace(path_);
    removeTree(path_);  // Its space is freed when it is closed, however the process ends.
  }
  const uint64_t sum = checksum(state.frame, kArrayPageBytes, seed_ + page);
  std::memcpy(state.frame + kArrayPageBytes, &sum, sizeof sum);
  output_->write(page * kStoredPageBytes, {state.frame, kStoredPageBytes});
  state.dirty = false;
  state.onDisk = true;
}

SavedArray PagedBytes::save() {
  const uint64_t fullPages = bytes_ / kArrayPageBytes;
  SavedArray saved{bytes_, {}};
  if (bytes_ % kArrayPageBytes != 0)
    saved.tail.assign(read(fullPages * kArrayPageBytes), bytes_ % kArrayPageBytes);
  for (size_t page = opened_.bytes / kArrayPageBytes; page < fullPages; ++page) writeBack(page);
  if (output_) output_->sync();
  return saved;
}

}  // namespace pidmc::storage
