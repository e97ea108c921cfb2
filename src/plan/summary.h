// All that the planner knows of a problem. These are plain numbers, the same on every rank, so a test can
// plan for any problem without building it.
#pragma once

#include "plan/route.h"
#include "spectrum/definiteness.h"
#include "spectrum/density.h"

namespace zolo {

struct FactorSize {
  double entries = 0, flops = 0;
  double chainColumns = 0;  ///< on the longest chain of the elimination tree
  LibraryNeeds needs = {};
};

/// What the costs depend on.
struct PencilSize {
  int rows = 0;
  double entries = 0;
  bool assembled = true, complex = false;
  bool generalMass = false;  ///< B is not diagonal
  FactorSize factor = {};
  double ghosts = 0;  ///< see Pencil
  int copies = 1;     ///< of the entries, that zolo holds

  /// Whether reading the entries takes longer than all work on the vectors, as in a kernel matrix.
  [[nodiscard]] bool hasLongRows() const {
    constexpr double longRow = 500;  // some times the length of a Lanczos basis
    return entries > longRow * rows;
  }
};

PencilSize measure(const Pencil& pencil, const SymbolicFactor& symbolic = {});

struct Resources {
  int ranks = 1;
  int nodeRanks = ranks;  ///< on the smallest node
  int threads = threadCount();
  int fewestLanes = 8, mostLanes = 8;  ///< doubles in the ranks' vector registers
  double freeBytes = infinity;         ///< on each rank
  int nodes = ranks / nodeRanks;       ///< see Nodes
  double memories = nodes;             ///< whose bandwidth these ranks have to themselves
  const char* whyApart = nullptr;

  /// Those of the least favoured among so many groups, as Teams forms them.
  [[nodiscard]] Resources share(int groups) const;
};

Resources resourcesOf(Comm comm);

/// What the earlier solves of a sequence have shown.
struct History {
  Route givenUp = {};
  std::optional<Interval> shifts = {};  ///< at which the last one found the pairs of its selection
  std::optional<int> count = {};        ///< of its pairs
};

struct ProblemSummary {
  PencilSize size;
  Resources resources = {};
  MassRank massRank = MassRank::full;
  bool ordered = false;  ///< otherwise the size of the factor is not known yet
  double typical = 1;    ///< this and the two bounds are those of Scales
  double lowest = -infinity, highest = infinity;
  double spread = 1;                     ///< Scales::largest over Scales::smallest
  std::optional<double> inverseAt = {};  ///< the shift of the program's own inverse
  std::optional<Density> density = {};   ///< if the planner has asked for it

  /// The rest is filled in for a request. These are the extremes of A's diagonal, if it has entries.
  double leastDiagonal = -infinity, greatestDiagonal = infinity;
  double separator = 1;              ///< see guessSeparator
  bool namesPreconditioner = false;  ///< by -eps_zolo_st_pc_type
  bool hasPreconditioner = false;    ///< by EPSZoloSetPreconditioner()
  double keptSide = 0;               ///< the side and the lost solves of a kept SingleFactor; 0 for none
  int keptSolvesLost = 0;
  History history = {};           ///< its stages include those that this solve has given up
  std::optional<int> count = {};  ///< of the intervals' eigenvalues, if the planner has asked for it
};

/// The rows in a cut through the middle of the matrix's graph. It takes the time of a few products.
double guessSeparator(const Pencil& pencil);

/// For forecasts before an ordering is paid for. On meshes its flops are within a factor of about 4.
FactorSize guessFactor(double rows, double separator);

}  // namespace zolo
