// A Krylov space holds one copy of an eigenvalue for each column of its panel. Where counts have shown a
// large cluster to stand alone, a pole above it damps all else so fast that a few powers of the inner
// operator do.
#include "extraction/extraction.h"
#include "petsc/events.h"

namespace zolo {
namespace {

constexpr int leastCluster = 24;  // smaller ones fit a panel that costs little
/// The pole stands as high as leaves the nearest other eigenvalue damped 1000-fold, since the pivots grow as
/// it drops; beyond this part of the scale they hardly do.
constexpr double clearanceInHeights = 30, safeHeight = 1e-4;
constexpr double roughSolves = 1e3;  // times the usual error: only the last power needs refined ones
constexpr int mostRounds = 3;
constexpr double leastGain = 30;  // of a round

class ClusterIteration : public Extraction {
 public:
  ClusterIteration(const Context& context, std::unique_ptr<Extraction> usual)
      : Extraction(context), usual_(std::move(usual)) {}

  zolotarev::Design designFilter(const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) override {
    iterating_ = slice.cluster && slice.count() > leastCluster && !gaps &&
                 context_.massRank == MassRank::full && context_.parameters.orders.inner <= 1 &&
                 slice.count() <= context_.parameters.basisLimit && slice.lower.below >= tried_;
    if (!iterating_) return usual_->designFilter(slice, gaps);
    tried_ = slice.upper.below;
    const auto [a, b] = resolvedEnds(slice, pencil().scales());
    const double scale = pencil().scales().typical + slice.largestMagnitude(),
                 margin = std::min(slice.clearance / clearanceInHeights, safeHeight * scale);
    return zolotarev::focusedFilter(a - margin, b + margin, 1, std::max(context_.test.tolerance(), epsilon),
                                    context_.parameters.orders.outer);
  }

  [[nodiscard]] double solveAccuracy(const Slice& slice) const override {
    return iterating_ ? roughSolves * usual_->solveAccuracy(slice) : usual_->solveAccuracy(slice);
  }

  PassOutcome pass(const Wanted& wanted, PassSettings settings, Subspace& active) override {
    if (!iterating_) return usual_->pass(wanted, settings, active);
    const int locked = active.converged();
    Dense vectors = pencil().layout().allocate(locked + std::max(wanted.missing(active), 0));
    copy(active.locked(), vectors.columns(0, locked));
    Block fresh = vectors.columns(locked, vectors.cols - locked);
    fillRandom(fresh);
    purify(fresh);
    purify(fresh);
    fresh = orthonormalize(vectors.columns(0, locked), fresh, 0).vectors.x;
    vectors.cols = locked + fresh.cols;
    if (context_.filter.work().backwardError > usual_->solveAccuracy(wanted.slice))
      context_.filter.inner().refine();
    purify(fresh);
    active = extract(std::move(vectors), wanted.slice, settings.lenient);
    double before = infinity;
    for (int round = 0; round < mostRounds && wanted.missing(active) > 0; ++round) {
      const double excess = wanted.window.worstExcess(active);
      if (excess <= 1 || excess > std::exchange(before, excess) / leastGain) break;
      purify(active.unconverged());
      active = extract(std::move(active.vectors), wanted.slice, settings.lenient);
    }
    inform(format("powers on a cluster leave %d pairs missing", wanted.missing(active)));
    return {Shortfall::unfocused};  // any that are missing need the usual filter
  }

  [[nodiscard]] double filterReach(const Slice& slice) const override {
    return iterating_ ? infinity : usual_->reach(slice);
  }

 private:
  std::unique_ptr<Extraction> usual_;
  bool iterating_ = false;
  int tried_ = 0;  ///< eigenvalues up to the end of the last cluster, which gets no second try
};

}  // namespace

std::unique_ptr<Extraction> withClusterIteration(const Extraction::Context& context,
                                                 std::unique_ptr<Extraction> usual) {
  return std::make_unique<ClusterIteration>(context, std::move(usual));
}

}  // namespace zolo
