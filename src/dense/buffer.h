// Uninitialized, aligned storage for the large arrays: factors, bases and panels.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace zolo {

/// A base for objects that own a resource, or that others point to: they are neither copied nor moved.
struct Pinned {
  Pinned() = default;
  Pinned(const Pinned&) = delete;
  Pinned& operator=(const Pinned&) = delete;
};

inline constexpr std::size_t hugePage = std::size_t{2} << 20;

struct AlignedRelease {
  std::size_t bytes = 0;
  void operator()(void* memory) const noexcept;
};

using AlignedMemory = std::unique_ptr<void, AlignedRelease>;

/// Pages stay untouched, so capacity that is never used costs no physical memory.
AlignedMemory allocateAligned(std::size_t bytes);

/// The C library keeps freed arrays of up to 32 MB resident, where the larger ones that follow cannot use
/// them.
void returnFreedMemory();

void adviseHugePages(void* memory, std::size_t bytes);
/// Gives the physical memory of an array back to the system. It stays usable, with other contents.
void discardPages(void* memory, std::size_t bytes);

/// Reserves room in a large vector, in pages that are cheaper to fault in.
template <class T>
void reserveLarge(std::vector<T>& items, std::size_t size) {
  items.reserve(size);
  adviseHugePages(items.data(), size * sizeof(T));
}

template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t size) : memory_(allocateAligned(size * sizeof(T))), size_(size) {}

  [[nodiscard]] T* data() const { return static_cast<T*>(memory_.get()); }
  [[nodiscard]] std::size_t size() const { return memory_ ? size_ : 0; }

  /// Room for at least `size` items; contents are lost when it has to grow.
  T* reserve(std::size_t size) {
    if (size > this->size()) {
      memory_.reset();
      *this = Buffer(size);
    }
    return data();
  }

 private:
  AlignedMemory memory_;
  std::size_t size_ = 0;
};

}  // namespace zolo
