// Hands the user's initial space to the slices in turn.
#pragma once

#include "extraction/pass.h"
#include "extraction/workspace.h"

namespace zolo {

class WarmStart {
 public:
  /// Takes this partition's part of `vectors`, which all ranks hold in the user's layout. The partition works
  /// on `stretch`, a part of `whole`.
  WarmStart(Dense vectors, const Teams& partitions, Workspace& workspace, const Slice& whole,
            const Slice& stretch, const Tolerance& tolerance);

  /// Locks those of the goal's slice that have converged, and adds the others to the guesses. False if there
  /// are none.
  bool supply(Workspace& workspace, const Goal& goal);
  /// Whether pairs are locked that no filter has cleaned.
  [[nodiscard]] bool hasLocked() const { return hasLocked_; }

 private:
  Subspace seeds_;  ///< by ascending value
  int taken_ = 0;
  bool hasLocked_ = false;
};

}  // namespace zolo
