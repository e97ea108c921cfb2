// The inner function as an operator: G - G(infinity) I, which is B and then one ST for each pole. Leaving the
// constant out changes no Krylov space, and makes the operator damp stiff modes and the null space of B.
#pragma once

#include <memory>
#include <vector>

#include "filter/operator.h"
#include "plan/summary.h"
#include "st/resolvent.h"

namespace zolo {

struct Work {
  double factorizations = 0, solves = 0;  ///< at the poles
  double backwardError = 0;
  bool fellBack = false;
  int steps = 0, longestRun = 0;       ///< of Arnoldi or GMRES, on whole blocks
  int panel = 0;                       ///< the most columns in a block
  int outerOrder = 0, proofSteps = 0;  ///< of the certificate by the filter
  int degree = 0;                      ///< the highest of a polynomial
  double products = 0;                 ///< with one column each, in polynomials
  int counts = 0;                      ///< factorizations for inertia

  Work& operator+=(const Work& other);
};

class InnerOperator : Pinned {
 public:
  /// Teams take different poles; teams with the same pole take different columns.
  InnerOperator(PetscObject owner, std::shared_ptr<const Teams> teams, BackendKind kind);

  /// Factorizes at the poles, for solves with a backward error within `accuracy`. False if one is singular.
  [[nodiscard]] bool set(const Operator& function, double accuracy);
  /// The number of eigenvalues below the real shift; empty if the back end gives no inertia.
  [[nodiscard]] std::optional<int> eigenvaluesBelow() const;
  [[nodiscard]] const Operator& function() const { return function_; }
  void refine();

  void apply(Operand operand, Block y);
  /// The solves of `apply` alone: y is the operator times B^-1 load, or just B^-1 load if the pole is at
  /// infinity.
  void solve(Block load, Block y);
  /// To first order, how far the errors of the solves and the products move a value near `theta`.
  [[nodiscard]] double errorNear(double theta) const;
  /// Whether a panel costs hardly more than one column.
  [[nodiscard]] bool takesPanels() const {
    if (function_.isProduct() && poles_ == 0) return pencil().assembled() && measure(pencil()).hasLongRows();
    return pencil().assembled() && (poles_ == 0 || kind_ != BackendKind::ksp);
  }
  /// The one complex pole pair of a real pencil, if all ranks share its factor; otherwise null.
  [[nodiscard]] Resolvent* onlyPair() const;
  [[nodiscard]] Mat shell() const { return shell_; }
  [[nodiscard]] const Pencil& pencil() const { return teams_->whole()->pencil(); }

  /// The work summed over all teams and all poles so far.
  [[nodiscard]] Work work() const;

 private:
  [[nodiscard]] Range myColumns(int columns) const;
  void applyProduct(Block x, Block y);
  void applyPeak(Block x, Block y);
  void applyMine(Block bx, Block y);

  PetscObject owner_;
  std::shared_ptr<const Teams> teams_;
  BackendKind kind_;
  Operator function_;
  int poles_ = 0;             ///< the number of poles that are factorized
  std::vector<OwnedST> sts_;  ///< this team's; the first `active_` belong to the current poles
  int active_ = 0;
  double worstError_ = 0, error_ = 0;  ///< backward errors: of all poles so far, and of the current ones
  int degree_ = 0;
  double products_ = 0;
  Dense weighted_, teamColumns_;
  OwnedMat shell_;
};

}  // namespace zolo
