#include "dense/threads.h"

#include <dlfcn.h>
#include <omp.h>
#include <unistd.h>

#include <sched.h>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <string>
#include <utility>

namespace zolo {
namespace {

thread_local int available = 1, scopes = 0;
thread_local int blasThreadsOfHost = 0, blasScopes = 0;
/// Of the team that the program's own parallel regions left behind; 0 until the scope's first threaded work.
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

struct OpenBlas {
  int (*get)() = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
  void (*set)(int) = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  void* (*take)(int) = reinterpret_cast<void* (*)(int)>(dlsym(RTLD_DEFAULT, "blas_memory_alloc"));
  void (*giveBack)(void*) = reinterpret_cast<void (*)(void*)>(dlsym(RTLD_DEFAULT, "blas_memory_free"));
};

const OpenBlas& openBlas() {
  static const OpenBlas calls;
  return calls;
}

/// An OpenBLAS that is built on OpenMP would change the program's own setting too.
void setBlasThreads(int count) {
  if (openBlas().get() == count) return;
  const int ofProgram = omp_get_max_threads();
  openBlas().set(count);
  omp_set_num_threads(ofProgram);
}

/// Linux may wake a thread on the core of its waker, and leave the two there for a tenth of a second. So
/// threads that OpenMP does not bind keep off the caller's core; -1 gives them back what they had.
void keepOff([[maybe_unused]] int core) {
#ifdef __linux__
  thread_local int avoided = -1;
  thread_local cpu_set_t own;
  if (core == avoided || core >= CPU_SETSIZE || (avoided < 0 && sched_getaffinity(0, sizeof own, &own) != 0))
    return;
  cpu_set_t allowed = own;
  if (core >= 0 && CPU_COUNT(&own) >= omp_get_num_threads()) CPU_CLR(core, &allowed);
  sched_setaffinity(0, sizeof allowed, &allowed);
  avoided = core;
#endif
}

int coreToAvoid() {
#ifdef __linux__
  if (omp_get_proc_bind() == omp_proc_bind_false) return sched_getcpu();
#endif
  return -1;
}

/// One parallel region. ThreadSanitizer cannot see into the OpenMP runtime, so an atomic states its order.
class Region {
 public:
  Region(int count, const std::function<void(int)>& work) : work_(work), failures_(count), open_(0) {
    open_.store(count, std::memory_order_release);
  }

  [[gnu::noinline]] void run(int k) noexcept {
    (void)open_.load(std::memory_order_acquire);
    try {
      const MachineScope scope(model_);
      work_(k);
    } catch (...) {
      failures_[k] = std::current_exception();
    }
    open_.fetch_sub(1, std::memory_order_release);
  }

  void join() const {
    (void)open_.load(std::memory_order_acquire);
    for (const std::exception_ptr& failure : failures_) {
      if (failure) std::rethrow_exception(failure);
    }
  }

 private:
  const std::function<void(int)>& work_;
  const MachineModel& model_ = machine();
  std::vector<std::exception_ptr> failures_;
  std::atomic<int> open_;
};

/// The team is never smaller than the scope's or the program's, and its first `workers` do the work.
[[gnu::noinline]] __attribute__((no_sanitize("thread"))) void runTeam(Region* region, int count, int workers,
                                                                      int core) {
#pragma omp parallel num_threads(std::max(workers, teamOfHost)) firstprivate(region, count, workers, core)
  if (const int me = omp_get_thread_num(); me < workers) {
    if (me > 0) keepOff(core);
    for (int k = me; k < count; k += std::min(workers, omp_get_num_threads())) region->run(k);
  }
}

}  // namespace

int threadCount() { return available; }

bool claimBlasBuffers(int threads, double room) {
  constexpr double bufferBytes = 129 << 20;  // on x86-64; other processors take less
  static std::atomic<int> claimed = 0;       // OpenBLAS keeps them
  if (std::isinf(room) || threads <= claimed || openBlas().take == nullptr) return true;
  if ((threads - claimed) * bufferBytes > room) return false;
  std::vector<void*> buffers(threads);
  for (void*& buffer : buffers) buffer = openBlas().take(0);
  for (void* buffer : buffers) openBlas().giveBack(buffer);
  claimed = threads;
  return true;
}

BlasThreads::BlasThreads(int most) {
  if (openBlas().get == nullptr || openBlas().set == nullptr) return;
  saved_ = openBlas().get();
  if (blasScopes++ == 0) blasThreadsOfHost = saved_;
  setBlasThreads(std::min(most, blasThreadsOfHost));
}

BlasThreads::~BlasThreads() {
  if (saved_ == 0) return;
  --blasScopes;
  setBlasThreads(saved_);
}

ThreadScope::ThreadScope(int count) : saved_(std::exchange(available, count)) { ++scopes; }

/// Threads that we started must not outlast us: a child of fork() would wait for them forever.
ThreadScope::~ThreadScope() {
  if (teamOfHost > 0 && available > 1) runTeam(nullptr, 0, available, -1);
  available = saved_;
  if (--scopes > 0 || teamOfHost == 0) return;
  if (teamOfHost > 1) runTeam(nullptr, 0, 1, -1);
  if (std::exchange(teamOfHost, 0) == 1) omp_pause_resource_all(omp_pause_soft);
}

void onThreads(int count, const std::function<void(int)>& work) {
  if (count == 1 || available == 1) {
    for (int k = 0; k < count; ++k) work(k);
    return;
  }
  if (teamOfHost == 0) teamOfHost = sizeOfStandingTeam();
  Region region(count, work);
  const int team = std::exchange(available, 1);
  runTeam(&region, count, team, coreToAvoid());
  available = team;
  region.join();
}

RowPieces::RowPieces(int rows, double width) : rows_(rows), shares_(threadsFor(rows * width)) {
  constexpr int mostInShare = 5;   // the last two are a sixteenth each
  constexpr int fewestRows = 480;  // a strip of the tall products
  while (shares_ > 1 && inShare_ < mostInShare &&
         (rows / shares_ >> inShare_) >= std::max<double>(fewestRows, machine().threadGrain / 2 / width))
    ++inShare_;
}

int RowPieces::firstRow(int piece) const {
  constexpr int tile = 24;  // whole cache lines, and whole tiles of the skinny products
  const int share = piece / inShare_;
  const double position = share + 1 - std::ldexp(1.0, -(piece % inShare_));
  return piece == count() ? rows_ : static_cast<int>(rows_ * position / shares_) / tile * tile;
}

void RowPieces::run(const std::function<void(int, int, int)>& work) const {
  std::vector<std::atomic<int>> taken(shares_);
  onThreads(shares_, [&](int own) {
    for (int k = 0; k < shares_; ++k) {
      const int share = (own + k) % shares_;
      for (int next = 0; taken[share] < inShare_ && (next = taken[share]++) < inShare_;) {
        const int piece = share * inShare_ + next;
        work(piece, firstRow(piece), firstRow(piece + 1));
      }
    }
  });
}

void touchPages(void* memory, std::size_t bytes, bool evenAlone) {
  if ((available == 1 && !evenAlone) || bytes <= hugePage) return;
  constexpr std::size_t smallPage = 4096;
  const std::size_t before = reinterpret_cast<std::uintptr_t>(memory) % hugePage;
  std::atomic<std::size_t> next = 0;
  onThreads(available, [&](int /*thread*/) {
    for (std::size_t page = 0; (page = next.fetch_add(hugePage)) < before + bytes;) {
      for (std::size_t at = std::max(page, before); at < std::min(page + hugePage, before + bytes);
           at += smallPage)
        static_cast<char*>(memory)[at - before] = 0;
    }
  });
}

}  // namespace zolo
