#include "dense/buffer.h"

#include <sys/mman.h>

#include <new>

namespace zolo {

void AlignedRelease::operator()(void* memory) const noexcept {
  ::operator delete(memory, std::align_val_t(alignment));
}

AlignedMemory allocateAligned(std::size_t bytes) {
  constexpr std::size_t cacheLine = 64;
  constexpr std::size_t hugePage = std::size_t{2} << 20;
  const std::size_t alignment = bytes >= 2 * hugePage ? hugePage : cacheLine;
  AlignedMemory memory(::operator new(bytes, std::align_val_t(alignment)), AlignedRelease{alignment});
#ifdef MADV_HUGEPAGE
  // Each array is filled once, so faulting it in by small pages would cost as much as filling it.
  if (alignment == hugePage) madvise(memory.get(), bytes - bytes % hugePage, MADV_HUGEPAGE);
#endif
  return memory;
}

}  // namespace zolo
