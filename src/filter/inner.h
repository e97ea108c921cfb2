// The inner function as an operator: G - G(infinity) I, the sum of one ST for each pole pair. Leaving the
// constant out changes no Krylov space, and makes the operator damp stiff modes and the null space of B.
#pragma once

#include <memory>
#include <vector>

#include "st/pole_pair.h"

namespace zolo {

struct Work {
  double factorizations = 0, solves = 0;  ///< at the poles
  double backwardError = 0;
  bool fellBack = false;
  int steps = 0, longestRun = 0;  ///< of GMRES, on whole panels
  int panel = 0;                  ///< the most columns that it has filtered at once
  int counts = 0;                 ///< factorizations for inertia

  Work& operator+=(const Work& other);
};

class InnerOperator : Pinned {
 public:
  /// Teams take different poles; teams with the same pole take different columns.
  InnerOperator(PetscObject owner, std::shared_ptr<const Teams> teams, BackendKind kind);

  /// Factorizes; see PolePair::setPole.
  [[nodiscard]] bool setPoles(const std::vector<zolotarev::Pole>& poles, double accuracy);
  /// Makes the operator (A - shift B)^-1 B, or B^-1 A for an infinite shift. False if that is singular.
  [[nodiscard]] bool setShift(double shift, double accuracy);
  /// Below the shift; empty without inertia.
  [[nodiscard]] std::optional<int> eigenvaluesBelow() const;
  void refine();

  void apply(Operand operand, Block y);
  /// The one complex pole pair of a real pencil, if all ranks share its factor; otherwise null.
  [[nodiscard]] PolePair* onlyPair() const;
  [[nodiscard]] Mat shell() const { return shell_; }
  [[nodiscard]] const Pencil& pencil() const { return teams_->whole()->pencil(); }

  /// Over all teams and all poles so far.
  [[nodiscard]] Work work() const;

 private:
  [[nodiscard]] Range myColumns(int columns) const;
  void applyMine(Block bx, Block y);

  PetscObject owner_;
  std::shared_ptr<const Teams> teams_;
  BackendKind kind_;
  int poles_ = 0;
  bool atInfinity_ = false;
  std::vector<OwnedST> pairs_;  ///< this team's; the first `active_` belong to the current poles
  int active_ = 0;
  double worstError_ = 0;
  Dense weighted_, teamColumns_;
  OwnedMat shell_;
};

}  // namespace zolo
