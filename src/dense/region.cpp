#include "dense/region.h"

#include <omp.h>
#include <unistd.h>

#include <atomic>
#include <ctime>
#include <filesystem>
#include <string>
#include <vector>

#include "dense/blas_threads.h"

namespace zolo {
namespace {

/// Of the team that the program's own parallel regions left behind; 0 until our first region.
thread_local int teamOfHost = 0;

/// GCC's runtime keeps one team for the calling thread, and ends the members that a region leaves out, with
/// their threadprivate data. A region that has room for every thread of the process ends none, and shows
/// them.
__attribute__((no_sanitize("thread"))) int sizeOfStandingTeam() {
  std::vector<std::string> standing;
  std::error_code ignored;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task", ignored))
    standing.push_back(task.path().filename());
  int members = 1;
#pragma omp parallel num_threads(std::max <std::size_t>(standing.size(), 1)) reduction(max : members)
  if (std::count(standing.begin(), standing.end(), std::to_string(gettid())) > 0)
    members = omp_get_thread_num() + 1;
  return members;
}

std::int64_t nanoseconds(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return now.tv_sec * std::int64_t{1000000000} + now.tv_nsec;
}

thread_local Savings savings;

/// ThreadSanitizer cannot see into the OpenMP runtime, so an atomic states the order of a region.
class Region {
 public:
  explicit Region(const std::function<void(int, int)>& work) : work_(work) {
    spent_.store(0, std::memory_order_release);
  }

  [[gnu::noinline]] void run(int member, int members) noexcept {
    (void)spent_.load(std::memory_order_acquire);
    const std::int64_t start = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    {
      const BlasThreads serial(1);
      work_(member, members);
    }
    spent_.fetch_add(nanoseconds(CLOCK_THREAD_CPUTIME_ID) - start, std::memory_order_release);
  }

  /// Returns the members' time on their cores.
  [[nodiscard]] std::int64_t join() const { return spent_.load(std::memory_order_acquire); }

 private:
  const std::function<void(int, int)>& work_;
  std::atomic<std::int64_t> spent_;
};

/// The team is never smaller than the program's, and its first `threads` do the work.
[[gnu::noinline]] __attribute__((no_sanitize("thread"))) void runTeam(Region* region, int threads) {
#pragma omp parallel num_threads(std::max(threads, teamOfHost)) firstprivate(region, threads)
  if (const int me = omp_get_thread_num(); me < threads && region != nullptr)
    region->run(me, std::min(threads, omp_get_num_threads()));
}

}  // namespace

void runRegion(int threads, const std::function<void(int, int)>& work) {
  if (teamOfHost == 0) teamOfHost = sizeOfStandingTeam();
  const std::int64_t start = nanoseconds(CLOCK_MONOTONIC);
  if (!savings.allowRegion(start)) return work(0, 1);
  Region region(work);
  runTeam(&region, threads);
  const std::int64_t spent = region.join();
  savings.note(spent, start, nanoseconds(CLOCK_MONOTONIC));
}

/// Threads that we started must not outlast us: a child of fork() would wait for them forever.
void releaseThreads() {
  if (teamOfHost == 0) return;
  savings = {};
  if (teamOfHost > 1) runTeam(nullptr, 1);
  if (std::exchange(teamOfHost, 0) == 1) omp_pause_resource_all(omp_pause_soft);
}

}  // namespace zolo
