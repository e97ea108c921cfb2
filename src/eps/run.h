// One solve of one interval, from the count to the last pair. It knows nothing of EPS.
#pragma once

#include <memory>

#include "eps/problem.h"
#include "eps/report.h"
#include "eps/sweep.h"

namespace zolo {

class Run {
 public:
  /// Checks, counts, plans and slices. `owner` lends its options prefix; `solver` is an msgmres KSP.
  Run(PetscObject owner, KSP solver, Problem& problem, const Options& options, double a, double b);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;
  ~Run() = default;

  /// As the inertia stands now; a cut that is moved may change it.
  [[nodiscard]] int count() const { return sweep_ ? sweep_->whole().count() : asked_.count(); }

  /// Eigenvectors will go to `vectors`.
  void begin(BV vectors, Tolerance tolerance);
  /// SLEPc lets it change between setup and solve.
  void setTolerance(double tolerance) { judge_->setTolerance(tolerance); }
  [[nodiscard]] Sweep& sweep() { return *sweep_; }
  /// The pairs of the interval; their vectors lead the BV.
  std::vector<Pair> finish();

  [[nodiscard]] Report report() const;

 private:
  PetscObject owner_;
  KSP solver_;
  Options options_;
  std::shared_ptr<Site> site_;
  Plan plan_;
  CostModel costs_;
  std::shared_ptr<const Teams> teams_;
  Counter counter_;
  bool singularMass_;
  double a_, b_;
  Slice asked_;
  std::vector<Slice> slices_;
  int reportedCount_;

  std::optional<Filter> filter_;
  std::optional<Judge> judge_;
  std::optional<Found> found_;
  std::optional<Sweep> sweep_;
};

}  // namespace zolo
