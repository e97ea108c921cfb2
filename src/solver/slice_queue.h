// A partition's slices, which are solved from left to right.
#pragma once

#include <deque>

#include "spectrum/slicing.h"

namespace zolo {

class SliceQueue {
 public:
  /// `slices` hold the eigenvalues of `whole`.
  SliceQueue(const Slice& whole, const std::vector<Slice>& slices)
      : whole_(whole), open_(slices.begin(), slices.end()) {}

  [[nodiscard]] bool empty() const { return open_.empty(); }
  [[nodiscard]] const Slice& front() const { return open_.front(); }
  /// The ends as they stand now.
  [[nodiscard]] const Slice& whole() const { return whole_; }
  /// Changes whenever the front needs another filter.
  [[nodiscard]] int revision() const { return revision_; }
  /// Spent on the planned slice in hand, with all its parts.
  [[nodiscard]] int passes() const { return passes_; }
  /// Since more pairs were locked than ever before.
  [[nodiscard]] int idlePasses() const { return idlePasses_; }
  void countPass() {
    ++passes_;
    ++idlePasses_;
  }
  /// The upper cuts of the finished slices.
  [[nodiscard]] std::vector<Cut> finishedCuts() const;

  /// Its pairs are locked from `firstPair` on.
  void finishFront(int firstPair);
  void replaceFront(const std::vector<Slice>& parts);
  /// The first pair of the finished slice that holds this one.
  [[nodiscard]] int startOfSliceWith(int pair) const;
  /// Takes back the finished slices from that pair on.
  void reopen(int firstPair);
  void moveFloor(const Cut& to);
  void moveCeiling(const Cut& to);

 private:
  Slice whole_;
  std::deque<Slice> open_;
  std::vector<std::pair<Slice, int>> finished_;
  int revision_ = 0, passes_ = 0, unplanned_ = 0, idlePasses_ = 0, mostFinished_ = 0;
};

}  // namespace zolo
