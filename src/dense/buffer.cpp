#include "dense/buffer.h"

#include <sys/mman.h>
#if __has_include(<malloc.h>)
#include <malloc.h>
#endif
#include <algorithm>
#include <array>
#include <cstdint>
#include <new>
#include <utility>

namespace zolo {
namespace {

constexpr std::size_t cacheLine = 64;
/// From here on, a whole huge page is faulted in faster than the small ones that it replaces.
constexpr std::size_t largeArray = hugePage / 2;
/// A factor in single precision may take the place of one in double. Smaller arrays stay longer, and must fit
/// better.
constexpr std::size_t factorBytes = std::size_t{32} << 20;
std::size_t loosestFit(std::size_t bytes) { return bytes >= factorBytes ? 3 * bytes : bytes + bytes / 4; }

struct Spare {
  void* memory = nullptr;
  std::size_t bytes = 0;
};

thread_local std::array<Spare, 8> spares;  // a step of a solve has about as many work arrays
thread_local int cacheUsers = 0;

bool smaller(const Spare& x, const Spare& y) { return x.bytes < y.bytes; }

/// Straight from the system, since the C library would keep such an array resident after its release.
void* mapHugePages(std::size_t bytes) {
  void* room = nullptr;
  while ((room = mmap(nullptr, bytes + hugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
                      0)) == MAP_FAILED) {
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

void release(Spare& spare) {
  if (spare.bytes >= largeArray) {
    munmap(spare.memory, spare.bytes);
  } else if (spare.memory != nullptr) {
    ::operator delete(spare.memory, std::align_val_t(cacheLine));
  }
  spare = {};
}

void adviseWholePages(void* memory, std::size_t bytes, int advice) {
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(memory) % hugePage;
  if (bytes >= skipped + hugePage)
    madvise(static_cast<char*>(memory) + skipped, (bytes - skipped) / hugePage * hugePage, advice);
}

}  // namespace

void adviseHugePages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  adviseWholePages(memory, bytes, MADV_HUGEPAGE);
#endif
}

void discardPages(void* memory, std::size_t bytes) { adviseWholePages(memory, bytes, MADV_DONTNEED); }

BufferCache::BufferCache() { ++cacheUsers; }

BufferCache::~BufferCache() {
  if (--cacheUsers == 0) flush();
}

void BufferCache::flush() {
  for (Spare& spare : spares) release(spare);
}

void returnFreedMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void AlignedRelease::operator()(void* memory) const noexcept {
  Spare freed{memory, bytes};
  if (cacheUsers > 0 && bytes >= largeArray) {
    Spare& smallest = *std::min_element(spares.begin(), spares.end(), smaller);
    if (smaller(smallest, freed)) std::swap(smallest, freed);
  }
  release(freed);
}

AlignedMemory allocateAligned(std::size_t bytes) {
  if (bytes >= largeArray) {
    bytes += -bytes % hugePage;
    std::sort(spares.begin(), spares.end(), smaller);
    for (Spare& spare : spares) {
      if (spare.bytes < bytes || spare.bytes > loosestFit(bytes)) continue;
      const Spare taken = std::exchange(spare, {});
      return {taken.memory, AlignedRelease{taken.bytes}};
    }
    // As much goes back as is taken, so that the cache does not raise the peak.
    std::size_t freed = 0;
    for (auto spare = spares.rbegin(); spare != spares.rend() && freed < bytes; ++spare) {
      freed += spare->bytes;
      release(*spare);
    }
  }
  return {bytes >= largeArray ? mapHugePages(bytes) : ::operator new(bytes, std::align_val_t(cacheLine)),
          AlignedRelease{bytes}};
}

}  // namespace zolo
