// Hands the user's initial space to the slices in turn.
#pragma once

#include "solver/partition.h"

namespace zolo {

class WarmStart {
 public:
  /// Takes this partition's part of `vectors`, which all ranks hold in the user's layout.
  WarmStart(Dense vectors, const Teams& partitions, Partition& partition, const Slice& whole,
            const Tolerance& tolerance);

  /// Adds those of the front slice to the active pairs; false if there are none.
  bool supply();

 private:
  Partition& partition_;
  Subspace seeds_;  ///< by ascending value
  int taken_ = 0;
};

}  // namespace zolo
