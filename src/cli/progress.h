#pragma once

#include <slepceps.h>

#include <functional>
#include <string>

#include "petsc/compat.h"

namespace zolo::cli {

/// While it lives, it tells the phase of each solve, the pairs found and the time left.
class Progress : Pinned {
 public:
  /// The share of the pairs that are found is negative while it is not known.
  using Show = std::function<void(const std::string& text, double share)>;

  /// Collective. Without `show`, it does nothing. A `lively` one tells more often than a log could bear.
  Progress(EPS eps, Show show, bool lively);
  ~Progress();

  void startSolving();
  void stopSolving() { solving_ = false; }

 private:
  void notePhase(const std::string& event, int converged, double forecast);

  EPS eps_;
  Show show_;
  bool lively_, solving_ = false;
  int locked_ = 0, found_ = 0;
  std::string activity_;
  double started_ = 0, drawn_ = 0;
};

/// Shows that in one line of standard error.
class ProgressLine : Pinned {
 public:
  /// Collective. Unless `shown`, it does nothing.
  ProgressLine(EPS eps, bool shown);
  ~ProgressLine() { clear(); }

  /// For work outside the solve.
  void announce(const std::string& activity);
  void startSolving() { progress_.startSolving(); }
  void clear();

 private:
  void show(const std::string& text);

  bool shown_;
  std::size_t length_ = 0;
  Progress progress_;
};

}  // namespace zolo::cli
