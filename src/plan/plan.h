// The choices that need no tuning: back end, use of the ranks, panel width and slice size.
#pragma once

#include "extraction/cost.h"
#include "plan/options.h"
#include "spectrum/definiteness.h"

namespace zolo {

/// The ranks form partitions that take different slices; a partition's ranks form teams that take different
/// poles or columns; a team's ranks share one factor.
struct Plan {
  BackendKind backend = BackendKind::supernodal;
  int countingTeams = 1;  ///< among all ranks, before the partitions are formed
  bool polePairs = true;  ///< otherwise a selection is solved at real shifts alone
  int partitions = 1;
  int countsAtOnce = 1;  ///< that there is memory for
  int poleTeams = 1;
  int ranks = 1, nodeRanks = 1;  ///< in all, and see ranksSharingMemory
  int threads = threadCount();
  int blockSize = 8;
  KrylovBlock firstBlock;         ///< of the first pass on a slice
  bool byFilter = false;          ///< the paper's extraction
  bool realPole = false;          ///< is tried on each slice before a pole pair
  int sliceCount = 0;             ///< eigenvalues in a slice
  int basisLimit = 0;             ///< columns
  double budget = 0;              ///< bytes on each rank
  double bytes = 0, seconds = 0;  ///< the forecast; the time is that of the slices

  /// The fewest teams among all ranks, or among a partition's, in which the ranks share memory.
  [[nodiscard]] int nodesAmong(int some) const {
    if (nodeRanks == ranks) return 1;
    return some == ranks || ranks % partitions == 0 ? some / std::gcd(some, nodeRanks) : some;
  }
  [[nodiscard]] int teamsAmong(int some) const {
    return backend == BackendKind::supernodal ? nodesAmong(some) : std::min(poleTeams, some);
  }
  /// Whether counts try the supernodal kernel first.
  [[nodiscard]] bool supernodalCounts() const { return backend != BackendKind::mumps; }
};

/// Bytes on each rank.
double memoryBudget(Comm comm, const Options& options);
double singleFactorBytes(const OrderedPencil& ordered);

/// What is factorized: matrices at real points only, for counts and shifts, or at a filter's poles too.
enum class Factors { real, poles };

/// The part of the plan that does not depend on the count. Refuses a pencil whose factors will not fit.
Plan planFactors(const OrderedPencil& ordered, const Options& options, Factors factors);

/// For the first `count` eigenvalues in some order.
Plan planSelection(const OrderedPencil& ordered, const Options& options, int count);

/// Completes the plan for `count` eigenvalues. Refuses when the vectors will not fit.
void planVectors(Plan& plan, const OrderedPencil& ordered, const Options& options, int count,
                 MassRank massRank);

}  // namespace zolo
