#include "storage/mapped_memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <fstream>
#include <new>

namespace pidmc::storage {
namespace {

/// 2 MiB beside pages of 4 KiB, but 512 MiB beside those of 64 KiB. 0 if there are none.
size_t hugePageBytes() {
  static const size_t bytes = [] {
    size_t size = 0;
    std::ifstream("/sys/kernel/mm/transparent_hugepage/hpage_pmd_size") >> size;
    return size;
  }();
  return bytes;
}

}  // namespace

size_t pageBytes() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

MappedMemory::MappedMemory(size_t bytes) : bytes_(bytes) {
  if (bytes == 0) return;
  // Random access is much faster on huge pages, which need an aligned start.
  const size_t slack = bytes >= hugePageBytes() ? hugePageBytes() : 0;
  const size_t length = (bytes + pageBytes() - 1) / pageBytes() * pageBytes();
  void* mapped = mmap(nullptr, length + slack, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  data_ = mapped;
  if (slack == 0) return;
  const size_t skipped = (slack - reinterpret_cast<uintptr_t>(mapped) % slack) % slack;
  data_ = static_cast<char*>(mapped) + skipped;
  if (skipped != 0) munmap(mapped, skipped);
  munmap(data<char>() + length, slack - skipped);
  madvise(data_, length, MADV_HUGEPAGE);
}

MappedMemory::~MappedMemory() {
  if (data_ != nullptr) munmap(data_, bytes_);
}

}  // namespace pidmc::storage
