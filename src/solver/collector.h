// Keeps the stretches of an interval in step, and brings their pairs into the user's layout.
#pragma once

#include "solver/solution.h"
#include "solver/stretches.h"

namespace zolo {

class Collector {
 public:
  Collector(Stretches& stretches, const SlicedInterval& sliced, const Tolerance& tolerance, BV vectors,
            const Monitor& monitor)
      : stretches_(stretches),
        partitions_(stretches.partitions()),
        sliced_(sliced),
        tolerance_(tolerance),
        monitor_(monitor),
        pencil_(partitions_.whole()->pencil()),
        merged_(pencil_, vectors) {}

  /// Runs this rank's search, and waits for the others. A failure reaches them all.
  void run();
  /// The pairs that were asked for. Empty if the stretches' vectors overlap too much to be made orthogonal.
  std::optional<Solution> solution();

 private:
  /// Takes the passes that this rank has made since the last meeting.
  void meet(int passes);
  [[nodiscard]] bool merge();
  [[nodiscard]] Evidence evidence() const;
  /// Of all stretches.
  template <class T>
  [[nodiscard]] T largest(T value) const {
    return pencil_.comm().reduced(value, MPI_MAX);
  }

  Stretches& stretches_;
  const Teams& partitions_;
  const SlicedInterval& sliced_;
  const Tolerance& tolerance_;
  const Monitor& monitor_;
  const Pencil& pencil_;
  LockedPairs merged_;
  Slice solved_;  ///< with the ends as they were moved
  bool finished_ = false, stopped_ = false, overlapping_ = false;
};

}  // namespace zolo
