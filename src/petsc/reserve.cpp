#include "petsc/reserve.h"

#include <cstdlib>
#include <utility>

namespace zolo {
namespace {

constexpr std::size_t reserveBytes = std::size_t{64} << 20;  // never touched, so it takes no physical memory

void* reserve = nullptr;
bool spent = false;

void drawOnReserve() {
  if (reserve == nullptr) throw std::bad_alloc();
  std::free(std::exchange(reserve, nullptr));
  spent = true;
}

}  // namespace

MemoryReserve::MemoryReserve() : previous_(std::set_new_handler(drawOnReserve)) {
  if (reserve == nullptr) reserve = std::malloc(reserveBytes);
}

MemoryReserve::~MemoryReserve() {
  std::set_new_handler(previous_);
  if (previous_ == drawOnReserve) return;  // an outer one is still alive
  std::free(std::exchange(reserve, nullptr));
  spent = false;
}

void MemoryReserve::throwIfSpent() {
  if (std::exchange(spent, false)) throw std::bad_alloc();
}

}  // namespace zolo
