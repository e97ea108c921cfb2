// One solve of one interval on all ranks, from the count to the last pair. It knows nothing of EPS.
#pragma once

#include <memory>

#include "eps/census.h"
#include "eps/group.h"

namespace zolo {

class Run {
 public:
  /// Checks, counts, plans and slices. `owner` lends its options prefix; `solver` is an msgmres KSP.
  Run(PetscObject owner, KSP solver, Problem& problem, const Options& options, Interval interval);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;
  ~Run() = default;

  /// By inertia, or estimated.
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] bool certified() const { return brief_.plan.backend != BackendKind::ksp; }

  /// Eigenvectors will go to `vectors`.
  void begin(BV vectors, Tolerance tolerance);
  /// Factorizes for the first slice of each group.
  void prepare();
  /// SLEPc lets it change between setup and solve.
  void setTolerance(double tolerance);
  void seed(Dense vectors);

  /// Each group makes one pass, or else goes on until it is done or a slice has had `limit` passes. Returns
  /// the most passes that one made.
  int advance(bool onePass, int limit);
  [[nodiscard]] bool finished() const { return finished_; }
  /// The most that an unfinished slice has had.
  [[nodiscard]] int passesOnSlice() const;
  /// Of all groups, the converged pairs first.
  [[nodiscard]] std::vector<Pair> progress() const;
  /// Ends the run, finished or not. Returns the pairs of the interval, whose vectors lead the BV.
  std::vector<Pair> finish();

  /// Done for this solve before the run began.
  void addWork(const Work& work) { earlierWork_ += work; }
  [[nodiscard]] Report report() const;

 private:
  void countByInertia(Problem& problem);
  void countByEstimate();
  void formGroup();
  /// Takes stock of all groups, and merges their pairs once all have finished.
  void collect();
  [[nodiscard]] bool merge();

  /// Runs a group's work so that a failure reaches all groups.
  template <class Action>
  void inGroups(Action action) const {
    site_->comm().together(action);
  }

  std::shared_ptr<Site> site_;
  Brief brief_;
  Interval interval_;
  Slice asked_, solved_;  ///< the latter with the ends as they were moved
  std::vector<Slice> slices_;
  std::vector<std::vector<Slice>> shares_;  ///< of each group
  int count_ = 0;
  Work earlierWork_;

  std::shared_ptr<const Teams> countingTeams_, groups_;
  std::unique_ptr<Group> group_;
  BV vectors_ = nullptr;
  Tolerance tolerance_{};
  std::optional<Found> merged_;
  bool finished_ = false;
};

}  // namespace zolo
