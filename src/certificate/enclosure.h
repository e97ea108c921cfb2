// Finds the stretches of an interval that still lack pairs, and the points to count at. A count too near a
// pair is made again, farther out.
#pragma once

#include "certificate/ledger.h"

namespace zolo {

class Enclosure {
 public:
  Enclosure(Ledger& ledger, const Slice& asked) : ledger_(ledger), asked_(asked) {}

  /// The lowest stretch that lacks a pair of the interval; empty if there is none.
  [[nodiscard]] std::optional<Stretch> firstIncomplete() const;
  /// A new point to count at, to replace a count for this stretch that lies too near a pair.
  [[nodiscard]] std::optional<Cut> nextCount(const Slice& stretch);
  /// The nearest clear counts around the interval, or its own ends where there are none yet.
  [[nodiscard]] Slice ends() const;

 private:
  [[nodiscard]] bool endsBelow(const Cut& cut) const {
    return cut.at <= asked_.lower.at && cut.below <= asked_.lower.below;
  }
  [[nodiscard]] bool endsAbove(const Cut& cut) const {
    return cut.at >= asked_.upper.at && cut.below >= asked_.upper.below;
  }
  [[nodiscard]] Cut clearPointBeyond(double from, int side);

  Ledger& ledger_;
  Slice asked_;
  int moves_ = 0;      ///< of a count, since a stretch was last completed
  int completed_ = 0;  ///< eigenvalues below the first incomplete stretch, at most
};

/// `solved` is `asked` with its ends moved outward. Tells for each of its ascending pairs whether it lies in
/// `asked`. A pair's value decides if it is accurate enough. For the other pairs the counts decide, provided
/// that the pairs are `complete`.
std::vector<bool> askedFor(const std::vector<Pair>& pairs, const Slice& asked, const Slice& solved,
                           bool complete);

}  // namespace zolo
