#include "petsc/reserve.h"

#include <atomic>
#include <cstdlib>

namespace zolo {
namespace {

constexpr std::size_t reserveBytes = std::size_t{64} << 20;  // never touched, so it takes no physical memory

std::atomic<void*> reserve = nullptr;
std::atomic<bool> spent = false;

void drawOnReserve() {
  if (Arena::flush()) return;
  void* const spare = reserve.exchange(nullptr);
  if (spare == nullptr) throw std::bad_alloc();
  std::free(spare);
  spent = true;
}

}  // namespace

MemoryReserve::MemoryReserve() : previous_(std::set_new_handler(drawOnReserve)) {
  if (reserve == nullptr) reserve = std::malloc(reserveBytes);
}

MemoryReserve::~MemoryReserve() {
  std::set_new_handler(previous_);
  if (previous_ == drawOnReserve) return;  // an outer one is still alive
  std::free(reserve.exchange(nullptr));
  spent = false;
}

void MemoryReserve::throwIfSpent() {
  if (spent.exchange(false)) throw std::bad_alloc();
}

}  // namespace zolo
