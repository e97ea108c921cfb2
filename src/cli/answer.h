// What a run of zolo-eigs has found.
#pragma once

#include <slepceps.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "petsc/compat.h"

namespace zolo::cli {

enum Status { complete = 0, incomplete = 1, failed = 2 };

/// For A = K and B = M. A negative eigenvalue gets a negative frequency.
double hertzOf(double eigenvalue);
double eigenvalueOf(double hertz);

/// In the EPS's order.
std::vector<double> eigenvaluesOf(EPS eps);

/// On the error of each, in that order.
std::vector<double> errorBoundsOf(EPS eps);

/// Makes the first entry within 1% of the largest real and positive.
void fixSign(Block column);

using Masses = std::array<double, 3>;  ///< in x, y and z

struct Mode {
  int index;  ///< in the EPS
  double value, error;
  double bound;  ///< on the value's error
  double
      stiffness;  ///< x^H D x / x^H B x, for the magnitudes D of A's diagonal. Its rounding scales with it.
  Masses effectiveMass = {};
};

struct Answer {
  /// Takes what the solved EPS has.
  static Answer of(EPS eps);
  /// Only its route and its certificate, if its type is zolo.
  void takeMethod(EPS eps);

  [[nodiscard]] Status status() const { return converged && certified ? complete : incomplete; }
  [[nodiscard]] std::vector<Mode> ascending() const;

  std::vector<Mode> modes;  ///< in the EPS's order
  int wanted = 0;
  std::optional<int> firstIndex;  ///< of the lowest, from 1, in the whole spectrum
  std::optional<int> digits;      ///< see EPSZoloGetRounding
  std::optional<Masses> totalMass;
  std::string operatorName, extraction, certificate;       ///< see EPSZoloGetMethod; empty under another type
  std::vector<std::pair<std::string, std::string>> route;  ///< the operator and the extraction of each stage
  bool converged = true, certified = true, inHertz = false;
  bool affordsCounts = true;  ///< otherwise the solve has avoided a factor, and so must the tool
  std::string reason;
  std::vector<std::pair<double, int>> inertias;  ///< eigenvalues below each shift
  std::vector<std::string> notes, warnings;
  double readSeconds = 0, solveSeconds = 0;
};

/// Empty unless one was asked for.
std::optional<std::pair<double, double>> intervalOf(EPS eps);

/// Counts the eigenvalues that lie so near the interval that the user may have meant them.
std::vector<std::string> warningsAboutEnds(EPS eps, const Answer& answer);

}  // namespace zolo::cli
