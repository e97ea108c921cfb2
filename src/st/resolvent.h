// The ST type "polepair": w (A - sigma B)^-1 + conj(w) (A - conj(sigma) B)^-1, the resolvent at one pole and
// its conjugate. The sum is real for a real pencil, so the type exists in real builds too. A real pole is its
// own conjugate, and costs one Hermitian factorization and one solve.
#pragma once

#include <memory>

#include "factor/backend.h"
#include "petsc/methods.h"
#include "zolotarev/design.h"

namespace zolo {

class Resolvent {
 public:
  static constexpr const char* typeName = "polepair";
  static constexpr const char* methodName = "STResolventState_C";

  explicit Resolvent(ST st) : st_(st) {}

  static void registerType();
  /// An ST on the pencil's ranks, whose options take the parent's prefix and then "eps_zolo_st_".
  static OwnedST create(PetscObject parent, std::shared_ptr<OrderedPencil> ordered, BackendKind kind);
  static Resolvent& of(ST st);

  /// Calls STSetUp, which factorizes, then refines or falls back to MUMPS if the backward error exceeds
  /// `accuracy`. False when the shifted matrix is singular.
  [[nodiscard]] bool setPole(const zolotarev::Pole& pole, double accuracy);
  /// Refines from now on.
  void refine();

  enum class Mode {
    replace,  ///< y is the ST times b
    add,      ///< that is added to y
    /// For a real pencil, the ST is the real part of W = 2 w (A - sigma B)^-1. This takes y = W y for a
    /// complex y, whose real parts are the left half of the columns and whose imaginary parts the right.
    bothParts
  };
  /// Calls STApplyMat.
  void solve(Mode mode, Block b, Block y);

  [[nodiscard]] const zolotarev::Pole& pole() const { return pole_; }
  [[nodiscard]] BackendKind kind() const { return kind_; }
  [[nodiscard]] double backwardError() const { return backwardError_; }
  /// See Backend::negatives.
  [[nodiscard]] std::optional<int> negatives() const { return backend_->negatives(); }
  [[nodiscard]] int factorizations() const { return factorizations_; }
  /// Of one right-hand side each.
  [[nodiscard]] double solves() const { return solves_; }

  /// The methods of the ST.
  void setUp();
  void setFromOptions(OptionItems items);
  void view(PetscViewer viewer) const;
  void apply(Block b, Block y);

 private:
  [[nodiscard]] bool isReal() const { return pole_.position.imag() == 0; }
  [[nodiscard]] bool isGiven() const {
    return isReal() && ordered_->pencil().inverseShift() == pole_.position.real();
  }
  void factorize();
  [[nodiscard]] std::unique_ptr<Backend> createBackend() const;
  /// False at a breakdown.
  [[nodiscard]] bool factorAnew();
  [[nodiscard]] bool canPivot() const;
  void accumulate(Block b, bool keep, Block y);
  void solveBothParts(Block parts);
  void accumulateByParts(Block b, bool keep, Block y);
  void countSolves(int columns);

  ST st_;
  std::shared_ptr<OrderedPencil> ordered_;
  BackendKind kind_ = BackendKind::mumps;
  std::unique_ptr<Backend> backend_;
  zolotarev::Pole pole_;

  double accuracy_ = 0, backwardError_ = 0;
  PetscBool alwaysRefine_ = PETSC_FALSE;
  bool refining_ = false;
  int factorizations_ = 0;
  double solves_ = 0;
  Mode mode_ = Mode::replace;
  FailureRelay relay_;
  Matrix<double> part_;
};

}  // namespace zolo
