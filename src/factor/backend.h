// The interface between the pole-pair ST and the libraries that solve with A - shift B.
#pragma once

#include <memory>

#include "ranks/teams.h"

namespace zolo {

enum class BackendKind { supernodal, mumps, superlu, ksp };

const char* nameOf(BackendKind kind);
/// A back end is left out when PETSc lacks its library.
bool isBuilt(BackendKind kind);
void requireBuilt(BackendKind kind);

/// Of the squarest grid of so many ranks, which SuperLU_DIST works on.
inline int gridRows(int ranks) {
  int rows = static_cast<int>(std::sqrt(ranks));
  while (ranks % rows != 0) --rows;
  return rows;
}

/// A - shift B; for an infinite shift, B.
inline Combination shifted(Complex shift) {
  return std::isinf(shift.real()) ? Combination{0, 1} : Combination{1, -shift};
}

class Backend : Pinned {
 public:
  explicit Backend(std::shared_ptr<OrderedPencil> ordered) : ordered_(std::move(ordered)) {}
  virtual ~Backend() = default;

  /// False at a breakdown. Later calls reuse the analysis.
  [[nodiscard]] virtual bool factor(Complex shift) = 0;
  /// Solves in place. The adjoint is asked for only when the pencil is complex.
  virtual void solve(View<Complex> x, bool adjoint) = 0;

  /// The number of negative pivots. Only a back end for real shifts gives it.
  [[nodiscard]] virtual std::optional<int> negatives() const { return std::nullopt; }

  /// y = keep y + weight (A - shift B)^-1 b, or with the adjoint; a real y takes the real part.
  virtual void accumulate(bool adjoint, Complex weight, View<double> b, bool keep, View<double> y);
  virtual void accumulate(bool adjoint, Complex weight, View<Complex> b, bool keep, View<Complex> y);
  /// x = weight (A - shift B)^-1 x
  virtual void solveParts(Complex weight, SplitView x);

 protected:
  [[nodiscard]] OrderedPencil& ordered() const { return *ordered_; }
  [[nodiscard]] const Pencil& pencil() const { return ordered_->pencil(); }

 private:
  template <class Vectors>
  void accumulateByCopy(bool adjoint, Complex weight, Vectors b, bool keep, Vectors y);

  std::shared_ptr<OrderedPencil> ordered_;
  Matrix<Complex> work_;
};

std::unique_ptr<Backend> createSupernodalBackend(std::shared_ptr<OrderedPencil> ordered);
std::unique_ptr<Backend> createMumpsBackend(std::shared_ptr<OrderedPencil> ordered);
std::unique_ptr<Backend> createSuperluBackend(std::shared_ptr<OrderedPencil> ordered);
/// A back end for real shifts, whose factorization also gives the inertia.
std::unique_ptr<Backend> createHermitianBackend(std::shared_ptr<OrderedPencil> ordered, bool trySupernodal);
/// Its options take the owner's prefix and then "st_".
std::unique_ptr<Backend> createKspBackend(std::shared_ptr<OrderedPencil> ordered, PetscObject owner,
                                          double accuracy);

/// See LibraryNeeds.
double analyseByMumps(const OrderedPencil& ordered);
double analyseBySuperlu(const OrderedPencil& ordered);

/// Applies Pencil::inverse().
std::unique_ptr<Backend> createGivenBackend(std::shared_ptr<OrderedPencil> ordered);

/// Improves each solve of another back end by iterative refinement.
std::unique_ptr<Backend> withRefinement(std::shared_ptr<OrderedPencil> ordered,
                                        std::unique_ptr<Backend> plain, Complex shift);

/// The backward error of one solve with a random right-hand side, in the norm of the pencil's row weights.
double measureBackwardError(const Pencil& pencil, Backend& backend, Complex shift);

}  // namespace zolo
