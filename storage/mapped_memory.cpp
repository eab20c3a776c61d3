#include "storage/mapped_memory.hpp"

#include <sys/mman.h>

#include <new>

namespace pidmc::storage {

MappedMemory::MappedMemory(size_t bytes) : bytes_(bytes) {
  if (bytes == 0) return;
  constexpr size_t kPage = size_t{4} << 10;
  constexpr size_t kHugePage = size_t{2} << 20;
  // Random access is much faster on huge pages, which need an aligned start.
  const size_t slack = bytes >= kHugePage ? kHugePage : 0;
  const size_t length = (bytes + kPage - 1) / kPage * kPage;
  void* mapped = mmap(nullptr, length + slack, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  data_ = mapped;
  if (slack == 0) return;
  const size_t skipped = (kHugePage - reinterpret_cast<uintptr_t>(mapped) % kHugePage) % kHugePage;
  data_ = static_cast<char*>(mapped) + skipped;
  if (skipped != 0) munmap(mapped, skipped);
  munmap(data<char>() + length, slack - skipped);
  madvise(data_, length, MADV_HUGEPAGE);
}

MappedMemory::~MappedMemory() {
  if (data_ != nullptr) munmap(data_, bytes_);
}

}  // namespace pidmc::storage
