// An interval, counted and cut into slices, with the plan for solving them.
#pragma once

#include "filter/inner.h"
#include "form/problem.h"

namespace zolo {

struct SlicedInterval {
  Stage stage;  ///< its stretch is the interval
  Slice whole;  ///< finite, with the same eigenvalues; without counts, see cutWithoutCounts
  Plan plan;
  MassRank massRank = MassRank::full;
  std::vector<std::vector<Slice>> shares = {};   ///< the slices of each partition
  std::shared_ptr<const Teams> teams = nullptr;  ///< that counted
  Work work = {};
  Slice ends = {};                   ///< the counts at the interval's own ends; see countEnds
  std::vector<Slice> infinite = {};  ///< see beyondHorizons
  Slice reported = {};               ///< its counts before the solve; see sharpenedEnds

  [[nodiscard]] bool counted() const { return stage.certificate == CertificateKind::inertia; }
  [[nodiscard]] bool single() const { return counted() && shares.size() == 1 && shares.front().size() == 1; }
};

SlicedInterval countAndSlice(Problem& problem, const Stage& stage, const Settings& settings);

}  // namespace zolo
