// Kernels are written once over a vector width and compiled for each instruction set; the CPU picks at run
// time.
#pragma once

#include <cstring>
#include <type_traits>
#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

#include "dense/buffer.h"
#include "dense/machine_model.h"

// Clang's `flatten` inlines one level of calls only, and would leave the rest compiled for the oldest
// processor.
#if defined(__clang__)
#define ZOLO_BEGIN_KERNELS \
  _Pragma("clang attribute push(__attribute__((always_inline)), apply_to = function)")
#define ZOLO_END_KERNELS _Pragma("clang attribute pop")
#else
#define ZOLO_BEGIN_KERNELS
#define ZOLO_END_KERNELS
#endif

namespace zolo::simd {

ZOLO_BEGIN_KERNELS

template <int N, class Real = double>
struct Lanes {
  static constexpr int count = N;
  static constexpr bool manyRegisters = N * sizeof(Real) == 64;  ///< 32 of them, not 16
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

  /// Keeps GCC from loading a vector again for each use.
  template <class V>
  static void hold([[maybe_unused]] V& v) {
#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(__clang__)
    if constexpr (manyRegisters) asm("" : "+v"(v));
#endif
  }

  template <class V>  // GCC does not see a dependent Vector as one
  static double total(const V& v) {
    if constexpr (N == 2) {
      return v[0] + v[1];
    } else {
      typename Lanes<N / 2, Real>::Vector low, high;
      std::memcpy(&low, &v, sizeof low);
      std::memcpy(&high, reinterpret_cast<const char*>(&v) + sizeof low, sizeof high);
      low += high;
      return Lanes<N / 2, Real>::total(low);
    }
  }
};

/// Calls action with `count`, from 1 to Most, as a constant.
template <int Most, class Action>
void withConstant(int count, Action action) {
  if (count >= Most) return action(std::integral_constant<int, Most>{});
  if constexpr (Most > 1) withConstant<Most - 1>(count, action);
}

ZOLO_END_KERNELS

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

/// Doubles in the widest vector of this CPU.
inline int widestLanes() {
#if defined(__x86_64__)
  if (machine().mostLanes >= 8 && __builtin_cpu_supports("avx512f")) return 8;
  if (machine().mostLanes >= 4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
  return 2;
}

/// Calls kernel(Lanes<lanes>{}).
template <class Kernel>
void dispatch(Kernel kernel, [[maybe_unused]] int lanes = widestLanes()) {
#if defined(__x86_64__)
  if (lanes == 8) return runAvx512(kernel);
  if (lanes == 4) return runAvx2(kernel);
#endif
  kernel(Lanes<2>{});
}

}  // namespace zolo::simd
