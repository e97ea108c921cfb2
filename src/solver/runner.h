// Walks along a route: it sets up each stage, runs it, and hands what that has found to the next.
#pragma once

#include "solver/end_search.h"
#include "solver/interval.h"
#include "solver/shift_search.h"

namespace zolo {

class Runner : Pinned {
 public:
  /// Plans the route for a request on the standard form, and sets up its first stage. The pairs will go to
  /// `vectors`. `initial` may be empty.
  Runner(Problem& problem, Request request, Settings settings, Dense initial, BV vectors);

  /// What has been counted and done so far.
  [[nodiscard]] Report report() const;
  /// Once only. A selection gives its count of pairs or more, or all that are finite.
  Solution solve(const Monitor& monitor);

 private:
  void plan();
  [[nodiscard]] int countIntervals();
  /// Passes over the stages that need no pass, or cannot start.
  void setUpNextStage();
  [[nodiscard]] bool setUpEnds();
  /// Takes over the work and the vectors of LOBPCG, if that has run.
  void closeEnds();
  void setUpShifts();
  void setUpInterval();

  Outcome runStage(const Monitor& monitor);
  Outcome runInterval(const Monitor& monitor);
  /// Puts the pairs of an interval before those of the earlier ones.
  void addInterval(Solution more);
  [[nodiscard]] SelectionSearch& search();
  /// Tells the next solve of a sequence what this one has learnt.
  void remember(const Solution& solution);

  Problem& problem_;
  const Request request_;
  const Selection* const selection_;  ///< null for intervals
  Settings settings_;
  OwnedBV vectors_;
  Dense initial_;  ///< from which the next stage starts
  Dense earlier_;  ///< the vectors of the finished intervals, while another one has the BV
  Route ahead_;
  Stage stage_;
  Solution done_;  ///< the pairs of the finished intervals, and the report of all finished stages
  int passes_ = 0, overlaps_ = 0;
  std::optional<EndSearch> ends_;
  std::optional<ShiftSearch> shifts_;  ///< it waits while pole pairs find the bulk of its selection
  std::optional<IntervalSolve> interval_;
};

}  // namespace zolo
