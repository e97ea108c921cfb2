// Processes that work on the same arrays. This base is a process alone.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>

#include "dense/buffer.h"

namespace zolo {

/// All calls but size() and rank() are collective.
class Peers : Pinned {
 public:
  virtual ~Peers() = default;

  [[nodiscard]] virtual int size() const { return 1; }
  [[nodiscard]] virtual int rank() const { return 0; }
  /// What one peer wrote before it, the others see after it.
  virtual void barrier() const {}
  /// Runs work that may throw on some peers only, and then throws on all.
  virtual void together(const std::function<void()>& work) const { work(); }
  [[nodiscard]] virtual std::size_t least(std::size_t value) const { return value; }
  [[nodiscard]] std::size_t fromFirst(std::size_t value) const {
    return least(rank() == 0 ? value : SIZE_MAX);
  }
  /// Uninitialized memory that all peers see. Each gives it up on its own.
  [[nodiscard]] virtual std::shared_ptr<void> allocate(std::size_t bytes) const {
    return allocateAligned(bytes);
  }
};

/// Like a pointer, a constant one still gives write access to its items.
template <class T>
class SharedArray {
 public:
  SharedArray() = default;
  SharedArray(const Peers& peers, std::size_t size)
      : items_(std::static_pointer_cast<T>(peers.allocate(size * sizeof(T)))), size_(size) {}

  /// A copy of the first peer's items.
  template <class Items, class = decltype(std::declval<Items>().begin())>
  SharedArray(const Peers& peers, const Items& items) : SharedArray(peers, peers.fromFirst(items.size())) {
    if (peers.rank() == 0) std::copy(items.begin(), items.end(), begin());
    peers.barrier();
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] T* data() const { return items_.get(); }
  [[nodiscard]] T* begin() const { return data(); }
  [[nodiscard]] T* end() const { return data() + size_; }
  T& operator[](std::size_t i) const { return data()[i]; }

 private:
  std::shared_ptr<T> items_;
  std::size_t size_ = 0;
};

}  // namespace zolo
