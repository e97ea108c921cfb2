#include "extraction/krylov.h"

#include "dense/lapack.h"
#include "extraction/completeness.h"
#include "extraction/rayleigh_ritz.h"
#include "extraction/refinement.h"
#include "extraction/ritz_values.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

constexpr int samplingSteps = 4;     // over which a rate of convergence is measured
constexpr double stalledRate = 0.5;  // e-folds a step on a panel; a sound pass gains 1.5 to 4
/// A pass at a good shift takes about the first. The second, and as many for each two blocks of pairs, is
/// three times the usual.
constexpr int stepsAfterAMove = 16, patientSteps = 30;

}  // namespace

enum class Ending {
  exhausted,    ///< what is wanted has converged, as far as it has shown
  interrupted,  ///< another pass goes on, once these pairs are locked
  slow,
};

class Krylov::Pass {
 public:
  Pass(Krylov& owner, const Goal& goal, const Settings& settings)
      : owner_(owner),
        store_(owner.store_),
        factors_(owner.factors_),
        pencil_(store_.test.pencil()),
        goal_(goal),
        settings_(settings),
        width_(settings.block.width),
        nextCheck_((settings.firstCheck + width_ - 1) / width_) {}

  void buildBasis() {
    const Entries entries = store_.locked.entries();
    const Block deflated =
        entries.block().columns(goal_.firstDeflated, store_.locked.size() - goal_.firstDeflated);
    const Dense start = startingBlock();
    if (settings_.block.bothParts() &&
        !pencil_.comm().any(hasImaginaryPart(start) || hasImaginaryPart(deflated))) {
      bothParts_ =
          std::make_unique<BothParts>(pencil_, *factors_.inner().onlyPair(), start, deflated, settings_.warm);
    } else if (!factors_.inner().function().isProduct()) {
      // The operator damps stiff modes and the null space of B, but would magnify what is locked.
      Dense image;
      for (int round = 0; round < 2 && deflated.cols > 0; ++round)
        projectOut(pencil_.comm(), deflated, pencil_.weighted<Scalar>(start, image), start);
      for (int power = 0; power < settings_.powers; ++power) factors_.purify(start);
    }
    owner_.schedule_.startPass();
    const auto observer = [&](Arnoldi& arnoldi) {
      if (++steps_ == 1) discardPages(start.data, sizeof(Scalar) * start.stride * start.cols);
      return observe(arnoldi);
    };
    factors_.filter().buildBasis(start, deflated, settings_.capacity, settings_.reorthogonalization, observer,
                                 bothParts_.get());
  }

  void runTest() {
    if (!test_) return;
    // A count can take over where the test would take longer.
    const double affordable = stepsAfterAMove + 2 * factors_.costs().realFactorization() /
                                                    factors_.costs().step(0, settings_.block);
    const Entries entries = store_.locked.entries();
    const int deflated = store_.locked.size() - goal_.firstDeflated;
    FilterTest::Result result =
        test_->run(factors_.filter(), entries.block().columns(goal_.firstDeflated, deflated), vectors_,
                   factors_.isCounted() ? static_cast<int>(affordable) : patientSteps + 2 * steps_ * width_);
    verdict_ = result.verdict;
    if (verdict_ == FilterTest::Verdict::missing) owner_.restart_ = std::move(result.filtered);
    accounted_ = test_->found() + lockedBeyond(goal_.firstDeflated).value_or(pencil_.size() + 1);
  }

  PassResult lockPairs() {
    vectors_.cols = sizeOf(choice_.converged);
    vectors_.trim();  // room for the eigenvectors
    Refinement refinement(store_, factors_, goal_, choice_.magnitude);
    refinement.purify(vectors_);
    Subspace found = refinement.extract(std::move(vectors_), separated_);
    const bool accurate = refinement.improve(found, choice_.wanted);
    refinement.lock(std::move(found));
    const bool sound = verdict_ == FilterTest::Verdict::complete, refuted = guessedEmpty_ && !sound;
    owner_.patient_ = owner_.patient_ || refuted;
    result_.exhausted = accurate && ending_ == Ending::exhausted && !refuted;
    result_.shortfall = !accurate                 ? Shortfall::inaccurate
                        : ending_ == Ending::slow ? Shortfall::outOfReach
                                                  : Shortfall::unfinished;
    result_.open = std::move(choice_.estimates);
    // A pass that started from what the filter let through, and found nothing in it, has disproved that
    // alarm.
    const bool alarmed = std::exchange(owner_.alarmed_, verdict_ == FilterTest::Verdict::missing);
    result_.missing = owner_.alarmed_ && !(alarmed && choice_.converged.empty());
    if ((sound || verdict_ == FilterTest::Verdict::likely) && lockedBeyond(0) >= accounted_)
      result_.proof = {test_->band(), sound};
    return result_;
  }

 private:
  /// The locked pairs from this one on that lie beyond the tested band. Empty if one may lie on either side.
  [[nodiscard]] std::optional<int> lockedBeyond(int first) const {
    const auto isOutside = [&](double x) {
      return isBeyond(test_->band(), factors_.inner().function().valueAt(x));
    };
    int count = 0;
    for (int j = first; j < store_.locked.size(); ++j) {
      const Pair& pair = store_.locked.pairs()[j];
      const bool outside = isOutside(pair.value - pair.errorRadius());
      if (outside != isOutside(pair.value + pair.errorRadius())) return std::nullopt;
      count += outside ? 1 : 0;
    }
    return count;
  }

  /// A warm start leaves the rough Ritz vectors of both parts with large errors.
  [[nodiscard]] std::optional<FilterTest> planTest(const RitzValues& ritz,
                                                   const Candidates& candidates) const {
    const std::optional<Interval>& band = candidates.ranking().band;
    if (!band || !candidates.haveConverged() || candidates.dominated() || (bothParts_ && settings_.warm))
      return std::nullopt;
    return FilterTest::plan(factors_.inner(), ritz, candidates.choose().converged, *band, owner_.alarmed_);
  }

  /// Mixtures of what has not converged yet, beside random vectors for copies that are still missing.
  Dense startingBlock() {
    Subspace& guesses = store_.guesses;
    const int useful = guesses.moveToFront(
        [&](const Pair& pair) { return goal_.window.contains(pair) && pair.excess < infinity; });
    const Dense restart = std::exchange(owner_.restart_, {});
    Dense block = pencil_.layout().allocate(width_);
    store_.fillRandom(block);
    const int solves = settings_.block.solves();
    const Block mixed =
        block.columns(0, std::min(useful + restart.cols, solves - (settings_.warm ? 0 : solves / 4)));
    fill<Scalar>(mixed, 0);
    for (const Block source : {guesses.vectors.columns(0, useful), Block(restart)}) {
      const Dense mix(source.cols, mixed.cols);
      owner_.mixer_.fill(mix);
      if (source.cols > 0) combine(1, source, mix, 1, mixed);
    }
    return block;
  }

  bool observe(Arnoldi& arnoldi) {
    const bool spoilt = factors_.massRank() != MassRank::full &&
                        isContaminated(pencil_, factors_.massRank(), arnoldi.newest().x);
    if (steps_ < nextCheck_ && !spoilt && arnoldi.width() > 0 && !arnoldi.full()) return false;
    owner_.contaminated_ = owner_.contaminated_ || spoilt;
    const RitzValues ritz(pencil_.comm(), arnoldi);
    Candidates candidates(factors_.inner().function(), store_.test, factors_.isCounted(), goal_, ritz,
                          settings_.rank);
    // A basis that spans everything has only rounding left to add.
    const bool invariant = arnoldi.width() == 0 || arnoldi.size() + arnoldi.width() > pencil_.size();
    if (invariant) candidates.acceptAll();
    ProgressScope::noteConverged(candidates.converged());
    const double stepCost = factors_.costs().step(arnoldi.size(), settings_.block);
    std::optional<Ending> ending = invariant
                                       ? (candidates.dominated() ? Ending::interrupted : Ending::exhausted)
                                   : spoilt ? Ending::interrupted
                                            : judgeValues(candidates, arnoldi.size());
    const bool empty = candidates.ranking().wanted == 0;
    if (!ending && (!empty || (steps_ >= 2 * samplingSteps && !owner_.patient_)) &&
        planTest(ritz, candidates))
      std::tie(ending, guessedEmpty_) = std::pair(Ending::exhausted, empty);
    if (!ending) ending = judgeRate(candidates, stepCost);
    if (!ending && arnoldi.full() && !settings_.restarts)
      ending = 2 * arnoldi.size() < pencil_.size() ? Ending::slow : Ending::interrupted;
    if (ending) {
      ending_ = *ending;
      conclude(arnoldi, ritz, candidates, spoilt);
      return true;
    }
    const auto [residual, target] = candidates.slowest();
    nextCheck_ =
        steps_ + owner_.schedule_.stepsToNextCheck(steps_, residual, target,
                                                   factors_.costs().checkStride(arnoldi.size(), stepCost));
    if (arnoldi.full()) arnoldi.restart(ritz.vectors(candidates.kept(arnoldi.size() - 2 * arnoldi.width())));
    return false;
  }

  [[nodiscard]] std::optional<Ending> judgeValues(const Candidates& candidates, int size) const {
    const Ranking& ranking = candidates.ranking();
    const int open = ranking.wanted - candidates.converged();
    if (ranking.tooMany) return Ending::slow;
    if (open == 0 && candidates.dominated()) return Ending::interrupted;
    if (candidates.haveConverged() &&
        ((factors_.isCounted() && ranking.needed > 0) || candidates.nextIsKnown()))
      return Ending::exhausted;
    if (ranking.needed <= ranking.wanted || candidates.dominated()) return std::nullopt;
    // The count promises more than has shown.
    if (open == 0 && candidates.nextIsKnown()) return Ending::exhausted;
    if (candidates.saturated(settings_.block.solves())) {
      // Stragglers that are about to converge are cheaper to finish now than in another pass.
      const bool late = size >= typicalBasis(ranking.wanted, width_) + 4 * width_;
      return open == 0 || (late && open < ranking.wanted && open <= width_)
                 ? std::optional(Ending::interrupted)
                 : std::nullopt;
    }
    const bool hopeless =
        2 * ranking.wanted < ranking.needed && size >= typicalBasis(ranking.needed, width_) + 8 * width_;
    return hopeless ? std::optional(Ending::slow) : std::nullopt;
  }

  [[nodiscard]] std::optional<Ending> judgeRate(Candidates& candidates, double stepCost) {
    if (steps_ < lastSample_ + samplingSteps) return std::nullopt;
    const auto [residual, target] = candidates.slowest();
    const double lag = std::max(std::log(residual / target), 0.0);  // in e-folds
    const double rate = (std::exchange(lastLag_, lag) - lag) / (steps_ - lastSample_);
    // While more pairs turn out to be wanted, the slowest is another one each time.
    const int needed = candidates.ranking().needed;
    const bool grown = std::exchange(lastNeeded_, needed) < needed,
               first = std::exchange(lastSample_, steps_) == 0 || grown;
    if (!first && rate * productPanel < stalledRate * std::min(width_, productPanel) &&
        candidates.acceptTolerable())
      return Ending::interrupted;
    if (!settings_.restarts) return std::nullopt;

    const int patience = patientSteps + patientSteps * goal_.missing / (2 * width_);
    if (!factors_.isCounted())
      return steps_ > patience + 2 * pencil_.size() ? std::optional(Ending::slow) : std::nullopt;
    const double affordable = stepsAfterAMove + factors_.costs().realFactorization() / stepCost;
    if (steps_ > patience + affordable || (candidates.ranking().wanted == 0 && steps_ > stepsAfterAMove))
      return Ending::slow;
    const bool lagging = !first && candidates.ranking().complete && lag > std::max(rate * affordable, 0.0);
    // A copy that appears late sets one sample back.
    return std::exchange(lagged_, lagging) && lagging && candidates.areBunched() ? std::optional(Ending::slow)
                                                                                 : std::nullopt;
  }

  /// Of the converged Ritz vectors, the rough ones for the test, and so many mixtures of the open ones.
  Dense coordinatesToKeep(const Arnoldi& arnoldi, const RitzValues& ritz, int mixtures) {
    const Dense rough = ritz.vectors(test_ ? test_->rough() : std::vector<int>()),
                mix(sizeOf(choice_.open), mixtures);
    owner_.mixer_.fill(mix);
    const int count = sizeOf(choice_.converged), known = count + rough.cols;
    Dense coordinates = Dense::zeros(arnoldi.basis().cols, known + mixtures);
    // A further step would magnify the other end of the spectrum, unless the operator is an inverse.
    copy<Scalar, Scalar>(factors_.inner().function().isProduct()
                             ? ritz.invariantVectors(arnoldi, choice_.converged)
                             : ritz.coordinates(arnoldi, choice_.converged),
                         coordinates.columns(0, count));
    copy<Scalar, Scalar>(rough, coordinates.columns(count, rough.cols));
    copy(product<Scalar>(ritz.vectors(choice_.open), mix), coordinates.columns(known, mixtures));
    return coordinates;
  }

  /// Overwrites the basis with the converged Ritz vectors, and keeps mixtures of the open ones.
  /// Rayleigh-Ritz with (A,B) runs on those alone, since on the whole basis it would give spurious values.
  void conclude(Arnoldi& arnoldi, const RitzValues& ritz, const Candidates& candidates, bool spoilt) {
    choice_ = candidates.choose();
    result_.crowded = candidates.saturated(settings_.block.solves());
    owner_.basisSize_ = arnoldi.size();
    inform(format("%d steps: %d of %d wanted Ritz pairs have converged", steps_, choice_.wanted,
                  candidates.ranking().wanted));
    const int count = sizeOf(choice_.converged);
    if (ending_ == Ending::exhausted && !spoilt) test_ = planTest(ritz, candidates);
    const int known = count + (test_ ? sizeOf(test_->rough()) : 0),
              mixtures = std::min(sizeOf(choice_.open), widestBlock);
    Dense coordinates;
    pencil_.comm().together([&] { coordinates = coordinatesToKeep(arnoldi, ritz, mixtures); });
    separated_ = bothParts_ && goal_.firstDeflated == store_.locked.size() && !spoilt &&
                 separateMixtures(pencil_.comm(), *bothParts_, coordinates.columns(0, count));

    const Timed timed(Phase::extract);
    pencil_.comm().together([&] { vectors_ = arnoldi.finish(coordinates); });  // memory is at its peak
    vectors_.trim();
    owner_.restart_ = pencil_.layout().allocate(mixtures);
    copy(vectors_.columns(known, mixtures), Block(owner_.restart_));
    vectors_.cols = known;
    if (test_) vectors_.trim();
  }

  Krylov& owner_;
  PairStore& store_;
  Factors& factors_;
  const Pencil& pencil_;
  const Goal& goal_;
  const Settings& settings_;
  const int width_;
  std::unique_ptr<BothParts> bothParts_;
  int steps_ = 0, nextCheck_, lastSample_ = 0, lastNeeded_ = 0;
  double lastLag_ = 0;
  bool lagged_ = false;
  bool guessedEmpty_ = false;  ///< it has ended before the nearest unwanted value was known, with none wanted

  Ending ending_ = Ending::exhausted;  ///< as it is if the locked vectors span everything
  Candidates::Choice choice_;
  Dense vectors_ = pencil_.layout().allocate(0);
  bool separated_ = false;
  std::optional<FilterTest> test_;
  FilterTest::Verdict verdict_ = FilterTest::Verdict::undecided;
  int accounted_ = 0;  ///< the most eigenvalues that the test allows beyond its band
  PassResult result_;
};

PassResult Krylov::pass(const Goal& goal, const Settings& settings) {
  Pass pass(*this, goal, settings);
  pass.buildBasis();
  pass.runTest();
  return pass.lockPairs();
}

}  // namespace zolo
