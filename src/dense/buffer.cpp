#include "dense/buffer.h"

#include <malloc.h>
#include <sys/mman.h>

#include <atomic>
#include <cstdint>
#include <mutex>
#include <new>
#include <utility>

namespace zolo {
namespace {

constexpr std::size_t cacheLine = 64;
/// From here on, a whole huge page is faulted in faster than the small ones that it replaces.
constexpr std::size_t largeArray = hugePage / 2;

/// The start of a resident huge page that a freed array has left.
struct SparePage {
  SparePage* next;
};

std::mutex guard;  // of the list
SparePage* sparePages = nullptr;
std::atomic<int> arenaUsers = 0;

SparePage* takeSparePage() {
  const std::lock_guard lock(guard);
  return sparePages == nullptr ? nullptr : std::exchange(sparePages, sparePages->next);
}

/// Straight from the system, since the C library would keep such an array resident after its release.
char* mapHugePages(std::size_t bytes) {
  void* room = nullptr;
  while ((room = mmap(nullptr, bytes + hugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
                      0)) == MAP_FAILED) {
    if (Arena::flush()) continue;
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

bool isResident(void* page) {
  unsigned char state = 0;
  return mincore(page, 1, &state) == 0 && (state & 1) != 0;
}

/// Last page first, so that they come out in their order, and the kernel joins their mappings again.
void keepResidentPages(char* memory, std::size_t bytes) {
  for (char* page = memory + bytes; page != memory;) {
    page -= hugePage;
    if (isResident(page)) {
      const std::lock_guard lock(guard);
      sparePages = new (page) SparePage{sparePages};
    } else {
      munmap(page, hugePage);
    }
  }
}

/// Arrays fill from their start. Only page tables move.
void moveInSparePages(char* memory, std::size_t bytes) {
  for (char* page = memory; page != memory + bytes; page += hugePage) {
    SparePage* const spare = takeSparePage();
    if (spare == nullptr) return;
    if (mremap(spare, hugePage, hugePage, MREMAP_MAYMOVE | MREMAP_FIXED, page) != MAP_FAILED) continue;
    munmap(spare, hugePage);
    throw std::bad_alloc();
  }
}

void adviseWholePages(void* memory, std::size_t bytes, int advice) {
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(memory) % hugePage;
  if (bytes >= skipped + hugePage)
    madvise(static_cast<char*>(memory) + skipped, (bytes - skipped) / hugePage * hugePage, advice);
}

}  // namespace

void adviseHugePages(void* memory, std::size_t bytes) { adviseWholePages(memory, bytes, MADV_HUGEPAGE); }

void discardPages(void* memory, std::size_t bytes) { adviseWholePages(memory, bytes, MADV_DONTNEED); }

Arena::Arena() { ++arenaUsers; }

Arena::~Arena() {
  if (--arenaUsers == 0) flush();
}

bool Arena::flush() {
  bool held = false;
  for (SparePage* spare = nullptr; (spare = takeSparePage()) != nullptr; held = true) munmap(spare, hugePage);
  return held;
}

void returnFreedMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void AlignedRelease::operator()(void* memory) const noexcept {
  if (bytes < largeArray) {
    ::operator delete(memory, std::align_val_t(cacheLine));
  } else if (arenaUsers > 0) {
    keepResidentPages(static_cast<char*>(memory), bytes);
  } else {
    munmap(memory, bytes);
  }
}

AlignedMemory allocateAligned(std::size_t bytes) {
  if (bytes < largeArray) return {::operator new(bytes, std::align_val_t(cacheLine)), AlignedRelease{bytes}};
  bytes += -bytes % hugePage;
  AlignedMemory memory(mapHugePages(bytes), AlignedRelease{bytes});
  moveInSparePages(static_cast<char*>(memory.get()), bytes);
  return memory;
}

}  // namespace zolo
