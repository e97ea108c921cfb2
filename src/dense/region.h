// All use of OpenMP: parallel regions that leave the program's own team as it was.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>

namespace zolo {

/// A region ends only when each member has had a core, and on a busy machine one of them waits a time slice
/// for that. This keeps account of the time that regions save over the caller alone. Times are in
/// nanoseconds.
class Savings {
 public:
  [[nodiscard]] bool allowRegion(std::int64_t now) const { return now >= aloneUntil_; }

  void note(std::int64_t work, std::int64_t start, std::int64_t end) {
    balance_ = std::min(balance_ + work - (end - start), mostBalance);
    if (balance_ < 0) aloneUntil_ = end + std::min(-pausePerLoss * std::exchange(balance_, 0), longestPause);
  }

 private:
  static constexpr std::int64_t mostBalance = 30000000;  // ten time slices: a rare delay changes nothing
  /// Trying again then costs a few per cent, and one long stall does not idle the other cores for long.
  static constexpr std::int64_t pausePerLoss = 30, longestPause = 10 * mostBalance;

  std::int64_t balance_ = mostBalance, aloneUntil_ = 0;
};

/// Calls work(member, members) on each of up to `threads` threads, of which the caller is the first. The work
/// must not throw. While other programs keep the cores so busy that regions lose time, the caller is the only
/// member.
void runRegion(int threads, const std::function<void(int, int)>& work);

/// Ends the threads that our regions started, and leaves the program its own.
void releaseThreads();

}  // namespace zolo
