// An EPS with options of its own, and checks of its answer that use PETSc alone.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>

#include "solver/report.h"
#include "support/models.h"

namespace zolo::test {

using OwnedOptions = Handle<PetscOptions, PetscOptionsDestroy>;

OwnedOptions parseOptions(const std::string& text);

/// The options that select each direct back end of this build.
std::vector<std::string> directSolvers();

/// The message of the error that `action` returns, or "" if it succeeds.
std::string errorOf(const std::function<PetscErrorCode()>& action);

/// The limit that a refusal names as its cure.
double advisedMegabytes(const std::string& refusal);

class Trial {
 public:
  /// The type is zolo and the tolerance 1e-10, unless the options say otherwise.
  explicit Trial(const std::string& options = "");
  Trial(const Model& model, double a, double b, const std::string& options = "");

  /// The options hold the request.
  static Trial asking(const Model& model, const std::string& options);

  void setPencil(OwnedMat a, OwnedMat b);
  void setPencil(const Model& model);
  /// Through EPSSetInitialSpace or EPSSetDeflationSpace, from this rank's rows.
  void setSpace(PetscErrorCode (*set)(EPS, PetscInt, Vec*), Block vectors) const;
  [[nodiscard]] EPS eps() const { return eps_; }
  [[nodiscard]] Mat matrixA() const { return a_; }

  /// Returns the error message, if any.
  [[nodiscard]] std::string attempt() const;
  /// Solves, and expects success with just these eigenvalues.
  void expectSolves(const std::vector<double>& expected) const;
  /// Small residuals and B-orthonormal vectors.
  void expectSoundPairs() const;

  [[nodiscard]] std::vector<double> values() const;
  /// This rank's rows.
  [[nodiscard]] Dense vectors() const;
  [[nodiscard]] EPSConvergedReason reason() const;
  [[nodiscard]] int solves() const;
  /// Shifted ones and counts.
  [[nodiscard]] int factorizations() const;
  /// Of the last setup or solve, with the route that it took.
  [[nodiscard]] const Report& report() const;
  /// The operators of that route.
  [[nodiscard]] std::vector<OperatorKind> operators() const;
  [[nodiscard]] std::string view() const;

 private:
  OwnedOptions options_;
  OwnedMat a_, b_;
  Handle<EPS, EPSDestroy> eps_;
};

/// Solves the model on [a,b], and compares with the part of `spectrum` that lies there.
void expectInterval(const Model& model, const std::vector<double>& spectrum, double a, double b,
                    const std::string& options = "");

/// Knows only MatMult.
OwnedMat opaque(const Sparse& matrix);

}  // namespace zolo::test

namespace zolo {

/// For GoogleTest's messages.
template <class Kind, class = decltype(nameOf(Kind()))>
std::ostream& operator<<(std::ostream& stream, Kind kind) {
  return stream << nameOf(kind);
}

}  // namespace zolo

#define EXPECT_CONTAINS(text, part) EXPECT_PRED_FORMAT2(testing::IsSubstring, part, text)
