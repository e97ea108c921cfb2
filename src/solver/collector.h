// Keeps the partitions in step, and brings their pairs into the user's layout.
#pragma once

#include "solver/partition.h"

namespace zolo {

class Collector {
 public:
  Collector(const Teams& partitions, Partition& mine, const SlicedInterval& sliced,
            const Tolerance& tolerance, BV vectors, const Monitor& monitor)
      : partitions_(partitions),
        mine_(mine),
        sliced_(sliced),
        tolerance_(tolerance),
        monitor_(monitor),
        merged_(partitions.whole()->pencil(), vectors) {}

  /// Runs this partition's work, then waits for the others. A failure reaches them all.
  void run(const std::function<void()>& work);
  /// For that work to call; false when it must stop.
  bool afterPass();
  /// The pairs that were asked for. Empty if the partitions' vectors overlap too much to be made orthogonal.
  std::optional<Solution> solution();
  [[nodiscard]] Work work() const;

 private:
  void meet(const std::exception_ptr& failure);
  [[nodiscard]] bool merge();

  const Teams& partitions_;
  Partition& mine_;
  const SlicedInterval& sliced_;
  const Tolerance& tolerance_;
  const Monitor& monitor_;
  LockedPairs merged_;
  Slice solved_;  ///< with the ends as they were moved
  int passes_ = 0;
  bool meeting_ = false, finished_ = false, stopped_ = false, overlapping_ = false;
};

}  // namespace zolo
