// The state of an EPS of type "zolo", and its setup and solve.
#pragma once

#include <memory>
#include <optional>

#include "eps/host.h"
#include "eps/run.h"

namespace zolo {

class Solver {
 public:
  static constexpr const char* typeName = EPSZOLO;
  static constexpr const char* methodName = "EPSZoloState_C";

  explicit Solver(EPS eps) : eps_(eps), host_(eps) {}

  static void registerType();

  [[nodiscard]] const Options& options() const { return options_; }
  /// For a setter: the next solve sets up again.
  Options& changeOptions();
  [[nodiscard]] const std::optional<Report>& report() const { return report_; }
  [[nodiscard]] Host& host() { return host_; }
  /// Made on first use.
  KSP linearSolver();
  /// For the EPS's matrices as they are now.
  Problem& problem();

  void setUp();
  void solve();
  void reset();

 private:
  void takeSpaces();
  [[nodiscard]] std::unique_ptr<Run> createRun(Interval interval);
  /// Its pairs' vectors lead V, and are orthogonal to `earlier`.
  std::vector<Pair> solveInterval(Block earlier);
  [[nodiscard]] EPSConvergedReason verdict(int converged) const;

  EPS eps_;
  Host host_;
  Options options_;
  OwnedKSP linearSolver_;
  std::unique_ptr<Problem> problem_;
  Dense initial_, deflation_;  ///< for the next solve
  std::vector<Interval> intervals_;
  std::unique_ptr<Run> run_;
  std::optional<Report> report_;
};

}  // namespace zolo
