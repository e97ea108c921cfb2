// The paper's Algorithms 1 and 2: filter a subspace a little larger than the count, then Rayleigh-Ritz.
// Gaps need not be empty if the subspace holds what lies in them. Wide ones need one pole pair, and block
// GMRES then converges in a dozen steps; the true ones remain for a user who gives them, and for odd spectra.
#include "dense/lapack.h"
#include "extraction/extraction.h"
#include "extraction/refinement.h"
#include "filter/both_parts.h"
#include "ksp/orthonormalizer.h"
#include "petsc/events.h"
#include "petsc/tall.h"
#include "spectrum/gaps.h"

namespace zolo {
namespace {

/// Of a filtered unit vector. A wanted eigenvector's part in a random one is far larger.
constexpr double noiseLevel = 1e-7;

/// A sound pass gains digits; one that gains less than this has stalled, by rounding if it is near the goal.
constexpr double leastPassGain = 30;

/// The gaps then hold a fifth as many eigenvalues as the slice. Narrower ones need more shifts.
constexpr double gapRatio = 1.15;
constexpr int widestPanel = 80;  // beyond it, orthogonalization costs more than the steps that it saves
constexpr int fewPairs = 32;     // that gaps may hold, however few the slice has
constexpr int spareVectors = 4;  // keep the wanted part of a random start well conditioned
constexpr int blockSteps = 20;   // that the memory should hold; most panels need 8 to 16
/// Of GMRES's tolerance, when the start has been through the operator twice. Residuals then reach a tenth of
/// what they may.
constexpr double cleanStart = 30;
constexpr double randomStart = 30;  // magnifies the filter's error about so much
constexpr double leastPassed =
    1e-3;  // the filter's value on a direction that is worth keeping; it is 1/2 at an end

class FilterExtraction : public Extraction {
 public:
  using Extraction::Extraction;

  void setUp(const Stage& /*stage*/, const Slice& slice,
             const std::optional<zolotarev::Gaps>& gaps) override {
    factorize(designFilter(slice, gaps), store_.test.solveAccuracy(slice));
  }

  PassResult pass(const Goal& goal) override {
    const Subspace& guesses = store_.guesses;
    // The filter does not decay at infinity, so it leaves too much of a null space or of penalty modes.
    const bool purified = factors_.massRank() != MassRank::full ||
                          pencil_.scales().largest > widestScaleRatio * pencil_.scales().typical;
    const int passes = goal.earlierPasses, known = guesses.size();
    const double excessBefore = goal.window.worstExcess(guesses);
    const Dense locked = store_.locked.copyFrom(goal.firstDeflated);
    // A fresh random vector needs all its GMRES steps, so the spare ones are not replaced while all goes
    // well.
    const bool covered = passes > 0 && !wide_ && !grow_ && goal.window.count(guesses, false) >= goal.missing;
    const int columns = std::min(covered ? known : std::max(known, goal.missing + oversampling_),
                                 pencil_.size() - locked.cols);

    factors_.filter().shareSpace(wide_ ? plan_.basisLimit : 0);
    const double tolerance = gmresTolerance(goal, passes > 1 && excessBefore > 1);
    Dense vectors = passes == 0 && locked.cols + known == 0 && !purified && mayUseBothParts(columns)
                        ? filterByBothParts(columns, tolerance)
                        : filterSubspace(locked, columns, purified, tolerance);
    const auto image = orthonormalize(locked, vectors, wide_ ? 0 : 1e-8);
    vectors.cols = (wide_                  ? nearSlice(image.vectors.x)
                    : factors_.isCounted() ? image.vectors.x
                                           : withoutNoise(image))
                       .cols;
    if (purified && !wide_) factors_.purify(vectors);
    // Vectors left by another filter may be rejected by this one, however many eigenvalues it passes.
    const int rejected = columns - vectors.cols - (passes == 0 ? known : 0);

    Refinement refinement(store_, factors_, goal, goal.slice.largestMagnitude());
    Subspace found = refinement.extract(std::move(vectors));
    PassResult result =
        review(goal, found, excessBefore,
               rejected + countBeyondGaps(found) > 0 || locked.cols + columns == pencil_.size());
    if (result.shortfall == Shortfall::inaccurate && refinement.improve(found, goal.missing))
      result.shortfall = Shortfall::unfinished;
    refinement.lock(std::move(found));
    return result;
  }

 private:
  zolotarev::Design designFilter(const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) {
    const double loosest = !factors_.isCounted() ? noiseLevel / 1000 : 1e-6;
    const double tolerance =
        precedesSoftModes(slice) ? epsilon : std::clamp(store_.test.tolerance(), epsilon, loosest);
    if (std::optional<zolotarev::Design> wide = gaps ? std::nullopt : designWide(slice, tolerance))
      return *wide;
    wide_ = false;
    zolotarev::Gaps chosen = gaps ? *gaps : estimatedGaps(slice);
    const int inGaps = gaps || !factors_.isCounted() ? 0 : widenGaps(chosen, factors_.counter(), slice);
    if (factors_.massRank() != MassRank::full)
      factors_.filter().measureByRowWeights(slice.largestMagnitude());
    const int given = options_.basisSize;
    oversampling_ = inGaps + (given > slice.count() ? given - slice.count() : 2 + slice.count() / 32);
    if (!factors_.isCounted()) oversampling_ += 8 + slice.count() / 2;  // for the eigenvalues in the gaps
    return composeFilter(chosen, tolerance, options_.orders);
  }

  /// Empty if the wide gaps hold too many eigenvalues, or the slice is an odd one or has failed with them.
  std::optional<zolotarev::Design> designWide(const Slice& slice, double tolerance) {
    if (!factors_.isCounted() || factors_.massRank() != MassRank::full || precedesSoftModes(slice) ||
        slice.lower.below < tried_)
      return std::nullopt;
    tried_ = slice.upper.below;
    const auto [a, b] = resolvedEnds(slice, pencil_.scales());
    const double sharper = std::max(tolerance / randomStart, epsilon);
    const zolotarev::Orders orders = options_.orders;
    zolotarev::Design design =
        orders.inner > 1
            ? composeFilter(zolotarev::wideGaps(a, b, gapRatio), sharper, orders)
            : zolotarev::focusedFilter(a, b, zolotarev::lowPole, sharper, orders.outer, gapRatio);
    const int first = slice.lower.below == 0 ? 0 : factors_.counter().countAt(design.gaps.aMinus).below,
              last = factors_.counter().countAt(design.gaps.bPlus).below;
    factors_.releaseCounter();
    const int inGaps = std::max(last - first - slice.count(), 0);
    if (inGaps > slice.count() + fewPairs || design.error() > tolerance) return std::nullopt;
    oversampling_ = std::max(inGaps + spareVectors, options_.basisSize - slice.count());
    wide_ = true;
    return design;
  }

  /// The filtered guesses, and random vectors up to `columns`.
  Dense filterSubspace(Block locked, int columns, bool purified, double tolerance) {
    const int known = std::min(store_.guesses.size(), columns);
    const Dense start = pencil_.layout().allocate(locked.cols + columns);
    const Block given = start.columns(0, locked.cols + known),
                random = start.columns(given.cols, columns - known);
    copy(locked, start.columns(0, locked.cols));
    copy(store_.guesses.vectors.columns(0, known), start.columns(locked.cols, known));
    store_.fillRandom(random);
    if (purified || wide_) factors_.purify(random);
    const Block q = start.columns(locked.cols, known + orthonormalize(given, random, 0).vectors.x.cols);

    Dense vectors = pencil_.layout().allocate(q.cols);
    factors_.filter().configure(panelFor(q.cols), tolerance);
    factors_.filter().apply(q, vectors);
    return vectors;
  }

  /// Not where a panel's Krylov space could fill the whole space.
  [[nodiscard]] bool mayUseBothParts(int columns) const {
    return wide_ && options_.blockSize == 0 && factors_.inner().onlyPair() != nullptr &&
           panelFor(columns) % 2 == 0 && 2 * blockSteps * panelFor(columns) < pencil_.size();
  }

  /// A random start may as well be the two parts of half as many solves, and its steps then are too.
  Dense filterByBothParts(int columns, double tolerance) {
    const int panel = panelFor(columns);
    Dense vectors = pencil_.layout().allocate(roundUp(columns, 2));
    factors_.filter().configure(panel, tolerance * cleanStart);
    for (int first = 0; first < vectors.cols; first += panel) {
      const Dense parts = pencil_.layout().allocate(std::min(panel, vectors.cols - first));
      store_.fillRandom(parts);
      factors_.purify(parts.columns(0, parts.cols / 2));
      BothParts bothParts(pencil_, *factors_.inner().onlyPair(), parts);
      const Dense start = Dense::copyOf(parts);
      // GMRES measures against its right-hand sides, which should thus not hide a direction.
      if (orthonormalize({}, start, 0).vectors.x.cols < parts.cols) copy<Scalar>(parts, start);
      factors_.filter().apply(start, vectors.columns(first, parts.cols), &bothParts);
    }
    return vectors;
  }

  /// Wider panels take fewer steps, and cost more in each.
  [[nodiscard]] int panelFor(int columns) const {
    const int given = plan_.blockSize;
    if (!wide_ || options_.blockSize > 0) return given;
    const int widest = std::clamp(plan_.basisLimit / blockSteps, given, std::max(given, widestPanel));
    const int panels = std::max((columns + widest - 1) / widest, 1);
    return std::max(std::min(roundUp((columns + panels - 1) / panels, productPanel), widest), 1);
  }

  /// The directions in which the inner operator is large, after one more application of it. The others are
  /// mixtures from beyond both ends, whose Ritz values could lie anywhere in the slice.
  Block nearSlice(Block x) {
    const Dense image = pencil_.layout().allocate(x.cols);
    Dense weighted;
    const Block bx = pencil_.weighted(x, weighted);
    multiply(factors_.inner().shell(), {x, bx}, image);
    Dense directions = innerProducts(pencil_.comm(), bx, image);
    const std::vector<double> values = sharedEigen(pencil_.comm(), directions);
    const zolotarev::Design& design = factors_.filter().design();
    int first = 0;
    while (first < x.cols && (values[first] <= 0 || design.fromDecayingPart(values[first]) < leastPassed))
      ++first;
    for (int j = first; j < x.cols; ++j) scale(directions.columns(j, 1), 1 / values[j]);
    const Block near = x.columns(0, x.cols - first);
    combine(1, image, directions.columns(first, near.cols), 0, near);
    return near;
  }

  /// Later vectors are made orthogonal to these stiff ones, and cannot bear their errors.
  [[nodiscard]] bool precedesSoftModes(const Slice& slice) const {
    return slice.lower.at < -widestScaleRatio * pencil_.scales().typical;
  }
  [[nodiscard]] zolotarev::Gaps estimatedGaps(const Slice& slice) const {
    if (factors_.isCounted()) {
      factors_.counter().measureGaps();
      return estimateGaps(factors_.counter(), slice);
    }
    const auto [a, b] = resolvedEnds(slice, pencil_.scales());
    return zolotarev::wideGaps(a, b);
  }

  /// A vector gains nothing from GMRES once its error is below GMRES's tolerance.
  [[nodiscard]] double gmresTolerance(const Goal& goal, bool stalled) const {
    const double allowed = store_.test.allowedResidual(goal.slice);
    const double needed = 0.01 * allowed / (pencil_.scales().typical + goal.slice.largestMagnitude());
    const bool utmost = stalled || precedesSoftModes(goal.slice);
    return std::clamp(utmost  ? 0.0
                      : wide_ ? allowed / goal.slice.width()
                              : needed,
                      epsilon / 2, wide_ ? 1e-8 : 1e-10);
  }

  /// Noise has Ritz values anywhere. Without a count, those in the slice would keep it open.
  [[nodiscard]] Block withoutNoise(const Orthonormalizer::Result& image) const {
    Dense directions = product(image.factor, adjointOf(image.factor));
    const std::vector<double> squares = sharedEigen(pencil_.comm(), directions);
    const int faint = static_cast<int>(std::lower_bound(squares.begin(), squares.end(), squared(noiseLevel)) -
                                       squares.begin());
    return transform(image.vectors.x, directions.columns(faint, directions.cols - faint));
  }

  [[nodiscard]] int countBeyondGaps(const Subspace& found) const {
    const zolotarev::Gaps& gaps = factors_.filter().design().gaps;
    return static_cast<int>(std::count_if(found.pairs.begin(), found.pairs.end(), [&](const Pair& pair) {
      return !pair.converged() && (pair.value < gaps.aMinus || pair.value > gaps.bPlus);
    }));
  }

  /// `roomy` says that the subspace held all that the filter passes. If not, eigenvalues in a gap can draw
  /// every Ritz value out of the slice.
  PassResult review(const Goal& goal, const Subspace& found, double excessBefore, bool roomy) {
    const int missing = goal.missing - goal.window.count(found, true);
    const double excess = goal.window.worstExcess(found);
    inform(format("subspace of %d; %d pairs missing, worst excess %.1e", found.size(), missing, excess));
    const bool stands = !factors_.isCounted() && excess <= 1;
    grow_ = stands || (goal.earlierPasses > 0 && 2 * missing > goal.missing &&
                       (excess <= 1 || excess > excessBefore / leastPassGain));
    if (stands && roomy) return {Shortfall::unfinished, true};
    if (grow_) oversampling_ = 2 * oversampling_ + 8;  // eigenvalues in a gap take up room
    if (stands || !grow_) return {Shortfall::advancing};
    const bool atFloor = excess < nearRounding || std::abs(excess - excessBefore) < excess / 10;
    return {excess > 1 && atFloor ? Shortfall::inaccurate : Shortfall::unfinished};
  }

  int oversampling_ = 0;
  int tried_ = 0;  ///< eigenvalues up to the end of the last slice that was offered wide gaps
  bool grow_ = false, wide_ = false;
};

}  // namespace

std::unique_ptr<Extraction> createFilterExtraction(PairStore& store, Factors& factors, const Plan& plan,
                                                   const Options& options) {
  return std::make_unique<FilterExtraction>(store, factors, plan, options);
}

}  // namespace zolo
