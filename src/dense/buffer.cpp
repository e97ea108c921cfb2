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

constexpr std::size_t cacheLine = 64, hugePage = std::size_t{2} << 20, largeArray = hugePage;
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

std::align_val_t alignmentFor(std::size_t bytes) {
  return std::align_val_t(bytes >= largeArray ? hugePage : cacheLine);
}

void release(Spare& spare) {
  if (spare.memory != nullptr) ::operator delete(spare.memory, alignmentFor(spare.bytes));
  spare = {};
}

}  // namespace

void adviseHugePages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(memory) % hugePage;
  if (bytes >= skipped + hugePage)
    madvise(static_cast<char*>(memory) + skipped, (bytes - skipped) / hugePage * hugePage, MADV_HUGEPAGE);
#endif
}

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
  AlignedMemory memory(::operator new(bytes, alignmentFor(bytes)), AlignedRelease{bytes});
  if (bytes >= largeArray) adviseHugePages(memory.get(), bytes);
  return memory;
}

}  // namespace zolo
