// The first few eigenpairs at an end of the spectrum, with no exact solve: LOBPCG finds them, and CG counts.
#pragma once

#include <deque>

#include "extraction/lobpcg.h"
#include "plan/planner.h"
#include "solver/search.h"

namespace zolo {

class EndSearch : public SelectionSearch {
 public:
  EndSearch(Problem& problem, const Selection& selection, const Settings& settings, BV vectors, Route& ran);

  /// Goes on with this stage's preconditioner, from the vectors that it has.
  void use(const Stage& stage);
  void warmStart(Block initial) { sides_.front().lobpcg.suggest(initial); }
  /// All that have been found, converged or not.
  [[nodiscard]] Dense vectors() const;
  void describe(Report& report) const override;

 private:
  /// The search at one end. Its values and points are of side * A.
  struct Side : End {
    Lobpcg lobpcg;
    OwnedST st = {};
    double seconds = 0;  ///< that the preconditioner in hand may still take
    int wanted = 0;      ///< pairs
    double tested = -infinity;
    bool foundOnlyCopies = false, widened = false;  ///< by the last pass, and since then
  };

  bool isComplete() override;
  Readiness setUpOperator() override;
  PassResult pass(const Effort& effort) override;
  void apply(Remedy remedy) override;
  double wantedScale() override { return store_.test.smallestScale(); }

  [[nodiscard]] std::unique_ptr<Preconditioner> createPreconditioner(const End& end);
  void giveUpStage();
  [[nodiscard]] bool serves(const End& end, const Selection::Branch& branch) const;
  [[nodiscard]] double reach(const End& end, double key) const;
  [[nodiscard]] double pointToCount(const Side& end) const;
  void count(Side& end);

  Problem& problem_;
  const Settings& settings_;
  std::deque<Side> sides_;
  Side* open_;                  ///< that lacks pairs or a count
  std::optional<Stage> stage_;  ///< empty once it has been given up
  Work work_;
  int curvatureSteps_ = 0;
};

}  // namespace zolo
