// A model of time, from which the plan is chosen.
#pragma once

#include "factor/backend.h"

namespace zolo {

/// The Krylov basis that this many pairs usually need; fitted to the benchmark's cases.
inline constexpr double basisPerPair = 2.2;
inline int typicalBasis(int count, int width) { return static_cast<int>(basisPerPair * count) + 7 * width; }

/// The columns at which Lanczos restarts. Half as many again save under a tenth of the steps.
inline int lanczosBasis(int count, int width) { return std::max(2 * count + 6 * width, count + 10 * width); }

/// What a solve adds to a Krylov basis; see BothParts.
enum class Step { onePart, bothParts, realPole };

/// The columns by which a Krylov basis grows in a step.
struct KrylovBlock {
  int width = 0;
  Step step = Step::onePart;

  [[nodiscard]] bool bothParts() const { return step == Step::bothParts; }
  [[nodiscard]] int solves() const { return bothParts() ? width / 2 : width; }
  /// Beyond typicalBasis.
  [[nodiscard]] int extraBasis() const { return step == Step::realPole ? 8 * width : 0; }
};

inline constexpr KrylovBlock realPoleBlock{productPanel, Step::realPole};

/// Those that work on one factor.
struct Workers {
  int ranks;
  int nodeRanks = ranks;  ///< that draw on the same memory, with those of other partitions
};

/// Seconds on nominal cores.
class CostModel {
 public:
  CostModel(const OrderedPencil& ordered, BackendKind backend, Workers workers);

  /// One Arnoldi step, when the basis has `size` columns.
  [[nodiscard]] double step(int size, KrylovBlock block) const;
  [[nodiscard]] double realFactorization() const { return factorization_; }
  /// Of one column in a panel.
  [[nodiscard]] double realSolve() const { return solve_; }
  /// Shift-and-invert Lanczos for `count` pairs, with its certificate.
  [[nodiscard]] double lanczos(int count, int width) const;
  /// Steps between checks, which balances their cost against the steps wasted by noticing late.
  [[nodiscard]] int checkStride(int size, double stepCost) const;
  /// One eigendecomposition of a projected matrix.
  [[nodiscard]] double check(int size) const;
  /// A slice of `count` pairs, with its count and its factorization.
  [[nodiscard]] double slice(int count, KrylovBlock block) const;
  /// The count at which a slice costs the least per pair.
  [[nodiscard]] int bestSliceCount(KrylovBlock block) const;

 private:
  /// Of Lanczos with full reorthogonalization, at a real shift.
  [[nodiscard]] double realStep(int size, int width) const;

  /// For so many operations on each row of the vectors, which read so many of its entries from memory.
  [[nodiscard]] double onRows(double flops, double entries) const;

  MachineModel machine_ = machine();
  double rows_, cores_;
  double bandwidth_;  ///< these cores' part of their nodes'
  double solve_, factorization_;
};

}  // namespace zolo
