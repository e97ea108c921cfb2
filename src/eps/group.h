// The ranks that work on one stretch of the interval, and everything they need for it.
#pragma once

#include <memory>

#include "eps/report.h"
#include "eps/sweep.h"

namespace zolo {

/// What every group of a run is given.
struct Brief {
  PetscObject owner;  ///< lends its options prefix
  KSP solver;         ///< the user's msgmres, on all ranks
  Options options;
  Plan plan;
  MassRank massRank = MassRank::full;
};

class Group {
 public:
  /// `teams` divide the group's ranks.
  Group(const Brief& brief, const std::shared_ptr<const Teams>& teams);
  Group(const Group&) = delete;
  Group& operator=(const Group&) = delete;
  ~Group() = default;

  /// Eigenvectors go to `vectors`, or to storage of the group's own if that is null. Without `slices`
  /// there is no inertia, and the count of `whole` is an estimate.
  void begin(const Slice& whole, const std::optional<std::vector<Slice>>& slices, BV vectors,
             Tolerance tolerance);

  [[nodiscard]] const Pencil& pencil() const { return filter_.inner().pencil(); }
  [[nodiscard]] Filter& filter() { return filter_; }
  [[nodiscard]] Judge& judge() { return *judge_; }
  [[nodiscard]] Found& found() { return *found_; }
  [[nodiscard]] Sweep& sweep() const { return *sweep_; }

  [[nodiscard]] Work work() const;

 private:
  const Brief& brief_;

  OwnedKSP ownSolver_;
  OwnedBV ownVectors_;
  CostModel costs_;
  Counter counter_;
  Filter filter_;
  std::optional<Judge> judge_;
  std::optional<Found> found_;
  std::unique_ptr<Sweep> sweep_;
};

}  // namespace zolo
