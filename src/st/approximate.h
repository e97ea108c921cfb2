// The ST type "approximate": a preconditioner in the place of a factorization.
#pragma once

#include "petsc/methods.h"
#include "preconditioner/preconditioner.h"

namespace zolo {

class Approximate {
 public:
  static constexpr const char* typeName = "approximate";
  static constexpr const char* methodName = "STApproximateState_C";

  explicit Approximate(ST st) : st_(st) {}

  static void registerType();
  /// Calls STSetUp. Null if the preconditioner is not definite.
  static OwnedST create(const Pencil& pencil, std::unique_ptr<Preconditioner> preconditioner);
  static Approximate& of(ST st);

  [[nodiscard]] Preconditioner& preconditioner() const { return *preconditioner_; }
  /// Calls STApplyMat; see Preconditioner::apply. y may be r.
  void solve(Block r, const double* values, Block y);
  /// Of one right-hand side each.
  [[nodiscard]] double solves() const { return solves_; }

  /// The methods of the ST.
  void setUp();
  void apply(Block r, Block y);

 private:
  ST st_;
  std::unique_ptr<Preconditioner> preconditioner_;
  const double* values_ = nullptr;
  bool definite_ = false;
  double solves_ = 0;
  FailureRelay relay_;
};

}  // namespace zolo
