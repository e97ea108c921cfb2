#include <dlfcn.h>
#include <gtest/gtest.h>
#include <omp.h>

#include "dense/threads.h"

// These stand in for BLIS and MKL, which keep a setting for each calling thread.
namespace {
constexpr int ofProgram = 8;
thread_local int blisThreads = ofProgram, mklOverride = 0;
}  // namespace

// NOLINTBEGIN(readability-identifier-naming,misc-use-internal-linkage): the libraries' own names
extern "C" {
[[gnu::visibility("default")]] int bli_thread_get_num_threads() { return blisThreads; }
[[gnu::visibility("default")]] void bli_thread_set_num_threads(long count) {
  blisThreads = static_cast<int>(count);
}
[[gnu::visibility("default")]] int MKL_Get_Max_Threads() { return mklOverride > 0 ? mklOverride : ofProgram; }
[[gnu::visibility("default")]] int MKL_Set_Num_Threads_Local(int count) {
  return std::exchange(mklOverride, count);
}
}
// NOLINTEND(readability-identifier-naming,misc-use-internal-linkage)

namespace zolo {
namespace {

TEST(Blas, BlisAndMklAreSerialOnEachThreadAndThenAsTheyWere) {
  {
    const ThreadScope scope(3);
    onThreads(3,
              [](int /*k*/) { EXPECT_EQ(std::pair(blisThreads, MKL_Get_Max_Threads()), std::pair(1, 1)); });
    const BlasThreads forLibrary(3);
    EXPECT_EQ(std::pair(blisThreads, MKL_Get_Max_Threads()), std::pair(3, 3));
  }
  EXPECT_EQ(std::pair(blisThreads, mklOverride), std::pair(ofProgram, 0));
}

TEST(Blas, AnotherLibraryGetsNoMoreOpenMpThreadsThanTheRankHas) {
  const int before = omp_get_max_threads();
  omp_set_num_threads(ofProgram);
  {
    const ThreadScope scope(3);
    const LibraryThreads threads;
    EXPECT_EQ(omp_get_max_threads(), 3);
  }
  EXPECT_EQ(omp_get_max_threads(), ofProgram);
  omp_set_num_threads(before);
}

TEST(Blas, TheThreadsOfDebiansBlisAreReadFromTheEnvironment) {
  setenv("BLIS_NUM_THREADS", "6", 1);
  EXPECT_EQ(threadsOfHiddenBlas("/usr/lib/blis-pthread/libblas.so.3"), 6);
  EXPECT_EQ(threadsOfHiddenBlas("/usr/lib/openblas-pthread/libblas.so.3"), 1);
  unsetenv("BLIS_NUM_THREADS");
  EXPECT_NE(blasFile(), "");
}

TEST(Blas, OpenBlasIsSerialMeanwhileAndThenAsItWas) {
  const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
  const auto set = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  if (get == nullptr) GTEST_SKIP() << "This BLAS is not OpenBLAS";
  const int saved = get();
  set(2);
  const int before = get();
  {
    const ThreadScope scope(4);
    EXPECT_EQ(get(), 1);
    const BlasThreads forLibrary(4);
    EXPECT_EQ(get(), before);
  }
  EXPECT_EQ(get(), before);
  set(saved);
}

}  // namespace
}  // namespace zolo
