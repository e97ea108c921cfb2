// The paper's Algorithms 1 and 2: filter a subspace a little larger than the count, then Rayleigh-Ritz.
#include "dense/lapack.h"
#include "extraction/extraction.h"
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

class FilterExtraction : public Extraction {
 public:
  using Extraction::Extraction;

  zolotarev::Design designFilter(const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) override {
    const double loosest = context_.counter == nullptr ? noiseLevel / 1000 : 1e-6;
    const double tolerance =
        precedesSoftModes(slice) ? epsilon : std::clamp(context_.test.tolerance(), epsilon, loosest);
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
    const bool covered = passes > 0 && !grow_ && wanted.window.count(active, false) >= missing;
    const int columns =
        std::min(covered ? known : std::max(known, missing + oversampling_), pencil().size() - locked);

    const Dense start = pencil().layout().allocate(columns);
    copy(active.unconverged(), start.columns(0, known));
    fillRandom(start.columns(known, columns - known));
    if (purified) purify(start.columns(known, columns - known));
    const Block fresh =
        orthonormalize(active.vectors.columns(0, active.size()), start.columns(known, columns - known), 0)
            .vectors.x;
    const Block q = start.columns(0, known + fresh.cols);

    Dense vectors = pencil().layout().allocate(locked + q.cols);
    copy(active.locked(), vectors.columns(0, locked));
    context_.filter.configure(context_.parameters.blockSize,
                              gmresTolerance(wanted, passes > 1 && excessBefore > 1));
    multiply(context_.filter.shell(), q, vectors.columns(locked, q.cols));
    const auto image = orthonormalize(vectors.columns(0, locked), vectors.columns(locked, q.cols), 1e-8);
    const Block filtered = wanted.counted ? image.vectors.x : withoutNoise(image);
    if (purified) purify(filtered);
    vectors.cols = locked + filtered.cols;
    active = extract(std::move(vectors), wanted.slice, settings.lenient);
    // Vectors left by another filter may be rejected by this one, however many eigenvalues it passes.
    const int spare = columns - filtered.cols + countBeyondGaps(active) - (passes == 0 ? known : 0);

    return {review(wanted, active, missing, excessBefore, passes > 0,
                   spare > 0 || locked + columns == pencil().size())};
  }

  [[nodiscard]] double reach(const Slice& /*slice*/) const override { return infinity; }

 private:
  /// Later vectors are made orthogonal to these stiff ones, and cannot bear their errors.
  [[nodiscard]] bool precedesSoftModes(const Slice& slice) const {
    return slice.lower.at < -widestScaleRatio * pencil().scales().typical;
  }
  [[nodiscard]] zolotarev::Gaps estimatedGaps(const Slice& slice) const {
    if (context_.counter != nullptr) return estimateGaps(*context_.counter, slice);
    const auto [a, b] = resolvedEnds(slice, pencil().scales());
    return zolotarev::wideGaps(a, b);
  }

  /// A vector gains nothing from GMRES once its error is below GMRES's tolerance.
  [[nodiscard]] double gmresTolerance(const Wanted& wanted, bool stalled) const {
    const double allowed = context_.test.allowedResidual(wanted.slice);
    const double needed = 0.01 * allowed / (pencil().scales().typical + wanted.slice.largestMagnitude());
    const bool utmost = stalled || precedesSoftModes(wanted.slice);
    return std::clamp(utmost ? 0.0 : needed, epsilon / 2, 1e-10);
  }

  /// The result has no weighted vectors.
  [[nodiscard]] Orthonormalizer::Result orthonormalize(Block against, Block x, double negligible) const {
    Dense weighted;
    const Orthonormalizer orthonormalizer(pencil().layout(), pencil().shellB());
    auto result = orthonormalizer.run({against}, x, weighted, std::max(negligible, 4 * epsilon));
    result.vectors.bx = {};
    return result;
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
  bool grow_ = false;
};

}  // namespace

std::unique_ptr<Extraction> createFilterExtraction(const Extraction::Context& context) {
  return std::make_unique<FilterExtraction>(context);
}

}  // namespace zolo
