// A selection by Lanczos at real shifts. It solves first and certifies afterwards: a count beyond the last
// pair shows that none is missing.
#pragma once

#include "extraction/krylov.h"
#include "solver/search.h"
#include "solver/shifts.h"

namespace zolo {

class ShiftSearch : public SelectionSearch {
 public:
  /// The first shift stands beside the stretch of `stage`.
  ShiftSearch(Problem& problem, const Selection& selection, const Settings& settings, const Plan& plan,
              const Stage& stage, BV vectors, Route& ran);

  /// `exact` says that the vectors are expected to be eigenvectors already.
  void warmStart(Dense initial, bool exact);
  /// Whether the initial space shows where most of the selection lies, so that locate() needs no factor.
  [[nodiscard]] bool locatesByGuesses() const {
    return 2 * (store_.guesses.size() + store_.locked.size()) > selection_.count && !hasFactorized_;
  }
  /// Intervals that hold most of the selection, from the initial space or a pass for its first few pairs;
  /// none if enough are known. The vectors from which they should start go to `guesses`.
  std::vector<Interval> locate(Dense& guesses);
  /// Takes the pairs of those intervals in place of its own.
  void adopt(const Solution& bulk);

  /// The best estimates follow the converged pairs.
  [[nodiscard]] std::vector<Pair> progress() const override;
  void describe(Report& report) const override;
  [[nodiscard]] Solution solution() override;

 private:
  bool isComplete() override;
  Readiness setUpOperator() override;
  PassResult pass(const Effort& effort) override;
  void apply(Remedy remedy) override;
  double wantedScale() override;

  /// Without inertia, nothing tells where else to look.
  void giveUpOperator() { shift_ = ledger_.exact() ? std::nullopt : shift_; }
  /// The values of the operator that no wanted eigenvalue has, if the filter can test that.
  [[nodiscard]] std::optional<Interval> bandFor(const std::vector<double>& thetas, const Ranking& ranking);
  void enter(const Proof& proof);
  /// Without counts: gives up, or settles for no proof, once passes bring nothing that is wanted.
  void judgeWithoutCounts(PassResult& result, bool gained, bool onlyCopies);
  [[nodiscard]] bool isFresh() const { return !hasFactorized_ && store_.locked.size() == 0; }
  [[nodiscard]] Goal goal(Effort effort) const;
  double factorize(double shift);
  void count(const std::vector<Cut>& cuts);
  void makeRoomForStrays();
  [[nodiscard]] bool mendOrderAtCut();
  [[nodiscard]] bool needsHorizon(const Deficit* promising) const;
  [[nodiscard]] Interval finite() const;
  void findHorizon();

  Factors factors_;
  const Stage first_;
  const int sparePairs_;  ///< that the located intervals may hold
  ShiftStrategy shifts_{selection_, ledger_, cutoff_, pencil_, factors_.massRank()};
  Krylov krylov_{store_, factors_};
  int width_, most_;  ///< of a block, and the pairs that a pass looks for
  const int asked_;   ///< the selection's count, without the strays and the spare pairs that it gains
  int spare_ = 0;     ///< see Remedy::seekMorePairs
  int reopenings_ = 0, passesOfCopies_ = 0;
  const bool certifies_;  ///< by the filter
  CertificateKind certificate_ = first_.certificate;
  Deficit open_{};
  std::optional<double> shift_;  ///< of the operator in hand
  std::vector<Slice> infinite_;  ///< see beyondHorizons
  int blindShifts_ = 0;          ///< since the last pass, that only served as counts
  bool hasFactorized_ = false, inaccurate_ = false, horizonKnown_ = false, spent_ = false;
};

}  // namespace zolo
