// The filter R as an operator: multi-shift GMRES on the inner operator applies the outer function.
#pragma once

#include "filter/inner.h"
#include "ksp/msgmres.h"

namespace zolo {

class Filter : Pinned {
 public:
  /// A KSP of type msgmres with the defaults of the filter and the prefix "eps_zolo_".
  static OwnedKSP createSolver(PetscObject owner, Comm comm);
  /// The same solver on other ranks.
  static OwnedKSP copySolver(PetscObject owner, KSP original, Comm comm);
  static void readSolverOptions(PetscObject owner, KSP solver);

  /// Borrows `solver`, which must be on the ranks of all teams together.
  Filter(PetscObject owner, KSP solver, std::shared_ptr<const Teams> teams, BackendKind kind);
  ~Filter();

  /// Factorizes at the design's poles, for solves with a backward error within `accuracy`.
  void setDesign(zolotarev::Design design, double accuracy);
  /// There is no outer function then, so only buildBasis applies. False if A - shift B is singular.
  [[nodiscard]] bool setShift(double shift, double accuracy);
  [[nodiscard]] const zolotarev::Design& design() const { return design_; }
  [[nodiscard]] const std::vector<zolotarev::Design>& history() const { return history_; }
  [[nodiscard]] InnerOperator& inner() { return inner_; }
  [[nodiscard]] const InnerOperator& inner() const { return inner_; }

  /// y = R x, `panel` columns at a time, to this relative GMRES residual unless the user has set one.
  void configure(int panel, double tolerance);
  /// Gives the columns of a panel one Krylov space of at most `capacity` vectors; 0 leaves it to the user's
  /// options.
  void shareSpace(int capacity) { sharedSpace_ = capacity; }
  /// Takes GMRES's inner product from the row weights at this shift. That of a singular B would let parts in
  /// its null space grow unseen. Not for `buildBasis`.
  void measureByRowWeights(double shift);
  /// A product with the shell. False if GMRES fell short of its tolerance. A shortcut is for a single panel
  /// with a shared space.
  bool apply(Block x, Block y, Shortcut* shortcut = nullptr);
  [[nodiscard]] Mat shell() const { return shell_; }

  /// See MultiShiftGmres::buildBasis.
  void buildBasis(Block start, Block locked, int capacity, Reorthogonalization kind,
                  const MultiShiftGmres::Observer& observer, Shortcut* shortcut = nullptr);

  [[nodiscard]] Work work() const;

 private:
  void applyOuterFunction(Block x, Block y);
  void useNoOuterFunction();
  KSPConvergedReason countSteps();

  InnerOperator inner_;
  KSP solver_;
  zolotarev::Design design_;
  std::vector<zolotarev::Design> history_;
  int panel_ = 16, sharedSpace_ = 0;
  double tolerance_ = 1e-12;
  int steps_ = 0, longestRun_ = 0, widestPanel_ = 0;
  Shortcut* shortcut_ = nullptr;  ///< of the product in progress
  bool converged_ = true;         ///< in the last one
  OwnedMat shell_;
};

}  // namespace zolo
