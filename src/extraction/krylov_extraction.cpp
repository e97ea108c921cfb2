// The default extraction: the operator of a slice, and the size of its Krylov pass.
#include "extraction/extraction.h"
#include "extraction/krylov.h"
#include "extraction/refinement.h"
#include "petsc/events.h"

namespace zolo {
namespace {

/// Basis vectors for each pair that even the easiest spectra need, from a random start and from a warm one.
constexpr double leastCold = 1.6, leastWarm = 1.1;
constexpr int stepsToSurvey = 5;  // the Ritz values then show how dense the spectrum is
constexpr int spareSteps = 16;    // beyond twice the typical basis, before a pass has failed

class KrylovExtraction : public Extraction {
 public:
  using Extraction::Extraction;

  void setUp(const Stage& stage, const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) override {
    krylov_.forgetRestart();
    onCluster_ = stage.extraction == ExtractionKind::power;
    if (onCluster_) return placeAboveCluster(slice);
    if (stage.op == OperatorKind::peak) {
      return factors_.filter().setPeak(
          zolotarev::Peak::over(slice.lower.at, slice.upper.at, plan_.spectrum->a, plan_.spectrum->b),
          store_.test.solveAccuracy(slice));
    }
    stage.op == OperatorKind::realPole ? placeRealPole(slice) : placePoles(slice, gaps);
  }

  PassResult pass(const Goal& goal) override {
    if (onCluster_) return iterateOnCluster(goal);
    const bool forCopies = goal.slice.cluster || goal.earlierPasses > 0;
    const bool usual =
        !forCopies && !isSingular(factors_.massRank()) && !krylov_.contaminated() && !factors_.isIterative();
    const KrylovBlock block = blockFor(goal, usual, forCopies);
    // From a warm start the wanted directions appear in the first steps, with little else to filter out.
    const bool warm = !forCopies && factors_.isCounted() &&
                      10 * goal.window.count(store_.guesses, false) >= 9 * goal.missing;
    // Partial reorthogonalization pays in a long first pass; the odd cases keep every digit.
    const bool regular = usual && block.width > 2 && hasRoom(mostWanted(goal), block.width);
    const bool cold = store_.guesses.size() == 0;
    const int before = store_.locked.size();
    PassResult result = krylov_.pass(
        goal,
        {block, factors_.isCounted() ? firstCheck(goal.missing, block, warm) : stepsToSurvey * block.width,
         capacity(goal, block), rankFor(goal),
         regular ? Reorthogonalization::partial : Reorthogonalization::full, false, warm,
         hasRealPole() && usual && !warm ? 2 : 1});  // the second power saves a block of the basis
    lastShare_ = regular && cold && factors_.isCounted() && result.exhausted
                     ? std::min(1.0, 1.0 * krylov_.basisSize() / typicalBasis(goal.missing, block.width))
                     : 0;
    if (result.shortfall == Shortfall::outOfReach && 2 * (store_.locked.size() - before) > goal.missing)
      result.shortfall = Shortfall::unfinished;
    return result;
  }

  /// The usual pole's filter has fallen 75-fold this far away.
  [[nodiscard]] double reach(const Slice& slice) const override {
    return onCluster_ || hasRealPole() || options_.orders.inner > 1 || !factors_.isCounted()
               ? infinity
               : 4 * slice.width();
  }

 private:
  [[nodiscard]] double scaleOf(const Slice& slice) const {
    return pencil_.scales().typical + slice.largestMagnitude();
  }
  [[nodiscard]] double tolerance() const { return std::max(store_.test.tolerance(), epsilon); }
  [[nodiscard]] bool hasRealPole() const { return factors_.filter().design().hasRealPole(); }

  void placePoles(const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) {
    const auto [a, b] = resolvedEnds(slice, pencil_.scales());
    const zolotarev::Orders orders{std::max(options_.orders.inner, 1), options_.orders.outer};
    const double height =
        factors_.isIterative() ? 1 : zolotarev::lowPole;  // iterative solves slow down below it
    factorize(gaps || orders.inner > 1
                  ? composeFilter(gaps.value_or(zolotarev::wideGaps(a, b)), tolerance(), orders)
                  : zolotarev::focusedFilter(a, b, height, tolerance(), orders.outer),
              store_.test.solveAccuracy(slice));
  }

  /// A pole pair that has met on the axis. Its factor and its solves are cheaper, for a longer basis and
  /// larger rounding errors.
  void placeRealPole(const Slice& slice) {
    // Of the width. Where the spectrum ends, pairs converge fast from afar. A larger move would let a
    // correction magnify their errors along the eigenvectors beyond the other end.
    constexpr double awayFromOpenEnd = 0.1;
    // Errors up to these multiples are cheaper to correct afterwards than to refine in every solve: of the
    // residual that the middle of the slice may have, and of what its tightest pair needs.
    constexpr double correctable = 2, correctableInFew = 30;
    constexpr double refinedError = 10 * epsilon;  // refinement reaches it
    const auto [a, b] = resolvedEnds(slice, pencil_.scales());
    const int away = (slice.lower.below == 0 ? 1 : 0) - (slice.upper.below == pencil_.size() ? 1 : 0);
    const Cut middle{(a + b) / 2};
    factorize(zolotarev::realPoleFilter(a, b, 0.5 + offCentre + away * awayFromOpenEnd),
              std::clamp(correctable * store_.test.allowedResidual({middle, middle}) / scaleOf(slice),
                         refinedError, correctableInFew * store_.test.solveAccuracy(slice)));
  }

  void placeAboveCluster(const Slice& slice) {
    // The pole stands as high as leaves the nearest other eigenvalue damped 1000-fold, since the pivots grow
    // as it drops; beyond this part of the scale they hardly do.
    constexpr double clearanceInHeights = 30, safeHeight = 1e-4;
    constexpr double roughSolves = 1e3;  // times the usual error: only the last power needs refined ones
    const auto [a, b] = resolvedEnds(slice, pencil_.scales());
    const double margin = std::min(slice.clearance / clearanceInHeights, safeHeight * scaleOf(slice));
    factorize(zolotarev::focusedFilter(a - margin, b + margin, 1, tolerance(), options_.orders.outer),
              roughSolves * store_.test.solveAccuracy(slice));
  }

  PassResult iterateOnCluster(const Goal& goal) {
    Dense vectors = pencil_.layout().allocate(goal.missing);
    store_.fillRandom(vectors);
    factors_.purify(vectors);
    factors_.purify(vectors);
    vectors.cols = orthonormalize(store_.locked.copyFrom(goal.firstDeflated), vectors, 0).vectors.x.cols;
    if (factors_.work().backwardError > store_.test.solveAccuracy(goal.slice)) factors_.inner().refine();
    factors_.purify(vectors);
    Refinement refinement(store_, factors_, goal, goal.slice.largestMagnitude());
    Subspace found = refinement.extract(std::move(vectors));
    refinement.improve(found, goal.missing);
    inform(format("powers on a cluster gave %d of %d pairs", found.converged(), goal.missing));
    refinement.lock(std::move(found));
    return {Shortfall::outOfReach};
  }

  /// The wanted values of G are those from its value at the ends of the slice up; a real pole has them on
  /// both sides.
  [[nodiscard]] Rank rankFor(const Goal& goal) const {
    const auto [a, b] = resolvedEnds(goal.slice, pencil_.scales());
    // For the rounding of eigenvalues on an end.
    const double margin =
        std::min(1e-9 + filterMargin * roundingUnit * (pencil_.scales().typical + std::abs(a)) / (b - a),
                 widestFilterMargin);
    const double constant = factors_.filter().design().atInfinity,
                 threshold = (hasRealPole() ? 1 : -constant) * (1 - margin);
    const Operator& function = factors_.inner().function();
    const Interval band =
        hasRealPole() ? Interval{-threshold - constant, threshold - constant}
                      : Interval{-infinity, std::min({threshold, function.valueAt(a), function.valueAt(b)})};
    // The inertia at a real pole tells how many values are negative.
    std::optional<int> negatives = factors_.inner().eigenvaluesBelow();
    for (int j = goal.firstDeflated; negatives && j < store_.locked.size(); ++j)
      *negatives -= store_.locked.pairs()[j].value < function.shift() ? 1 : 0;
    const bool counted = factors_.isCounted(), open = !counted && goal.window.openBelow && negatives;
    return [=, real = hasRealPole(), most = mostWanted(goal),
            certifies = goal.certifies](const std::vector<double>& thetas) {
      const auto level = [&](int k) {
        const double own = real ? std::abs(thetas[k] + constant) : thetas[k];
        return open && thetas[k] < -closeValues * threshold ? std::max(own, threshold) : own;
      };
      Ranking ranking{std::vector<int>(thetas.size())};
      std::vector<int>& order = ranking.order;
      std::iota(order.begin(), order.end(), 0);
      std::stable_sort(order.begin(), order.end(), [&](int i, int j) { return level(i) > level(j); });
      const auto reaching = [&](double least) {
        return static_cast<int>(
            std::count_if(order.begin(), order.end(), [&](int k) { return level(k) >= least; }));
      };
      ranking.wanted = reaching(threshold);
      ranking.spare = reaching((1 - closeValues) * threshold) - ranking.wanted;
      const auto shown = static_cast<int>(
          std::count_if(order.begin(), order.begin() + ranking.wanted, [&](int k) { return thetas[k] < 0; }));
      ranking.needed = counted ? most : ranking.wanted + (open ? std::max(*negatives - shown, 0) : 0);
      ranking.complete = ranking.wanted >= ranking.needed;
      ranking.clearance = ranking.wanted < sizeOf(order) ? threshold - level(order[ranking.wanted]) : 0;
      if (certifies) ranking.band = {negatives == shown ? -infinity : band.a, band.b};
      // The first third of the Ritz values are about right, and a real pole's fall inversely with the
      // distance.
      const int third = sizeOf(order) / 3;
      const double expected = real && third > 0 ? third * level(order[third]) / threshold : 0;
      ranking.tooMany = !counted && std::max<double>(ranking.needed, expected) > most;
      return ranking;
    };
  }

  /// Without counts, a pass gives up a slice that holds more.
  [[nodiscard]] int mostWanted(const Goal& goal) const {
    return factors_.isCounted() ? goal.missing : std::max(2 * plan_.sliceCount, goal.missing);
  }

  [[nodiscard]] int usualWidth() const { return hasRealPole() ? realPoleBlock.width : plan_.blockSize; }

  [[nodiscard]] bool hasRoom(int missing, int width) const {
    return 2 * typicalBasis(missing, width) < pencil_.size();
  }

  [[nodiscard]] KrylovBlock blockFor(const Goal& goal, bool usual, bool forCopies) const {
    const KrylovBlock first = plan_.firstBlock;
    if (usual && first.bothParts() && hasRoom(mostWanted(goal), first.width) &&
        factors_.inner().onlyPair() != nullptr)
      return first;
    constexpr int fewestSteps = 12;  // that the basis must have room for
    const int wide = std::min(
                  {roundUp(goal.missing + 2, productPanel), widestBlock, basisLimit() / fewestSteps}),
              room = pencil_.size() - (store_.locked.size() - goal.firstDeflated);
    return {std::max(1, std::min(std::max(usualWidth(), forCopies ? wide : 0), room)),
            hasRealPole() ? Step::realPole : Step::onePart};
  }

  /// A wide block is for multiple eigenvalues, which converge in few steps.
  [[nodiscard]] bool isWide(KrylovBlock block) const {
    return !block.bothParts() && block.width > usualWidth();
  }

  /// The basis size before which the pairs are unlikely to have converged.
  [[nodiscard]] int firstCheck(int missing, KrylovBlock block, bool warm) const {
    const int width = block.width;
    const int cold = std::max(static_cast<int>(leastCold * missing) + 3 * width + block.extraBasis(),
                              static_cast<int>(lastShare_ * typicalBasis(missing, width)) - width);
    const int size = isWide(block) ? 3 * width : warm ? static_cast<int>(leastWarm * missing) + width : cold;
    const CostModel& costs = factors_.costs();
    return lastShare_ > 0 ? size : size + width * (costs.checkStride(size, costs.step(size, block)) - 1);
  }

  /// Without counts, the plan has set no memory aside for the pairs.
  [[nodiscard]] int basisLimit() const {
    const int limit = plan_.realPole && !hasRealPole() ? plan_.poleBasisLimit : plan_.basisLimit;
    return std::max(limit - (factors_.isCounted() ? 0 : store_.locked.size()),
                    std::min(limit, spareSteps * usualWidth()));
  }

  /// The basis size at which a pass has failed.
  [[nodiscard]] int capacity(const Goal& goal, KrylovBlock block) const {
    const int spare = spareSteps * block.width;
    return std::min(basisLimit(), !factors_.isCounted()
                                      ? 4 * (typicalBasis(mostWanted(goal), block.width) + spare)
                                  : isWide(block) ? spare + 4 * widestBlock
                                                  : spare + 2 * typicalBasis(goal.missing, block.width));
  }

  Krylov krylov_{store_, factors_};
  bool onCluster_ = false;
  double lastShare_ = 0;  ///< of the typical basis, that the last slice needed if it went smoothly
};

}  // namespace

std::unique_ptr<Extraction> createKrylovExtraction(PairStore& store, Factors& factors, const Plan& plan,
                                                   const Options& options) {
  return std::make_unique<KrylovExtraction>(store, factors, plan, options);
}

}  // namespace zolo
