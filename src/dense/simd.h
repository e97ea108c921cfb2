// Kernels are written once over a vector width and compiled for each instruction set; the CPU picks at run
// time.
#pragma once

#include <type_traits>
#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

#include "dense/buffer.h"

namespace zolo::simd {

template <int N, class Real = double>
struct Lanes {
  static constexpr int count = N;
  /// The same register, filled with another type.
  template <class Other>
  using Of = Lanes<N * sizeof(Real) / sizeof(Other), Other>;
  // GCC ignores a dependent vector_size on an alias declaration.
  // NOLINTBEGIN(modernize-use-using)
  typedef Real Vector __attribute__((vector_size(N * sizeof(Real))));
  typedef Real InMemory __attribute__((vector_size(N * sizeof(Real)), aligned(sizeof(Real)), may_alias));
  // NOLINTEND(modernize-use-using)

  // Vectors go by reference: their calling convention depends on the instruction set.
  static void load(Vector& v, const Real* from) { v = *reinterpret_cast<const InMemory*>(from); }
  static void store(const Vector& v, Real* to) { *reinterpret_cast<InMemory*>(to) = v; }

  template <class V>  // GCC does not see a dependent Vector as one
  static double total(const V& v) {
    double sum = v[0];
    for (int k = 1; k < N; ++k) sum += v[k];
    return sum;
  }
};

#if defined(__x86_64__)
// `flatten` inlines the whole kernel, which is what compiles it for the wider target.
template <class Kernel>
[[gnu::target("avx512f,fma"), gnu::flatten]] void runAvx512(Kernel& kernel) {
  kernel(Lanes<8>{});
}

template <class Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] void runAvx2(Kernel& kernel) {
  kernel(Lanes<4>{});
}
#endif

/// Fill decays away from the diagonal, and in single precision it reaches numbers that processors handle
/// slowly. They are zeros on this thread while this object lives.
class FlushedDenormals : Pinned {
 public:
#if defined(__x86_64__)
  explicit FlushedDenormals(bool active) : saved_(_mm_getcsr()) {
    if (active) _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
  }
  ~FlushedDenormals() { _mm_setcsr(saved_); }

 private:
  unsigned saved_;
#else
  explicit FlushedDenormals(bool /*active*/) {}
  ~FlushedDenormals() {}  // NOLINT(modernize-use-equals-default): a trivial one would look unused
#endif
};

/// Calls action with `count`, from 1 to Most, as a constant.
template <int Most, class Action>
void withConstant(int count, Action action) {
  if (count >= Most) return action(std::integral_constant<int, Most>{});
  if constexpr (Most > 1) withConstant<Most - 1>(count, action);
}

/// Tests lower it, to run the kernels of older processors.
inline int laneLimit = 8;

/// Doubles in the widest vector of this CPU.
inline int widestLanes() {
#if defined(__x86_64__)
  if (laneLimit >= 8 && __builtin_cpu_supports("avx512f")) return 8;
  if (laneLimit >= 4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
  return 2;
}

/// Calls kernel(Lanes<widestLanes()>{}).
template <class Kernel>
void dispatch(Kernel kernel) {
#if defined(__x86_64__)
  if (widestLanes() == 8) return runAvx512(kernel);
  if (widestLanes() == 4) return runAvx2(kernel);
#endif
  kernel(Lanes<2>{});
}

}  // namespace zolo::simd
