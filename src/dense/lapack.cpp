#include "dense/lapack.h"

#include <stdexcept>
#include <string>

// Trailing lengths are the hidden arguments of Fortran strings.
extern "C" {
using zolo::Complex;
using Length = std::size_t;
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*, const double*,
            const int*, const double*, const int*, const double*, double*, const int*, Length, Length);
void zgemm_(const char*, const char*, const int*, const int*, const int*, const Complex*, const Complex*,
            const int*, const Complex*, const int*, const Complex*, Complex*, const int*, Length, Length);
void ztrsm_(const char*, const char*, const char*, const char*, const int*, const int*, const Complex*,
            const Complex*, const int*, Complex*, const int*, Length, Length, Length, Length);
void dsyevd_(const char*, const char*, const int*, double*, const int*, double*, double*, const int*, int*,
             const int*, int*, Length, Length);
void zheevd_(const char*, const char*, const int*, Complex*, const int*, double*, Complex*, const int*,
             double*, const int*, int*, const int*, int*, Length, Length);
void dsyev_(const char*, const char*, const int*, double*, const int*, double*, double*, const int*, int*,
            Length, Length);
void zheev_(const char*, const char*, const int*, Complex*, const int*, double*, Complex*, const int*,
            double*, int*, Length, Length);
void dpotrf_(const char*, const int*, double*, const int*, int*, Length);
void zpotrf_(const char*, const int*, Complex*, const int*, int*, Length);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*, const double*,
            const double*, const int*, double*, const int*, Length, Length, Length, Length);
void dsygst_(const int*, const char*, const int*, double*, const int*, const double*, const int*, int*,
             Length);
void zhegst_(const int*, const char*, const int*, Complex*, const int*, Complex*, const int*, int*, Length);
void dsytrd_(const char*, const int*, double*, const int*, double*, double*, double*, double*, const int*,
             int*, Length);
void zhetrd_(const char*, const int*, Complex*, const int*, double*, double*, Complex*, Complex*, const int*,
             int*, Length);
void dormtr_(const char*, const char*, const char*, const int*, const int*, double*, const int*,
             const double*, double*, const int*, double*, const int*, int*, Length, Length, Length);
void zunmtr_(const char*, const char*, const char*, const int*, const int*, Complex*, const int*,
             const Complex*, Complex*, const int*, Complex*, const int*, int*, Length, Length, Length);
void dgesv_(const int*, const int*, double*, const int*, int*, double*, const int*, int*);
void dgeqrf_(const int*, const int*, double*, const int*, double*, double*, const int*, int*);
void zgeqrf_(const int*, const int*, Complex*, const int*, Complex*, Complex*, const int*, int*);
void dorgqr_(const int*, const int*, const int*, double*, const int*, const double*, double*, const int*,
             int*);
void zungqr_(const int*, const int*, const int*, Complex*, const int*, const Complex*, Complex*, const int*,
             int*);
}

namespace zolo {
namespace {

template <class T, class Real, class Cplx>
constexpr auto forScalar(Real real, Cplx complex) {
  if constexpr (isComplex<T>) {
    return complex;
  } else {
    return real;
  }
}

template <class T>
int leading(View<T> a) {
  return static_cast<int>(std::max<std::ptrdiff_t>(a.stride, 1));
}

bool isRealAbove(View<Complex> a) {
  for (int j = 0; j < a.cols; ++j) {
    if (std::any_of(a.column(j), a.column(j) + j, [](Complex z) { return z.imag() != 0; })) return false;
  }
  return true;
}

void requireSuccess(int info, const char* task) {
  if (info != 0)
    throw std::runtime_error(std::string("LAPACK failed in ") + task + ", info " + std::to_string(info));
}

}  // namespace

template <class T>
void gemm(double alpha, Op opA, View<T> a, Op opB, View<T> b, double beta, View<T> c) {
  if (c.rows == 0 || c.cols == 0) return;
  const int depth = opA == Op::plain ? a.cols : a.rows;
  if (depth == 0) return beta == 0 ? fill<T>(c, 0) : scale(c, beta);
  const char codeA = static_cast<char>(opA), codeB = static_cast<char>(opB);
  const int lda = leading(a), ldb = leading(b), ldc = leading(c);
  const T factor = alpha, keep = beta;
  constexpr double termsPerEntry = 20;  // BLAS sums about so many in the time that it takes to copy an entry
  const int shares = threadsFor(1.0 * realsIn<T> * realsIn<T> * c.rows * c.cols * depth / termsPerEntry);
  const auto multiplyShare = [&](int k) {
    const int first = firstRowOf(k, shares, c.cols), count = firstRowOf(k + 1, shares, c.cols) - first;
    forScalar<T>(dgemm_, zgemm_)(&codeA, &codeB, &c.rows, &count, &depth, &factor, a.data, &lda,
                                 opB == Op::plain ? b.column(first) : b.data + first, &ldb, &keep,
                                 c.column(first), &ldc, 1, 1);
  };
  shares == 1 ? multiplyShare(0) : onThreads(shares, multiplyShare);
}

template <class T>
std::vector<double> hermitianEigen(View<T> a) {
  const int n = a.rows;
  std::vector<double> values(n);
  if (n == 0) return values;
  for (int j = 0; j < n; ++j) {
    if (!std::all_of(a.column(j), a.column(j) + j + 1, [](T x) { return std::isfinite(magnitude(x)); }))
      throw NotFinite();
  }
  if constexpr (isComplex<T>) {
    if (isRealAbove(a)) {
      const auto real = Matrix<double>::copyOf(a);
      values = hermitianEigen<double>(real);
      copy<double>(real, a);
      return values;
    }
  } else if (threadsFor(2.0 * n * n) > 2) {  // two threads gain nothing, since the merges are serial
    if (std::vector<double> found = symmetricEigenInThreads(a); !found.empty()) return found;
  }
  // LAPACK's minimum, plus room for its blocked reductions.
  const int workSize = 2 * n * n + 134 * n + 4200, indexSize = 5 * n + 3;
  const Buffer<T> work(workSize);
  std::vector<int> indices(indexSize);
  const Buffer<double> realWork(isComplex<T> ? workSize : 0);
  // OpenBLAS's zgemv can read one stride past the end of a matrix row, so a spare column follows.
  const Matrix<T> padded = Matrix<T>::zeros(n, n + 1);
  const int ldp = leading(padded);
  int info = 0;
  copy(a, padded.columns(0, n));
  if constexpr (isComplex<T>) {
    zheevd_("V", "U", &n, padded.data, &ldp, values.data(), work.data(), &workSize, realWork.data(),
            &workSize, indices.data(), &indexSize, &info, 1, 1);
  } else {
    dsyevd_("V", "U", &n, padded.data, &ldp, values.data(), work.data(), &workSize, indices.data(),
            &indexSize, &info, 1, 1);
  }
  if (info > 0) {  // divide and conquer can fail on a cluster, where the slower QR iteration does not
    copy(a, padded.columns(0, n));
    if constexpr (isComplex<T>) {
      zheev_("V", "U", &n, padded.data, &ldp, values.data(), work.data(), &workSize, realWork.data(), &info,
             1, 1);
    } else {
      dsyev_("V", "U", &n, padded.data, &ldp, values.data(), work.data(), &workSize, &info, 1, 1);
    }
  }
  copy(padded.columns(0, n), a);
  requireSuccess(info, "a Hermitian eigendecomposition");
  return values;
}

template <class T>
Matrix<T> chosenEigenvectors(View<T> a, View<T> b, const Chooser& choose) {
  const int n = a.rows, lda = leading(a), ldb = leading(b), firstKind = 1;
  int info = 0;
  if (b.rows > 0) forScalar<T>(dpotrf_, zpotrf_)("L", &n, b.data, &ldb, &info, 1);
  if (info != 0) return {};
  if (b.rows > 0) forScalar<T>(dsygst_, zhegst_)(&firstKind, "L", &n, a.data, &lda, b.data, &ldb, &info, 1);

  const int workSize = 64 * n + 4200;  // for LAPACK's blocked reductions
  std::vector<double> diagonal(n), beside(n);
  std::vector<T> reflectors(n), work(workSize);
  forScalar<T>(dsytrd_, zhetrd_)("L", &n, a.data, &lda, diagonal.data(), beside.data(), reflectors.data(),
                                 work.data(), &workSize, &info, 1);
  const auto isFinite = [](double entry) { return std::isfinite(entry); };
  if (!std::all_of(diagonal.begin(), diagonal.end(), isFinite) ||
      !std::all_of(beside.begin(), beside.end(), isFinite))
    return {};
  // The merges take entries of about 1 for granted.
  double norm = std::numeric_limits<double>::min();
  for (int j = 0; j < n; ++j) norm = std::max({norm, std::abs(diagonal[j]), std::abs(beside[j])});
  for (int j = 0; j < n; ++j)
    std::tie(diagonal[j], beside[j]) = std::pair(diagonal[j] / norm, beside[j] / norm);
  const auto ofTridiagonal = Matrix<double>::zeros(n, n);
  std::vector<int> order(n);
  if (!tridiagonalEigen(diagonal.data(), beside.data(), ofTridiagonal, order.data())) return {};

  std::vector<double> values(n);
  for (int j = 0; j < n; ++j) values[j] = norm * diagonal[--order[j]];
  const std::vector<int> chosen = choose(values);
  Matrix<T> vectors(n, sizeOf(chosen));
  for (int j = 0; j < vectors.cols; ++j)
    copy(ofTridiagonal.columns(order[chosen[j]], 1), vectors.columns(j, 1));
  const int ldv = leading(vectors);
  const T one = 1;
  forScalar<T>(dormtr_, zunmtr_)("L", "L", "N", &n, &vectors.cols, a.data, &lda, reflectors.data(),
                                 vectors.data, &ldv, work.data(), &workSize, &info, 1, 1, 1);
  if (b.rows > 0)
    forScalar<T>(dtrsm_, ztrsm_)("L", "L", "C", "N", &n, &vectors.cols, &one, b.data, &ldb, vectors.data,
                                 &ldv, 1, 1, 1, 1);
  return vectors;
}

template <class T>
Matrix<T> factorQr(View<T> a) {
  Matrix<T> q = Matrix<T>::identity(a.rows);
  const int reflectors = std::min(a.rows, a.cols);
  if (reflectors == 0) return q;
  const int lda = leading(a), ldq = leading(q), workSize = 64 * std::max(a.rows, a.cols);
  std::vector<T> tau(reflectors), work(workSize);
  int info = 0;
  forScalar<T>(dgeqrf_, zgeqrf_)(&a.rows, &a.cols, a.data, &lda, tau.data(), work.data(), &workSize, &info);
  requireSuccess(info, "a QR factorization");
  copy(a.columns(0, reflectors), q.columns(0, reflectors));
  forScalar<T>(dorgqr_, zungqr_)(&a.rows, &a.rows, &reflectors, q.data, &ldq, tau.data(), work.data(),
                                 &workSize, &info);
  requireSuccess(info, "a QR factorization");
  for (int j = 0; j < reflectors; ++j) fill<T>(a.block(j + 1, j, a.rows - j - 1, 1), 0);
  return q;
}

bool solveSquare(View<double> a, View<double> b) {
  const int lda = leading(a), ldb = leading(b);
  std::vector<int> pivots(a.rows + 1);
  int info = 0;
  dgesv_(&a.rows, &b.cols, a.data, &lda, pivots.data(), b.data, &ldb, &info);
  return info == 0;
}

void solveUpper(View<Complex> r, View<Complex> b) {
  if (b.rows == 0 || b.cols == 0) return;
  const int ldr = leading(r), ldb = leading(b);
  const Complex one = 1;
  ztrsm_("L", "U", "N", "N", &b.rows, &b.cols, &one, r.data, &ldr, b.data, &ldb, 1, 1, 1, 1);
}

template void gemm(double, Op, View<double>, Op, View<double>, double, View<double>);
template void gemm(double, Op, View<Complex>, Op, View<Complex>, double, View<Complex>);
template std::vector<double> hermitianEigen(View<double>);
template std::vector<double> hermitianEigen(View<Complex>);
template Matrix<double> chosenEigenvectors(View<double>, View<double>, const Chooser&);
template Matrix<Complex> chosenEigenvectors(View<Complex>, View<Complex>, const Chooser&);
template Matrix<double> factorQr(View<double>);
template Matrix<Complex> factorQr(View<Complex>);

}  // namespace zolo
