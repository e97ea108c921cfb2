// Column-major dense matrices: a borrowed View, and a Matrix that owns its storage.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <numeric>
#include <type_traits>
#include <utility>
#include <vector>

#include "dense/buffer.h"
#include "dense/threads.h"

namespace zolo {

using Complex = std::complex<double>;
using SingleComplex = std::complex<float>;

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

template <class T>
inline constexpr bool isComplex = std::is_same_v<T, Complex> || std::is_same_v<T, SingleComplex>;

template <class T>
inline constexpr bool isSingle = std::is_same_v<T, float> || std::is_same_v<T, SingleComplex>;

template <class T>
using RealOf = std::conditional_t<isSingle<T>, float, double>;

/// Real numbers that one T occupies.
template <class T>
inline constexpr int realsIn = isComplex<T> ? 2 : 1;

inline float conjugate(float x) { return x; }
inline double conjugate(double x) { return x; }
inline SingleComplex conjugate(SingleComplex z) { return std::conj(z); }
inline Complex conjugate(Complex z) { return std::conj(z); }
inline double squared(double x) { return x * x; }
inline double squared(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

/// |z| to within a factor of sqrt(2), cheaply and without overflow.
inline double magnitude(double x) { return std::abs(x); }
inline double magnitude(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

/// The real part of conj(x) y.
inline double realDot(double x, double y) { return x * y; }
inline double realDot(Complex x, Complex y) { return x.real() * y.real() + x.imag() * y.imag(); }

/// z itself, or its real part when T is real.
template <class T>
T narrowTo(Complex z) {
  if constexpr (isComplex<T>) {
    return T(z);
  } else {
    return static_cast<T>(z.real());
  }
}

template <class Container>
int sizeOf(const Container& items) {
  return static_cast<int>(items.size());
}

template <class T>
void append(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

inline int roundUp(int value, int multiple) { return (value + multiple - 1) / multiple * multiple; }

/// Like a pointer, a constant View still gives write access to its entries.
template <class T>
struct View {
  T* data = nullptr;
  int rows = 0;
  int cols = 0;
  std::ptrdiff_t stride = 1;

  T& operator()(int i, int j) const { return data[i + j * stride]; }
  void set(int i, int j, T entry) const { (*this)(i, j) = entry; }
  [[nodiscard]] T* column(int j) const { return data + j * stride; }
  [[nodiscard]] View block(int row, int col, int height, int width) const {
    return {data + row + col * stride, height, width, stride};
  }
  [[nodiscard]] View columns(int first, int count) const { return block(0, first, rows, count); }
  [[nodiscard]] View rowRange(int first, int count) const { return block(first, 0, count, cols); }
};

template <class T>
View<T> asColumn(std::vector<T>& entries) {
  return {entries.data(), sizeOf(entries), 1, std::max(1, sizeOf(entries))};
}

/// The same entries, as twice as many real rows.
inline View<double> asReal(View<Complex> x) {
  return {reinterpret_cast<double*>(x.data), 2 * x.rows, x.cols, 2 * x.stride};
}

/// A complex matrix as two real ones.
struct SplitView {
  View<double> re, im;
  int rows = re.rows, cols = re.cols;

  /// The real parts are the left half of the columns.
  static SplitView halvesOf(View<double> x) {
    return {x.columns(0, x.cols / 2), x.columns(x.cols / 2, x.cols / 2)};
  }
  [[nodiscard]] SplitView block(int row, int col, int height, int width) const {
    return {re.block(row, col, height, width), im.block(row, col, height, width)};
  }
  [[nodiscard]] Complex operator()(int i, int j) const { return {re(i, j), im(i, j)}; }
  void set(int i, int j, Complex z) const {
    re(i, j) = z.real();
    im(i, j) = z.imag();
  }
};

/// Calls visit(j, begin, end) on pieces of the columns, in threads if they are large.
template <class T, class Visit>
void forPieces(View<T> a, Visit visit) {
  forRows(a.rows, a.cols, [&](int begin, int end) {
    for (int j = 0; j < a.cols; ++j) visit(j, begin, end);
  });
}

/// The same with visit(i, j) on each entry.
template <class T, class Visit>
void forEntries(View<T> a, Visit visit) {
  forPieces(a, [&](int j, int begin, int end) {
    const Visit local = visit;  // what it holds by value then stays in registers
    for (int i = begin; i < end; ++i) local(i, j);
  });
}

template <class T>
void fill(View<T> a, T value) {
  forPieces(a, [&](int j, int begin, int end) { std::fill(a.column(j) + begin, a.column(j) + end, value); });
}

/// Copies entries; complex ones lose their imaginary part in a real target.
template <class From, class To>
void copy(View<From> from, View<To> to) {
  forPieces(from, [&](int j, int begin, int end) {
    if constexpr (isComplex<From> && !isComplex<To>) {
      std::transform(from.column(j) + begin, from.column(j) + end, to.column(j) + begin, narrowTo<To>);
    } else {
      std::copy(from.column(j) + begin, from.column(j) + end, to.column(j) + begin);
    }
  });
}

/// y += factor x
template <class T, class Factor>
void addScaled(Factor factor, View<T> x, View<T> y) {
  forEntries(x, [=](int i, int j) { y(i, j) += factor * x(i, j); });
}

template <class T, class Factor>
void scale(View<T> a, Factor factor) {
  forEntries(a, [=](int i, int j) { a(i, j) *= factor; });
}

/// Row i is multiplied by factors[i].
template <class T>
void scaleRows(View<T> a, const double* factors) {
  forEntries(a, [=](int i, int j) { a(i, j) *= factors[i]; });
}

template <class T>
void conjugateEntries(View<T> a) {
  forEntries(a, [=](int i, int j) { a(i, j) = conjugate(a(i, j)); });
}

/// The sum of term(i) for i < count, in independent partial sums that the compiler can vectorize.
template <class Term>
double sumOver(int count, Term term) {
  constexpr int parts = 8;
  std::array<double, parts> sums{};
  const int whole = count - count % parts;
  for (int i = 0; i < whole; i += parts) {
    for (int k = 0; k < parts; ++k) sums[k] += term(i + k);
  }
  for (int i = whole; i < count; ++i) sums[i - whole] += term(i);
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// The real part of x^H y, summed over the columns.
template <class T>
double realDot(View<T> x, View<T> y) {
  return sumRows(x.rows, x.cols, [&](int begin, int end) {
    double sum = 0;
    for (int j = 0; j < x.cols; ++j) {
      sum += sumOver(end - begin, [u = x.column(j) + begin, v = y.column(j) + begin](int i) {
        return realDot(u[i], v[i]);
      });
    }
    return sum;
  });
}

template <class T>
double frobeniusNorm(View<T> a) {
  return std::sqrt(realDot(a, a));
}

template <class T>
class Matrix : public View<T> {
 public:
  Matrix() = default;
  /// Entries are left uninitialized.
  Matrix(int height, int width) { reshape(height, width); }
  Matrix(const Matrix&) = delete;
  Matrix(Matrix&& other) noexcept { swap(other); }
  Matrix& operator=(const Matrix&) = delete;
  Matrix& operator=(Matrix&& other) noexcept {
    Matrix taken(std::move(other));
    swap(taken);
    return *this;
  }
  ~Matrix() = default;

  static Matrix zeros(int height, int width) {
    Matrix result(height, width);
    fill<T>(result, 0);
    return result;
  }

  static Matrix identity(int size) {
    Matrix result = zeros(size, size);
    for (int i = 0; i < size; ++i) result(i, i) = 1;
    return result;
  }

  template <class From>
  static Matrix copyOf(View<From> source) {
    Matrix result(source.rows, source.cols);
    copy(source, View<T>(result));
    return result;
  }

  /// Reuses the storage when it is large enough; entries are unspecified afterwards.
  View<T> reshape(int height, int width) {
    const std::ptrdiff_t padded = paddedStride(height);
    View<T>::operator=({});
    View<T>::operator=({storage_.reserve(std::max<std::size_t>(padded * width, 1)), height, width, padded});
    return *this;
  }

  /// Gives back the physical memory beyond the columns in use.
  void trim() const {
    const std::size_t used = this->stride * this->cols;
    if (used < storage_.size()) discardPages(storage_.data() + used, (storage_.size() - used) * sizeof(T));
  }

 private:
  /// Long columns start on a cache line, and never a whole number of pages apart.
  static std::ptrdiff_t paddedStride(int height) {
    if (height < 256) return std::max(height, 1);
    return roundUp(height, 16) + 8;
  }

  void swap(Matrix& other) noexcept {
    std::swap<View<T>>(*this, other);
    std::swap(storage_, other.storage_);
  }

  Buffer<T> storage_;
};

/// Column j of `to` becomes column indices[j] of `from`.
template <class T>
void copyColumns(View<T> from, const std::vector<int>& indices, View<T> to) {
  forPieces(to, [&](int j, int begin, int end) {
    std::copy(from.column(indices[j]) + begin, from.column(indices[j]) + end, to.column(j) + begin);
  });
}

template <class T>
Matrix<T> selectColumns(View<T> a, const std::vector<int>& indices) {
  Matrix<T> result(a.rows, sizeOf(indices));
  copyColumns<T>(a, indices, result);
  return result;
}

template <class T>
Matrix<T> adjointOf(View<T> a) {
  Matrix<T> result(a.cols, a.rows);
  for (int j = 0; j < a.cols; ++j) {
    for (int i = 0; i < a.rows; ++i) result(j, i) = conjugate(a(i, j));
  }
  return result;
}

}  // namespace zolo
