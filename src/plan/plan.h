// How the stages that factorize use the machine: back end, division of the ranks, panel width and slice size.
#pragma once

#include "plan/memory.h"
#include "spectrum/slicing.h"

namespace zolo {

/// The ranks form partitions that take different slices; a partition's ranks form teams that take different
/// poles or columns; a team's ranks share one factor.
struct Plan {
  Resources resources;
  BackendKind backend = BackendKind::supernodal;
  int countingTeams = 1;  ///< among all ranks, before the partitions are formed
  int countsAtOnce = 1;   ///< that there is memory for
  int partitions = 1, poleTeams = 1;
  int blockSize = 8;
  KrylovBlock firstBlock;            ///< of the first pass on a slice
  bool polePairs = true;             ///< otherwise a selection is solved at real shifts alone
  bool realPole = false;             ///< is tried on each slice before a pole pair
  std::optional<Interval> spectrum;  ///< over which a polynomial stands for the poles, if one does
  int sliceCount = 0;                ///< eigenvalues in a slice
  int sparePairs = 0;                ///< that take as long as a count, beside those of a selection
  int basisLimit = 0;                ///< columns
  int poleBasisLimit = 0;            ///< the same beside a pole pair, if the plan has a real pole
  double budget = 0;                 ///< bytes on each rank
  double bytes = 0, seconds = 0;     ///< the forecast; the time is that of the slices
  double factorBytes = 0;            ///< the part of `bytes` that the factors take
  bool countsBesideOperator = true;  ///< there is memory for the factors of both
  std::string poleShortage;          ///< if only a real pole fits
  std::string shortage;              ///< empty unless it does not fit in memory

  /// The forecast for one partition, and the number on these ranks. That call is collective.
  [[nodiscard]] int teams() const;
  [[nodiscard]] int teamsOn(Comm comm) const;
  /// What a factor may take, if pivoting makes it larger than was planned.
  [[nodiscard]] double roomForFactor() const { return budget - bytes + factorBytes; }
  [[nodiscard]] bool hasInertia() const { return backend != BackendKind::ksp; }
  /// Whether counts try the supernodal kernel first.
  [[nodiscard]] bool supernodalCounts() const { return backend != BackendKind::mumps; }
};

/// Otherwise no saving is worth the accuracy of a pole pair, or the certainty of counts.
bool hasCostlyFactor(const PencilSize& size);

/// Whether the limit is so near that this library should be asked what it needs.
bool wantsAnalysis(BackendKind library, const ProblemSummary& problem, const Options& options);

/// Refuses a plan that has a shortage.
Plan fitting(Plan plan);

/// What is factorized: matrices at real points only, for counts and shifts, or at a filter's poles too.
enum class FactorsAt { realPoints, poles };

/// The part of the plan that does not depend on the count.
Plan planFactors(const ProblemSummary& problem, const Options& options, FactorsAt use);

/// For the first `count` eigenvalues in some order.
Plan planShifts(const ProblemSummary& problem, const Options& options, int count);

/// For an interval of `count` eigenvalues.
Plan planSlices(const ProblemSummary& problem, const Options& options, int count);

/// For the polynomials of an interval. It needs the problem's density.
Plan planPeaks(ProblemSummary problem, Options options, Interval interval);

/// The slices of those polynomials, with estimated counts. They cover the interval, or reach the end of the
/// spectrum.
std::vector<Slice> slicesOfPeaks(const Plan& plan, const Density& density, Interval interval);

}  // namespace zolo
