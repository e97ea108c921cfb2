#include "dense/latch.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <chrono>
#include <climits>
#include <thread>

namespace zolo {

void Latch::wake() const { syscall(SYS_futex, &state_, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0); }

/// On a core of its own, a thread that yields is back at once. On a shared one it is back late, and sleeps.
void Latch::yieldUntilOpen() const {
  constexpr int polls = 500;                        // as long as a yield takes
  constexpr std::chrono::microseconds wakeful(50);  // as long as it takes to wake a sleeper
  for (int poll = 0; poll < polls; ++poll) {
    if (isOpen()) return;
  }
  const auto bedtime = std::chrono::steady_clock::now() + wakeful;
  while (!isOpen() && std::chrono::steady_clock::now() < bedtime) std::this_thread::yield();
  while (!isOpen()) {
    if (const int seen = state_.fetch_or(sleeping) | sleeping; seen > sleeping)
      syscall(SYS_futex, &state_, FUTEX_WAIT, seen, nullptr, nullptr, 0);
  }
}

}  // namespace zolo
