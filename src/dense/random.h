// Reproducible random vectors: an entry depends on its global row and column only, not on the ranks.
#pragma once

#include <cstdint>

#include "dense/matrix.h"

namespace zolo {

class RandomColumns {
 public:
  explicit RandomColumns(std::uint64_t seed = 0) : nextColumn_(seed << 24) {}

  /// Fills with real numbers uniform in [-1,1); row 0 of `a` is global row `firstRow`.
  template <class T>
  void fill(View<T> a, int firstRow = 0) {
    forPieces(a, [&](int j, int begin, int end) {
      const std::uint64_t stream = mix(nextColumn_ + 1 + j);
      for (int i = begin; i < end; ++i) {
        a(i, j) = static_cast<double>(static_cast<std::int64_t>(mix(stream + firstRow + i))) * 0x1p-63;
      }
    });
    nextColumn_ += a.cols;
  }

  /// The SplitMix64 finalizer.
  static std::uint64_t mix(std::uint64_t x) {
    x *= 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
  }

 private:
  std::uint64_t nextColumn_;
};

}  // namespace zolo
