// The one model of time and memory. It counts work in flops, bytes and messages, and never reads a clock, so
// the same input always gets the same route. docs/parallel.md has the fitted terms.
#pragma once

#include "factor/backend.h"
#include "plan/summary.h"

namespace zolo {

/// The Krylov basis that this many pairs usually need; fitted to the benchmark's cases.
inline constexpr double basisPerPair = 2.2;
inline int typicalBasis(int count, int width) { return static_cast<int>(basisPerPair * count) + 7 * width; }

/// The columns at which Lanczos restarts. Half as many again save under a tenth of the steps.
inline int lanczosBasis(int count, int width) {
  return std::max({2 * count + 6 * width, count + 10 * width, count + 40});
}

/// The Ritz vectors that LOBPCG carries for so many pairs. Those beyond set the rate of convergence, and it
/// takes more if they lie close. A filter needs fewer, since a higher degree makes up for a narrower gap.
inline int lobpcgWidth(int count, bool filter) {
  return roundUp(count + std::max(count / 5, filter ? 2 : 3), productPanel / 2);
}

/// The widest block for the copies of an eigenvalue. Wider ones leave room for too few steps.
inline constexpr int widestBlock = 64;

/// What a solve adds to a Krylov basis; see BothParts.
enum class Step { onePart, bothParts, realPole };

/// The columns by which a Krylov basis grows in a step.
struct KrylovBlock {
  int width = 0;
  Step step = Step::onePart;

  [[nodiscard]] bool bothParts() const { return step == Step::bothParts; }
  [[nodiscard]] int solves() const { return bothParts() ? width / 2 : width; }
  /// The columns that the basis needs beyond typicalBasis.
  [[nodiscard]] int extraBasis() const { return step == Step::realPole ? 8 * width : 0; }
};

inline constexpr KrylovBlock realPoleBlock{productPanel, Step::realPole};

/// A piece of work, summed over all the ranks that share it.
struct Cost {
  double flops = 0;     ///< of the dense kernels; slower work counts as the flops that take as long
  double bytes = 0;     ///< that come from memory
  double messages = 0;  ///< rounds of them, such as a reduction or an exchange of ghost rows
  double chain = 0;     ///< those of the flops that must follow one another
  double mostCores = infinity;
  double sent = 0;  ///< bytes in those messages
};

/// Times are seconds on the machine model, and memory is bytes on each rank.
class CostModel {
 public:
  /// The ranks of `workers` share each piece of work.
  CostModel(const PencilSize& size, const Resources& workers, BackendKind backend = BackendKind::supernodal);
  explicit CostModel(const Pencil& pencil) : CostModel(measure(pencil), {pencil.comm().size()}) {}

  [[nodiscard]] double seconds(const Cost& cost) const;

  [[nodiscard]] double ordering() const;
  [[nodiscard]] double realFactorization() const { return factorization_; }
  [[nodiscard]] double singleFactorization() const { return machine_.singleFactorization * factorization_; }
  /// A solve for a panel with the factor in single precision.
  [[nodiscard]] double singleSolve() const { return machine_.singleSolve * productPanel * solve_; }
  /// One degree of a polynomial.
  [[nodiscard]] double product(int columns) const;
  /// One cycle.
  [[nodiscard]] double multigrid(int columns) const;
  /// Without its preconditioner.
  [[nodiscard]] double lobpcgStep(int width) const;

  /// Whether updating A X and B X with a block is faster than forming them anew.
  [[nodiscard]] bool keepingProductsPays(int width) const;

  /// One Arnoldi step, when the basis has `size` columns.
  [[nodiscard]] double step(int size, KrylovBlock block) const;
  /// Steps between checks, which balances their cost against the steps wasted by noticing late.
  [[nodiscard]] int checkStride(int size, double stepCost) const;
  /// Shift-and-invert Lanczos for `count` pairs, with its certificate.
  [[nodiscard]] double lanczos(int count, int width) const;
  /// A slice of `count` pairs, with its count and its factorization.
  [[nodiscard]] double slice(int count, KrylovBlock block) const;
  /// The same with a polynomial of this degree, and with its certificate.
  [[nodiscard]] double peak(int count, int width, double degree) const;
  /// LAPACK for so many pairs, with their count.
  [[nodiscard]] double dense(int count) const;
  /// The count at which a slice costs the least per pair.
  [[nodiscard]] int bestSliceCount(KrylovBlock block) const;

  /// What a product with so many columns of these entries sends between ranks, summed over all of them.
  [[nodiscard]] double haloBytes(int columns, double entryBytes = sizeof(Scalar)) const {
    return size_.ghosts * columns * entryBytes;
  }
  /// What a solve sends for each column, summed likewise.
  [[nodiscard]] double solveTraffic() const;

  /// One copy of the entries, with its scales and the panel of its products.
  [[nodiscard]] double copyBytes() const;
  /// All copies on these ranks, and the ordering if there is one.
  [[nodiscard]] double pencilBytes() const;
  /// The factors of so many complex poles, or else one real factor. It includes their work space.
  [[nodiscard]] double factorBytes(int poles = 0) const;
  [[nodiscard]] double multigridBytes() const;
  [[nodiscard]] double columnBytes() const;
  [[nodiscard]] double lobpcgBytes(int width) const { return 4.0 * (width + productPanel) * columnBytes(); }
  /// The first rank holds A, B and twice as much for LAPACK's work.
  [[nodiscard]] double denseBytes() const { return 4.0 * sizeof(Scalar) * size_.rows * size_.rows; }

 private:
  /// In a complex build, the vectors of a real pencil still have two parts.
  [[nodiscard]] double scalarFlops() const { return size_.complex ? 4 : realsIn<Scalar>; }
  /// For so many operations on each row of the vectors, which read so many of its entries from memory.
  [[nodiscard]] double onRows(double flops, double entries) const;
  [[nodiscard]] double slice(int count, KrylovBlock block, int basis) const;
  /// One eigendecomposition of a projected matrix.
  [[nodiscard]] double check(int size) const;

  MachineModel machine_ = machine();
  PencilSize size_;
  Resources workers_;
  BackendKind backend_;
  double solve_, factorization_;          ///< at a real pole; the solve is for one column of a panel
  double poleSolve_, poleFactorization_;  ///< at a complex one, with the counts of its slice
};

}  // namespace zolo
