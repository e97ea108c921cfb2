// What a solve tells its caller: its progress, its pairs, and what it chose and cost.
#pragma once

#include "extraction/subspace.h"
#include "filter/inner.h"
#include "solver/plan.h"

namespace zolo {

struct Report {
  Plan plan;
  int ranks = 1, count = 0, slices = 0;
  std::optional<int> estimate = {};             ///< of the count, when there is no inertia
  std::vector<Cut> cuts = {};                   ///< ascending, from the lower end to the upper
  std::vector<zolotarev::Design> designs = {};  ///< that this rank's partition has used
  Work work = {};
  bool certified = true;
  std::vector<double> shifts = {};      ///< the real ones, of a selection
  int copiesLeft = 0;                   ///< of a selection's last value
  std::vector<std::string> notes = {};  ///< on how the input was read
  std::vector<Interval> passband =
      {};  ///< of the ideal filter, which stands in where no rational one has run
};

void viewSolver(PetscViewer viewer, const Options& options, const std::optional<Report>& report);

struct Progress {
  std::vector<Pair> pairs;  ///< the converged ones first
  int count;                ///< that are wanted
  bool counted, finished;
  int passes;         ///< since the last report
  int passesOnSlice;  ///< since a slice was last finished
};

struct Monitor {
  /// Called on all ranks together; false ends the solve.
  std::function<bool(const Progress&)> proceed;
  /// A report is due after each pass once a slice has had this many. Partitions then wait for each other.
  int quietPasses;
};

/// The pairs' vectors lead the caller's BV.
struct Solution {
  std::vector<Pair> pairs;
  Report report;
  bool finished;
};

}  // namespace zolo
