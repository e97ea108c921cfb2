#include "dense/buffer.h"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <new>

namespace zolo {
namespace {

constexpr std::size_t cacheLine = 64;
/// From here on, a whole huge page is faulted in faster than the small ones that it replaces.
constexpr std::size_t largeArray = hugePage / 2;

/// Straight from the system, since the C library would keep such an array resident after its release.
char* mapHugePages(std::size_t bytes) {
  void* room = nullptr;
  while ((room = mmap(nullptr, bytes + hugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
                      0)) == MAP_FAILED) {
    // As operator new does, this lets the program's handler make room or give up.
    if (std::get_new_handler() == nullptr) throw std::bad_alloc();
    std::get_new_handler()();
  }
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(room) % hugePage;
  char* const memory = static_cast<char*>(room) + skipped;
  if (skipped > 0) munmap(room, skipped);
  munmap(memory + bytes, hugePage - skipped);
  adviseHugePages(memory, bytes);
  return memory;
}

void adviseWholePages(void* memory, std::size_t bytes, int advice) {
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(memory) % hugePage;
  if (bytes >= skipped + hugePage)
    madvise(static_cast<char*>(memory) + skipped, (bytes - skipped) / hugePage * hugePage, advice);
}

}  // namespace

void adviseHugePages(void* memory, std::size_t bytes) { adviseWholePages(memory, bytes, MADV_HUGEPAGE); }

void discardPages(void* memory, std::size_t bytes) { adviseWholePages(memory, bytes, MADV_DONTNEED); }

void returnFreedMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void AlignedRelease::operator()(void* memory) const noexcept {
  if (bytes < largeArray) {
    ::operator delete(memory, std::align_val_t(cacheLine));
  } else {
    munmap(memory, bytes);
  }
}

AlignedMemory allocateAligned(std::size_t bytes) {
  if (bytes < largeArray) return {::operator new(bytes, std::align_val_t(cacheLine)), AlignedRelease{bytes}};
  bytes += -bytes % hugePage;
  return {mapHugePages(bytes), AlignedRelease{bytes}};
}

}  // namespace zolo
