// What the ledger says about an interval: which stretch lacks pairs, and where to count. A count that is not
// clear of the pairs is made again, farther out.
#pragma once

#include "certificate/ledger.h"

namespace zolo {

class Enclosure {
 public:
  Enclosure(Ledger& ledger, const Slice& asked) : ledger_(ledger), asked_(asked) {}

  /// The lowest that lacks a pair of the interval; empty if there is none.
  [[nodiscard]] std::optional<Stretch> firstIncomplete() const;
  /// A point whose count would narrow that stretch, since one that it relied on is not clear.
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
  double boost_ = 1;   ///< of the next move
  int completed_ = 0;  ///< eigenvalues below the first incomplete stretch, at most
};

/// Where an end was moved past more eigenvalues: for ascending pairs of `solved`, whether each belongs to
/// `asked`. Values decide where they are accurate enough. If the pairs are `complete`, the counts decide for
/// the others.
std::vector<bool> askedFor(const std::vector<Pair>& pairs, const Slice& asked, const Slice& solved,
                           bool complete);

}  // namespace zolo
