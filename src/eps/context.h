// The state of an EPS of type "zolo", and its setup and solve.
#pragma once

#include <optional>

#include "eps/fields.h"
#include "filter/filter.h"
#include "solver/interval.h"

namespace zolo {

class EpsContext {
 public:
  static constexpr const char* typeName = EPSZOLO;
  static constexpr const char* methodName = "EPSZoloState_C";

  explicit EpsContext(EPS eps) : eps_(eps), fields_(eps) {}

  static void registerType();

  [[nodiscard]] const Options& options() const { return options_; }
  /// For a setter: the next solve sets up again.
  Options& changeOptions();
  [[nodiscard]] const std::optional<Report>& report() const { return report_; }
  [[nodiscard]] EpsFields& fields() { return fields_; }
  /// Made on first use.
  KSP linearSolver();
  /// For the EPS's matrices as they are now.
  Problem& problem();

  void setUp();
  void solve();
  void reset();

 private:
  void takeSpaces();
  [[nodiscard]] Settings settings();
  /// Its pairs' vectors lead V, and are orthogonal to `earlier`.
  Solution solveInterval(Interval interval, Block earlier);

  EPS eps_;
  EpsFields fields_;
  Options options_;
  OwnedKSP linearSolver_;
  std::unique_ptr<Problem> problem_;
  Dense initial_, deflation_;  ///< for the next solve
  std::vector<Interval> intervals_;
  std::optional<SlicedInterval> planned_;  ///< by the setup, for the first interval
  std::optional<Report> report_;
};

}  // namespace zolo
