// What a solve shows while it runs, and what it gives.
#pragma once

#include "certificate/gate.h"
#include "solver/report.h"

namespace zolo {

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

  /// For a solve that the user does not see.
  static Monitor patient() {
    constexpr int mostPasses = 100;  // the default of -eps_max_it
    return {[](const Progress& progress) { return progress.passesOnSlice < mostPasses; }, mostPasses};
  }
};

/// The pairs' vectors lead the caller's BV.
struct Solution {
  std::vector<Pair> pairs;
  Report report;
  bool finished = false;
  Evidence evidence = {};
  bool spent = false;    ///< it is unfinished because its stage had nothing more to give
  Changes changes = {};  ///< those that the search has made
};

}  // namespace zolo
