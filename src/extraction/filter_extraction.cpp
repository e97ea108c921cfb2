// The paper's Algorithms 1 and 2: filter a subspace a little larger than the count, then Rayleigh-Ritz.
// Gaps need not be empty if the subspace holds what lies in them. Wide ones need one pole pair, and block
// GMRES then converges in a dozen steps; the true ones remain for a user who gives them, and for odd spectra.
#include "dense/lapack.h"
#include "extraction/extraction.h"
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
constexpr double leastGain = 30, nearRounding = 1e4;

/// The gaps then hold a fifth as many eigenvalues as the slice. Narrower ones need more shifts.
constexpr double gapRatio = 1.15;
constexpr int widestBlock = 80;  // beyond it, orthogonalization costs more than the steps that it saves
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

  zolotarev::Design designFilter(const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) override {
    const double loosest = context_.counter == nullptr ? noiseLevel / 1000 : 1e-6;
    const double tolerance =
        precedesSoftModes(slice) ? epsilon : std::clamp(context_.test.tolerance(), epsilon, loosest);
    if (std::optional<zolotarev::Design> wide = gaps ? std::nullopt : designWide(slice, tolerance))
      return *wide;
    wide_ = false;
    zolotarev::Gaps chosen = gaps ? *gaps : estimatedGaps(slice);
    const int inGaps = gaps || context_.counter == nullptr ? 0 : widenGaps(chosen, *context_.counter, slice);
    if (context_.massRank != MassRank::full) context_.filter.measureByRowWeights(slice.largestMagnitude());
    const int given = context_.parameters.subspaceSize;
    oversampling_ = inGaps + (given > slice.count() ? given - slice.count() : 2 + slice.count() / 32);
    if (context_.counter == nullptr)
      oversampling_ += 8 + slice.count() / 2;  // for the eigenvalues in the gaps
    return composeFilter(chosen, tolerance, context_.parameters.orders);
  }

  PassOutcome pass(const Wanted& wanted, PassSettings settings, Subspace& active) override {
    // The filter does not decay at infinity, so it leaves too much of a null space or of penalty modes.
    const bool purified = settings.purify || context_.massRank != MassRank::full ||
                          pencil().scales().largest > widestScaleRatio * pencil().scales().typical;
    const int passes = settings.earlierPasses;
    const int missing = wanted.missing(active), locked = active.converged();
    const double excessBefore = wanted.window.worstExcess(active);
    // A fresh random vector needs all its GMRES steps, so the spare ones are not replaced while all goes
    // well.
    const int known = active.size() - locked;
    const bool covered = passes > 0 && !wide_ && !grow_ && wanted.window.count(active, false) >= missing;
    const int columns =
        std::min(covered ? known : std::max(known, missing + oversampling_), pencil().size() - locked);

    context_.filter.shareSpace(wide_ ? context_.parameters.basisLimit : 0);
    const double tolerance = gmresTolerance(wanted, passes > 1 && excessBefore > 1);
    Dense vectors = passes == 0 && active.size() == 0 && !purified && mayUseBothParts(columns)
                        ? filterByBothParts(columns, tolerance)
                        : filterSubspace(active, columns, purified, tolerance);
    const auto image = orthonormalize(vectors.columns(0, locked),
                                      vectors.columns(locked, vectors.cols - locked), wide_ ? 0 : 1e-8);
    const Block filtered = wide_            ? nearSlice(image.vectors.x)
                           : wanted.counted ? image.vectors.x
                                            : withoutNoise(image);
    if (purified && !wide_) purify(filtered);
    vectors.cols = locked + filtered.cols;
    active = extract(std::move(vectors), wanted.slice, settings.lenient);
    // Vectors left by another filter may be rejected by this one, however many eigenvalues it passes.
    const int spare = columns - filtered.cols + countBeyondGaps(active) - (passes == 0 ? known : 0);

    return {review(wanted, active, missing, excessBefore, passes > 0,
                   spare > 0 || locked + columns == pencil().size())};
  }

  [[nodiscard]] double filterReach(const Slice& /*slice*/) const override { return infinity; }

 private:
  /// Empty if the wide gaps hold too many eigenvalues, or the slice is an odd one or has failed with them.
  std::optional<zolotarev::Design> designWide(const Slice& slice, double tolerance) {
    if (context_.counter == nullptr || context_.massRank != MassRank::full || precedesSoftModes(slice) ||
        slice.lower.below < tried_)
      return std::nullopt;
    tried_ = slice.upper.below;
    const auto [a, b] = resolvedEnds(slice, pencil().scales());
    const double sharper = std::max(tolerance / randomStart, epsilon);
    const zolotarev::Orders orders = context_.parameters.orders;
    zolotarev::Design design =
        orders.inner > 1
            ? composeFilter(zolotarev::wideGaps(a, b, gapRatio), sharper, orders)
            : zolotarev::focusedFilter(a, b, zolotarev::lowPole, sharper, orders.outer, gapRatio);
    const int first = slice.lower.below == 0 ? 0 : context_.counter->countAt(design.gaps.aMinus).below,
              last = context_.counter->countAt(design.gaps.bPlus).below;
    context_.counter->release();
    const int inGaps = std::max(last - first - slice.count(), 0);
    if (inGaps > slice.count() + fewPairs || design.error() > tolerance) return std::nullopt;
    oversampling_ = std::max(inGaps + spareVectors, context_.parameters.subspaceSize - slice.count());
    wide_ = true;
    return design;
  }

  /// The locked vectors, and then the filtered ones: the others of `active`, and random ones up to `columns`.
  Dense filterSubspace(const Subspace& active, int columns, bool purified, double tolerance) {
    const int locked = active.converged(), known = active.size() - locked;
    const Dense start = pencil().layout().allocate(columns);
    const Block random = start.columns(known, columns - known);
    copy(active.unconverged(), start.columns(0, known));
    fillRandom(random);
    if (purified || wide_) purify(random);
    const Block q = start.columns(
        0, known + orthonormalize(active.vectors.columns(0, active.size()), random, 0).vectors.x.cols);

    Dense vectors = pencil().layout().allocate(locked + q.cols);
    copy(active.locked(), vectors.columns(0, locked));
    context_.filter.configure(panelFor(q.cols), tolerance);
    multiply(context_.filter.shell(), q, vectors.columns(locked, q.cols));
    return vectors;
  }

  /// Not where a panel's Krylov space could fill the whole space.
  [[nodiscard]] bool mayUseBothParts(int columns) const {
    return wide_ && context_.parameters.givenBlockSize == 0 &&
           context_.filter.inner().onlyPair() != nullptr && panelFor(columns) % 2 == 0 &&
           2 * blockSteps * panelFor(columns) < pencil().size();
  }

  /// A random start may as well be the two parts of half as many solves, and its steps then are too.
  Dense filterByBothParts(int columns, double tolerance) {
    const int panel = panelFor(columns);
    Dense vectors = pencil().layout().allocate(roundUp(columns, 2));
    context_.filter.configure(panel, tolerance * cleanStart);
    for (int first = 0; first < vectors.cols; first += panel) {
      const Dense parts = pencil().layout().allocate(std::min(panel, vectors.cols - first));
      fillRandom(parts);
      purify(parts.columns(0, parts.cols / 2));
      BothParts bothParts(pencil(), *context_.filter.inner().onlyPair(), parts);
      const Dense start = Dense::copyOf(parts);
      // GMRES measures against its right-hand sides, which should thus not hide a direction.
      if (orthonormalize({}, start, 0).vectors.x.cols < parts.cols) copy<Scalar>(parts, start);
      context_.filter.apply(start, vectors.columns(first, parts.cols), &bothParts);
    }
    return vectors;
  }

  /// Wider panels take fewer steps, and cost more in each.
  [[nodiscard]] int panelFor(int columns) const {
    const int given = context_.parameters.blockSize;
    if (!wide_ || context_.parameters.givenBlockSize > 0) return given;
    const int widest =
        std::clamp(context_.parameters.basisLimit / blockSteps, given, std::max(given, widestBlock));
    const int panels = std::max((columns + widest - 1) / widest, 1);
    return std::max(std::min(roundUp((columns + panels - 1) / panels, productPanel), widest), 1);
  }

  /// The directions in which the inner operator is large, after one more application of it. The others are
  /// mixtures from beyond both ends, whose Ritz values could lie anywhere in the slice.
  Block nearSlice(Block x) {
    const Dense image = pencil().layout().allocate(x.cols);
    Dense weighted;
    const Block bx = pencil().weighted(x, weighted);
    multiply(context_.filter.inner().shell(), {x, bx}, image);
    Dense directions = innerProducts(pencil().comm(), bx, image);
    const std::vector<double> values = sharedEigen(pencil().comm(), directions);
    const zolotarev::Design& design = context_.filter.design();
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
    return slice.lower.at < -widestScaleRatio * pencil().scales().typical;
  }
  [[nodiscard]] zolotarev::Gaps estimatedGaps(const Slice& slice) const {
    if (context_.counter != nullptr) {
      context_.counter->measureGaps();
      return estimateGaps(*context_.counter, slice);
    }
    const auto [a, b] = resolvedEnds(slice, pencil().scales());
    return zolotarev::wideGaps(a, b);
  }

  /// A vector gains nothing from GMRES once its error is below GMRES's tolerance.
  [[nodiscard]] double gmresTolerance(const Wanted& wanted, bool stalled) const {
    const double allowed = context_.test.allowedResidual(wanted.slice);
    const double needed = 0.01 * allowed / (pencil().scales().typical + wanted.slice.largestMagnitude());
    const bool utmost = stalled || precedesSoftModes(wanted.slice);
    return std::clamp(utmost  ? 0.0
                      : wide_ ? allowed / wanted.slice.width()
                              : needed,
                      epsilon / 2, wide_ ? 1e-8 : 1e-10);
  }

  /// Noise has Ritz values anywhere. Without a count, those in the slice would keep it open.
  [[nodiscard]] Block withoutNoise(const Orthonormalizer::Result& image) const {
    Dense directions = product(image.factor, adjointOf(image.factor));
    const std::vector<double> squares = sharedEigen(pencil().comm(), directions);
    const int faint = static_cast<int>(std::lower_bound(squares.begin(), squares.end(), squared(noiseLevel)) -
                                       squares.begin());
    return transform(image.vectors.x, directions.columns(faint, directions.cols - faint));
  }

  [[nodiscard]] int countBeyondGaps(const Subspace& active) const {
    const zolotarev::Gaps& gaps = context_.filter.design().gaps;
    return static_cast<int>(std::count_if(active.pairs.begin(), active.pairs.end(), [&](const Pair& pair) {
      return !pair.converged() && (pair.value < gaps.aMinus || pair.value > gaps.bPlus);
    }));
  }

  /// `roomy` says that the subspace held all that the filter passes. If not, eigenvalues in a gap can draw
  /// every Ritz value out of the slice.
  Shortfall review(const Wanted& wanted, const Subspace& active, int missingBefore, double excessBefore,
                   bool repeated, bool roomy) {
    const int missing = wanted.missing(active);
    const double excess = wanted.window.worstExcess(active);
    inform(format("subspace of %d; %d pairs missing, worst excess %.1e", active.size(), missing, excess));
    if (!wanted.counted && excess <= 1) {
      grow_ = true;
      if (roomy) return Shortfall::exhausted;
      oversampling_ = 2 * oversampling_ + 8;
      return Shortfall::advancing;
    }
    const bool slow =
        repeated && 2 * missing > missingBefore && (excess <= 1 || excess > excessBefore / leastGain);
    grow_ = slow;
    if (!slow) return Shortfall::advancing;
    oversampling_ = 2 * oversampling_ + 8;  // eigenvalues in a gap take up room
    const bool atFloor = excess < nearRounding || std::abs(excess - excessBefore) < excess / 10;
    return excess > 1 && atFloor ? Shortfall::inaccurate : Shortfall::unfinished;
  }

  int oversampling_ = 0;
  int tried_ = 0;  ///< eigenvalues up to the end of the last slice that was offered wide gaps
  bool grow_ = false, wide_ = false;
};

}  // namespace

std::unique_ptr<Extraction> createFilterExtraction(const Extraction::Context& context) {
  return std::make_unique<FilterExtraction>(context);
}

}  // namespace zolo
