#include "dense/blas_threads.h"

#include <dlfcn.h>
#include <omp.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <filesystem>

namespace zolo {
namespace {

template <class Function>
Function* lookUp(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

struct Library {
  int (*count)();  ///< null if it is not loaded
  /// Returns what restores the setting.
  int (*change)(int threads);
};

/// An OpenBLAS that is built on OpenMP would change the program's own setting too.
int changeOpenBlas(int threads) {
  static const auto get = lookUp<int()>("openblas_get_num_threads");
  static const auto set = lookUp<void(int)>("openblas_set_num_threads");
  const int before = get(), ofProgram = omp_get_max_threads();
  set(threads);
  omp_set_num_threads(ofProgram);
  return before;
}

/// Its integers have 32 or 64 bits, and travel in one register either way.
int changeBlis(int threads) {
  static const auto get = lookUp<int()>("bli_thread_get_num_threads");
  static const auto set = lookUp<void(std::int64_t)>("bli_thread_set_num_threads");
  const int before = get();
  set(threads);
  return before;
}

const std::array<Library, BlasThreads::libraries>& known() {
  static const std::array<Library, BlasThreads::libraries> all{
      {{lookUp<int()>("openblas_get_num_threads"), changeOpenBlas},
       {lookUp<int()>("bli_thread_get_num_threads"), changeBlis},
       {lookUp<int()>("MKL_Get_Max_Threads"), lookUp<int(int)>("MKL_Set_Num_Threads_Local")}}};
  return all;
}

thread_local int serialScopes = 0;
thread_local std::array<int, BlasThreads::libraries> ofProgram{};

}  // namespace

const std::string& blasFile() {
  static const std::string file = [] {
    Dl_info owner{};
    std::error_code ignored;
    const bool found = dladdr(dlsym(RTLD_DEFAULT, "dgemm_"), &owner) != 0;
    return found ? std::filesystem::canonical(owner.dli_fname, ignored).string() : "";
  }();
  return file;
}

int threadsOfHiddenBlas(const std::string& file) {
  if (file.find("blis-pthread/libblas") == std::string::npos) return 1;
  for (const char* name : {"BLIS_NUM_THREADS", "OMP_NUM_THREADS"}) {
    if (const char* value = std::getenv(name))
      return static_cast<int>(std::max(std::strtol(value, nullptr, 10), 1L));
  }
  return 1;
}

BlasThreads::BlasThreads(int most) {
  for (int k = 0; k < libraries; ++k) {
    const Library& library = known()[k];
    const int now = library.count == nullptr ? 1 : std::max(library.count(), 1);
    if (serialScopes == 0) ofProgram[k] = now;
    const int wanted = std::min(most, ofProgram[k]);
    saved_[k] = wanted == now ? -1 : library.change(wanted);
  }
  ++serialScopes;
}

BlasThreads::~BlasThreads() {
  --serialScopes;
  for (int k = 0; k < libraries; ++k) {
    if (saved_[k] >= 0) known()[k].change(saved_[k]);
  }
}

}  // namespace zolo
