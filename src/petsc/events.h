// The phases that -log_view reports, and the messages of -info. PETSc is not thread-safe, so crews of threads
// that work side by side log nothing.
#pragma once

#include <functional>
#include <string>

#include "petsc/compat.h"

namespace zolo {

enum class Phase {
  check,
  order,
  count,
  gaps,
  factor,
  solve,
  multiply,
  orthogonalize,
  ritz,
  extract,
  certify,
  gate
};

void registerPhases();

/// Prints under -info.
void inform(const std::string& message);

/// While it lives, it is shown each phase that this thread starts.
class ProgressScope : Pinned {
 public:
  using Show = std::function<void(const char* event, int converged, double forecast)>;

  explicit ProgressScope(Show show);
  ~ProgressScope();

  /// Pairs of the running pass.
  static void noteConverged(int count);
  /// Seconds, for the work that starts now.
  static void noteForecast(double seconds);

 private:
  friend class Timed;

  Show show_;
  ProgressScope* outer_;
  int converged_ = 0;
  double due_ = 0;
};

class Timed : Pinned {
 public:
  explicit Timed(Phase phase);
  ~Timed();

 private:
  PetscLogEvent event_;
};

/// Takes real operations; a complex PETSc multiplies what it is told by four.
void logFlops(double flops);

}  // namespace zolo
