// Counts the eigenvalues below points of the real line.
#pragma once

#include <optional>
#include <vector>

#include "factor/inertia.h"
#include "spectrum/definiteness.h"

namespace zolo {

/// The eigenvalues next to a shift; infinite on a side where none was seen.
struct Neighbours {
  double below, above;
};

/// By a few steps of shift-and-invert Lanczos. The last matrix of `inertia` must be A - shift B.
Neighbours estimateNeighbours(Inertia& inertia, double shift);

/// A point, and how many eigenvalues lie below it.
struct Cut {
  double at = 0;
  double slack = 0;  ///< the point is moved by this multiple of each eigenvalue's own rounding
  int below = 0;
  std::optional<Neighbours> neighbours = std::nullopt;
  Precision precision = Precision::full;  ///< single if it is likely to be far from all eigenvalues

  /// Negative for an eigenvalue that counts as below.
  [[nodiscard]] double offsetOf(double value, double rounding) const { return value - at - slack * rounding; }
};

/// A point without slack that moves to this side, should the matrix be singular there.
inline Cut leaningTo(double side, double at) { return {at, side * epsilon}; }

[[noreturn]] void refuseSingularShifts(double near);

class InertiaCounter {
 public:
  /// The teams take different points. So do crews, if there is memory for several factors at once.
  InertiaCounter(std::shared_ptr<const Teams> teams, bool trySupernodal, MassRank massRank,
                 int mostAtOnce = 1);

  /// Fills in `below`. A point at which the matrix is singular is moved a little, to its slack's side or up.
  /// It may be infinite, unless rounding blurs the null space of B.
  void count(std::vector<Cut>& cuts);
  Cut countAt(double at, double slack = 0, Precision precision = Precision::full);
  /// Empty if that would need delayed pivots, whose cost has no bound.
  std::optional<int> countWithoutDelays(double at);

  /// Runs the costly checks of the pencil.
  MassCheck inspectMass();
  /// See zolo::exceedsMargin.
  bool massExceeds(double margin);
  /// The slack that stands for the errors in a singular B; see blurOfMass.
  double slackOfMass();
  /// Makes later counts estimate their neighbours too.
  void measureGaps(bool measures = true) { measureGaps_ = measures; }
  void release() { inertia_.release(); }

  [[nodiscard]] const Pencil& pencil() const { return teams_->whole()->pencil(); }

  [[nodiscard]] bool triesSupernodal() const { return inertia_.triesSupernodal(); }
  [[nodiscard]] MassRank massRank() const { return massRank_; }
  [[nodiscard]] const std::shared_ptr<const Teams>& teams() const { return teams_; }
  [[nodiscard]] int factorizations() const { return factorizations_; }

 private:
  [[nodiscard]] bool countWithoutFactors(Cut& cut);
  [[nodiscard]] int countAtInfinity(double side);
  [[nodiscard]] bool tryCount(Inertia& inertia, Cut& cut) const;
  void countOrMove(Cut& cut);
  /// Returns the cuts that are left to count.
  std::vector<Cut*> countSideBySide(std::vector<Cut*> cuts);
  void tallyFactorizations(int before);
  int onFirstTeam(const std::function<int()>& question);

  std::shared_ptr<const Teams> teams_;
  Inertia inertia_;
  MassRank massRank_;
  int mostAtOnce_;
  bool measureGaps_ = false;
  int factorizations_ = 0;
  std::array<std::optional<int>, 2> atInfinity_;
  int slackOfMass_ = 0;
};

}  // namespace zolo
