// The filter R as an operator: multi-shift GMRES on the inner operator applies the outer function.
#pragma once

#include "filter/inner.h"
#include "filter/outer.h"
#include "ksp/msgmres.h"

namespace zolo {

class Filter : Pinned {
 public:
  /// A KSP of type msgmres with the defaults of the filter and the prefix "eps_zolo_".
  static OwnedKSP createSolver(PetscObject owner, Comm comm);
  /// A copy of `original`, with its settings, on another communicator.
  static OwnedKSP copySolver(PetscObject owner, KSP original, Comm comm);
  static void readSolverOptions(PetscObject owner, KSP solver);

  /// Borrows `solver`, which must be on the ranks of all teams together.
  Filter(PetscObject owner, KSP solver, std::shared_ptr<const Teams> teams, BackendKind kind);
  ~Filter();

  /// Factorizes at the design's poles, for solves with a backward error within `accuracy`.
  void setDesign(zolotarev::Design design, double accuracy);
  /// Factorizes at a real shift; false if A - shift B is singular. Only buildBasis may follow, not apply.
  [[nodiscard]] bool setShift(double shift, double accuracy);
  /// Takes a polynomial for G, which factorizes nothing but a B that is not diagonal. The same holds for it.
  void setPeak(const zolotarev::Peak& peak, double accuracy);
  [[nodiscard]] const zolotarev::Design& design() const { return design_; }
  [[nodiscard]] const std::vector<zolotarev::Design>& history() const { return history_; }
  [[nodiscard]] InnerOperator& inner() { return inner_; }
  [[nodiscard]] const InnerOperator& inner() const { return inner_; }

  /// Makes apply take `panel` columns at a time, to this relative GMRES residual unless the user set one.
  void configure(int panel, double tolerance);
  /// Gives the columns of a panel one Krylov space of at most `capacity` vectors; 0 leaves it to the user's
  /// options.
  void shareSpace(int capacity) { sharedSpace_ = capacity; }
  /// Takes GMRES's inner product from the row weights at this shift. The inner product of a singular B would
  /// let parts in B's null space grow unseen. Not for `buildBasis`.
  void measureByRowWeights(double shift);
  /// y = R x. Returns false if GMRES fell short of its tolerance. A shortcut requires a single panel with a
  /// shared Krylov space.
  bool apply(Block x, Block y, Shortcut* shortcut = nullptr);
  /// The same for the adjoint of R in the plain inner product.
  [[nodiscard]] bool applyAdjoint(Block x, Block y);
  [[nodiscard]] Mat shell() const { return shell_; }
  /// y = R x for another outer function, of an operator that is made from the inner one and is self-adjoint
  /// like it. All columns share one Krylov space. Returns the norm of the residuals, as
  /// a mean over the shifts that weighs each by its effect on y.
  double applyTo(Mat inner, const OuterFunction& outer, Block x, Block y, double tolerance, int steps);

  /// Builds a block Krylov basis of the inner operator, until the observer stops it or it is full.
  void buildBasis(Block start, Block locked, int capacity, Reorthogonalization kind,
                  const MultiShiftGmres::Observer& observer, Shortcut* shortcut = nullptr);

  [[nodiscard]] Work work() const;

 private:
  void applyOuterFunction(Block x, Block y);
  void use(const OuterFunction& outer);
  KSPConvergedReason countSteps();

  InnerOperator inner_;
  KSP solver_;
  zolotarev::Design design_;
  OuterFunction outer_;
  std::vector<zolotarev::Design> history_;
  int panel_ = 16, sharedSpace_ = 0;
  double tolerance_ = 1e-12;
  int steps_ = 0, longestRun_ = 0, widestPanel_ = 0, outerOrder_ = 0, proofSteps_ = 0;
  bool converged_ = true;  ///< whether GMRES converged in the last product
  OwnedMat shell_;
};

}  // namespace zolo
