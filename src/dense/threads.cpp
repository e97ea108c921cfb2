#include "dense/threads.h"

#include <dlfcn.h>
#include <omp.h>
#include <sys/stat.h>

#include <atomic>
#include <exception>
#include <utility>

namespace zolo {
namespace {

thread_local int available = 1, scopes = 0;
thread_local long threadsOfHost = 0;  ///< before this scope's first threaded work; 0 until then
thread_local int blasThreadsOfHost = 0, blasScopes = 0;

/// Linux gives this folder a link for each thread. Elsewhere the result is constant.
long threadsInProcess() {
  struct stat folder {};
  return stat("/proc/self/task", &folder) == 0 ? static_cast<long>(folder.st_nlink) : 1;
}

struct OpenBlas {
  int (*get)() = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
  void (*set)(int) = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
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

/// One parallel region. ThreadSanitizer cannot see into the OpenMP runtime, so an atomic states its order.
class Region {
 public:
  Region(int count, const std::function<void(int)>& work) : work_(work), failures_(count), open_(0) {
    open_.store(count, std::memory_order_release);
  }

  [[gnu::noinline]] void run(int k) noexcept {
    (void)open_.load(std::memory_order_acquire);
    try {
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
  std::vector<std::exception_ptr> failures_;
  std::atomic<int> open_;
};

/// The team always has the scope's size, since the runtime ends threads that a smaller one leaves out.
[[gnu::noinline]] __attribute__((no_sanitize("thread"))) void fork(Region* region, int count, int team) {
#pragma omp parallel for schedule(static, 1) num_threads(team) firstprivate(region, count)
  for (int k = 0; k < count; ++k) region->run(k);
}

}  // namespace

int threadCount() { return available; }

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
  available = saved_;
  if (--scopes > 0 || threadsOfHost == 0) return;
  if (threadsInProcess() > std::exchange(threadsOfHost, 0)) omp_pause_resource_all(omp_pause_soft);
}

void onThreads(int count, const std::function<void(int)>& work) {
  if (count == 1 || available == 1) {
    for (int k = 0; k < count; ++k) work(k);
    return;
  }
  if (threadsOfHost == 0) threadsOfHost = threadsInProcess();
  Region region(count, work);
  const int team = std::exchange(available, 1);
  fork(&region, count, team);
  available = team;
  region.join();
}

}  // namespace zolo
