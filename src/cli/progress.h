#pragma once

#include <slepceps.h>

#include <string>

#include "petsc/compat.h"

namespace zolo::cli {

/// While it lives, one line of standard error shows the phase, the pairs found and the time left.
class ProgressLine : Pinned {
 public:
  /// Collective. Unless `shown`, it does nothing.
  ProgressLine(EPS eps, bool shown);
  ~ProgressLine();

  /// For work outside the solve.
  void announce(const std::string& activity);
  void startSolving();
  void clear();

 private:
  void notePhase(const std::string& event, int converged, double forecast);
  void show(const std::string& text);

  EPS eps_;
  bool shown_, solving_ = false;
  int locked_ = 0, found_ = 0;
  std::string activity_;
  double started_ = 0, drawn_ = 0;
  std::size_t length_ = 0;
};

}  // namespace zolo::cli
