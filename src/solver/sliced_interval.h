// An interval, counted and cut into slices, with the plan for solving them.
#pragma once

#include "solver/problem.h"
#include "solver/report.h"

namespace zolo {

struct SlicedInterval {
  Interval interval;
  Slice whole;  ///< finite, with the same eigenvalues; its count is an estimate if there is no inertia
  Plan plan;
  MassRank massRank = MassRank::full;
  std::vector<std::vector<Slice>> shares = {};   ///< the slices of each partition
  std::shared_ptr<const Teams> teams = nullptr;  ///< that counted
  Work work = {};

  [[nodiscard]] bool counted() const { return plan.backend != BackendKind::ksp; }
  [[nodiscard]] bool single() const { return counted() && shares.size() == 1 && shares.front().size() == 1; }
  /// With this many eigenvalues in all, and the cuts between the finished slices.
  [[nodiscard]] Report report(int count, const std::vector<Cut>& innerCuts = {}) const;
};

SlicedInterval countAndSlice(Problem& problem, Interval interval, const Settings& settings);

}  // namespace zolo
