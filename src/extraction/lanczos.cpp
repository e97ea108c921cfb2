#include "extraction/lanczos.h"

#include "dense/lapack.h"
#include "extraction/rayleigh_ritz.h"
#include "extraction/ritz_values.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

constexpr double dominance = 1e6;    // between Ritz values: the rounding of one is 1e-10 of the other
constexpr double safety = 0.1;       // keeps the errors of a cluster of mixed vectors within the tolerance
constexpr double roughly = 1e-3;     // a residual at which a value is good to six digits
constexpr int samplingSteps = 4;     // over which a rate of convergence is measured
constexpr double stalledRate = 0.5;  // e-folds a step; a sound pass gains 1.5 to 4
constexpr double noiseFactor = 16;   // over the forecast, which is at least a sixteenth of the rounding level
/// A pass at a good shift takes about the first. The second, and as many for each two panels of pairs, is
/// three times the usual.
constexpr int stepsAfterAMove = 16, patientSteps = 30;
constexpr double bunching = 3;        // a shift among the values then speeds convergence at least twofold
constexpr double nearestMove = 1e-4;  // of the distance: a shift that came nearer would let one pair dominate
constexpr double keptShare = 0.3;     // of the unwanted Ritz vectors; 0.2 to 0.5 need about the same steps

}  // namespace

class Lanczos::Pass {
 public:
  Pass(Lanczos& owner, const Pencil& pencil, const Settings& settings, const Rank& rank)
      : owner_(owner),
        pencil_(pencil),
        settings_(settings),
        rank_(rank),
        finite_(std::isfinite(settings.shift)) {}

  bool observe(Arnoldi& arnoldi) {
    ++steps_;
    const bool spoilt =
        owner_.massRank_ != MassRank::full && isContaminated(pencil_, owner_.massRank_, arnoldi.newest().x);
    if (steps_ < nextCheck_ && !spoilt && arnoldi.width() > 0 && !arnoldi.full()) return false;
    const RitzValues ritz(pencil_.comm(), arnoldi);
    measure(ritz);
    const double stepCost = owner_.costs_.realStep(arnoldi.size(), settings_.width);
    const int stride = owner_.costs_.checkStride(arnoldi.size(), stepCost);
    // A full basis that spans everything has only rounding left to add.
    const bool exhausted = arnoldi.width() == 0 || arnoldi.size() + arnoldi.width() > pencil_.size();
    const std::optional<Ending> ending = exhausted ? Ending::converged
                                         : spoilt  ? Ending::interrupted
                                                   : decide(stepCost);
    if (ending) {
      conclude(arnoldi, ritz, *ending, exhausted);
      return true;
    }
    if (arnoldi.full()) arnoldi.restart(ritz.vectors(kept(arnoldi)));
    nextCheck_ = steps_ + stride;
    return false;
  }

  Result result;

 private:
  struct Candidate {
    int index;  ///< among the Ritz values
    double theta, value;
    double reach;  ///< turns the relative residual of the operator into one of the pencil
    double residual;
    double target = 0, tolerable = 0;  ///< for the residual; the second serves when it has stopped falling

    [[nodiscard]] bool converged() const { return residual <= target; }
  };

  void measure(const RitzValues& ritz) {
    all_.clear();
    const double norm = std::max(ritz.value(0), -ritz.value(ritz.size() - 1));
    for (int i = 0; i < ritz.size(); ++i) {
      const double theta = ritz.value(i), residual = ritz.absoluteResidual(i);
      if (!finite_) all_.push_back({i, theta, theta, norm, norm > 0 ? residual / norm : 0});
      if (finite_ && std::isnormal(theta))
        all_.push_back(
            {i, theta, settings_.shift + 1 / theta, 1 / std::abs(theta), residual / std::abs(theta)});
    }
    std::stable_sort(all_.begin(), all_.end(), [](const Candidate& x, const Candidate& y) {
      return std::abs(x.theta) > std::abs(y.theta);
    });
    std::vector<double> values(all_.size());
    std::transform(all_.begin(), all_.end(), values.begin(), [](const Candidate& c) { return c.value; });
    ranking_ = rank_(values);
    ranked_.clear();
    for (const int k : ranking_.order) {
      Candidate& c = ranked_.emplace_back(all_[k]);
      if (sizeOf(ranked_) > ranking_.wanted + settings_.width + 1) continue;
      const double rounding = epsilon * (pencil_.scales().typical + std::abs(c.value));
      c.tolerable =
          std::max(safety * owner_.test_.allowedResidual({{c.value}, {c.value}}), rounding / 2) / c.reach;
      c.target = std::max(settings_.tightening * std::min(c.tolerable, loosestTarget), finestTarget);
    }
    ranked_.resize(std::min(sizeOf(ranked_), ranking_.wanted + settings_.width + 1));
    setAsideDominated();
  }

  /// Rounding in the largest Ritz value, or in the stiffest eigenvalue, would swamp the others.
  void setAsideDominated() {
    dominated_ = false;
    if (ranking_.wanted == 0) return;
    const auto wanted = ranked_.begin() + ranking_.wanted;
    const Candidate top = *std::max_element(
        ranked_.begin(), wanted,
        [](const Candidate& x, const Candidate& y) { return std::abs(x.theta) < std::abs(y.theta); });
    const auto comparable = [&](const Candidate& c) {
      const double least = pencil_.scales().smallest,
                   ratio = std::max(std::abs(c.value), least) / std::max(std::abs(top.value), least);
      return ratio < widestScaleRatio && ratio > 1 / widestScaleRatio &&
             (!finite_ || std::abs(c.theta) > std::abs(top.theta) / dominance);
    };
    const auto end = std::stable_partition(ranked_.begin(), wanted, comparable);
    dominated_ = end != wanted;
    ranking_.wanted = static_cast<int>(end - ranked_.begin());
    for (Candidate& c : ranked_) c.target = comparable(c) ? c.target : -1;
  }

  [[nodiscard]] std::optional<Ending> decide(double stepCost) {
    double lag = 0;  // in e-folds, of the slowest wanted pair
    int firstOpen = ranking_.wanted;
    for (int k = ranking_.wanted - 1; k >= 0; --k) {
      if (!ranked_[k].converged()) firstOpen = k;
      lag = std::max(lag, std::log(ranked_[k].residual / ranked_[k].target));
    }
    if (firstOpen == ranking_.wanted && dominated_) return Ending::interrupted;
    Onlooker::noteConverged(firstOpen);
    if (firstOpen == ranking_.wanted && ranking_.complete && nextIsKnown()) return Ending::converged;
    if (steps_ < lastSample_ + samplingSteps) return std::nullopt;

    const double rate = (lastLag_ - lag) / (steps_ - lastSample_);
    const bool first = lastSample_ == 0;
    lastSample_ = steps_;
    lastLag_ = lag;
    if (!first && rate < stalledRate && acceptTolerable()) return Ending::interrupted;
    const int patience = patientSteps + patientSteps * settings_.count / (2 * settings_.width);
    if (!settings_.counted)
      return steps_ > patience + 2 * pencil_.size() ? std::optional(Ending::slow) : std::nullopt;
    const double affordable = stepsAfterAMove + owner_.costs_.realFactorization() / stepCost;
    if (steps_ > patience + affordable || (ranking_.wanted == 0 && steps_ > stepsAfterAMove))
      return Ending::slow;
    const bool lagging =
        !first && ranking_.complete && firstOpen < ranking_.wanted && lag > rate * affordable;
    // A copy that appears late sets one sample back.
    return std::exchange(lagged_, lagging) && lagging && isBunched(firstOpen) ? std::optional(Ending::slow)
                                                                              : std::nullopt;
  }

  /// Whether the first unwanted Ritz value has settled, so that no wanted one is on its way.
  [[nodiscard]] bool nextIsKnown() const {
    if (settings_.counted && ranking_.wanted > 0) return true;
    if (ranking_.wanted == sizeOf(ranked_)) return false;
    const Candidate& next = ranked_[ranking_.wanted];
    if (settings_.counted) return next.residual <= roughly;
    // A wanted eigenvector's part in it is at most its residual over their distance.
    const double distance =
        ranking_.wanted == 0 ? 0 : std::abs(next.value - ranked_[ranking_.wanted - 1].value);
    return next.converged() || next.residual * next.reach <= hiddenPart * distance;
  }

  /// Eigenvalues that differ by rounding cannot be told apart, and need not be.
  bool acceptTolerable() {
    bool any = false;
    for (int k = 0; k < ranking_.wanted; ++k) {
      Candidate& c = ranked_[k];
      if (c.converged() || c.residual > noiseFactor * c.tolerable || c.tolerable < loosestTarget) continue;
      c.target = c.residual;
      any = true;
    }
    return any;
  }

  /// Whether the open Ritz values lie much nearer to each other than to the shift.
  [[nodiscard]] bool isBunched(int firstOpen) const {
    const Candidate& first = ranked_[firstOpen];
    double spread = 0;
    for (int k = firstOpen; k < sizeOf(ranked_); ++k) {
      const bool sameSide = finite_ ? ranked_[k].theta * first.theta > 0
                                    : std::abs(ranked_[k].value - first.value) < first.reach;
      if (sameSide) spread = std::max(spread, std::abs(ranked_[k].value - first.value));
    }
    return bunching * spread < first.reach;
  }

  [[nodiscard]] std::vector<int> kept(const Arnoldi& arnoldi) const {
    const int room = arnoldi.size() - 2 * arnoldi.width();
    const int count =
        std::clamp(ranking_.wanted + static_cast<int>(keptShare * (arnoldi.size() - ranking_.wanted)), 1,
                   std::max(room, 1));
    // Unwanted values near a finite shift hold up the others as much as those that come next.
    std::vector<int> order(ranking_.order.begin(),
                           finite_ ? ranking_.order.begin() + ranking_.wanted : ranking_.order.end()),
        indices;
    for (int k = 0; k < sizeOf(all_); ++k) order.push_back(k);
    std::vector<bool> taken(all_.size(), false);
    for (const int k : order) {
      if (!taken[k] && sizeOf(indices) < count) indices.push_back(all_[k].index);
      taken[k] = true;
    }
    return indices;
  }

  void conclude(Arnoldi& arnoldi, const RitzValues& ritz, Ending ending, bool exhausted) {
    const Timed timed(Phase::extract);
    std::vector<int> chosen, open;
    for (int k = 0; k < sizeOf(ranked_); ++k) {
      const Candidate& c = ranked_[k];
      const bool wanted = k < ranking_.wanted;
      if ((c.converged() || (exhausted && wanted)) && (wanted || result.open.empty())) {
        chosen.push_back(c.index);
        result.magnitude = std::max(result.magnitude, std::abs(c.value));
        result.wanted += wanted ? 1 : 0;
        result.saturated = result.saturated || (wanted && hasCopies(k));
      } else {
        result.open.push_back({c.value, std::max(c.residual, nearestMove) * c.reach});
        if (wanted) open.push_back(c.index);
      }
    }
    inform(format("%d steps at %.12g: %d of %d wanted Ritz pairs have converged", steps_, settings_.shift,
                  result.wanted, ranking_.wanted));
    result.ending = exhausted && dominated_ ? Ending::interrupted : ending;
    const Dense mix(sizeOf(open), std::min(sizeOf(open), settings_.width));
    owner_.random_.fill(mix);
    const Dense coordinates = Dense::zeros(arnoldi.basis().cols, sizeOf(chosen) + mix.cols);
    // A further step would magnify the other end of the spectrum, unless the operator is an inverse.
    copy<Scalar, Scalar>(finite_ ? ritz.coordinates(arnoldi, chosen) : ritz.vectors(chosen),
                         coordinates.columns(0, sizeOf(chosen)));
    copy(product<Scalar>(ritz.vectors(open), mix), coordinates.columns(sizeOf(chosen), mix.cols));
    result.vectors = arnoldi.finish(coordinates);
    result.restart = pencil_.layout().allocate(mix.cols);
    copy(result.vectors.columns(sizeOf(chosen), mix.cols), Block(result.restart));
    result.vectors.cols = sizeOf(chosen);
  }

  /// Whether this value fills a panel, and further copies of it would displace a later one.
  [[nodiscard]] bool hasCopies(int k) const {
    const auto isCopy = [&](const Candidate& c) {
      return std::abs(c.value - ranked_[k].value) <= copies * ranked_[k].reach;
    };
    return std::count_if(ranked_.begin(), ranked_.end(), isCopy) >= settings_.width &&
           (!ranking_.complete || dominated_ || !isCopy(ranked_[ranking_.wanted - 1]));
  }

  Lanczos& owner_;
  const Pencil& pencil_;
  const Settings& settings_;
  const Rank& rank_;
  bool finite_, dominated_ = false, lagged_ = false;
  std::vector<Candidate> all_, ranked_;
  Ranking ranking_;
  int steps_ = 0, nextCheck_ = 2, lastSample_ = 0;
  double lastLag_ = 0;
};

Lanczos::Result Lanczos::pass(Filter& filter, const Settings& settings, Block locked, Block guesses,
                              const Rank& rank) {
  const Pencil& pencil = filter.inner().pencil();
  Dense start = pencil.layout().allocate(settings.width);
  random_.fill(start, pencil.layout().mine().begin);
  pencil.scales().weighByMass(start, -0.5);
  if (guesses.cols > 0) {
    const Dense mix(guesses.cols, std::min(guesses.cols, settings.width - settings.width / 4));
    random_.fill(mix);
    combine(1, guesses, mix, 0, start.columns(0, mix.cols));
  }
  if (std::isfinite(settings.shift)) {
    // The operator damps stiff modes and the null space of B, but would magnify what is locked.
    Dense image;
    for (int round = 0; round < 2 && locked.cols > 0; ++round)
      projectOut(pencil.comm(), locked, pencil.weighted<Scalar>(start, image), start);
    multiplyInPlace(filter.inner().shell(), pencil.layout(), start, start.cols);
  }
  Pass pass(*this, pencil, settings, rank);
  filter.buildBasis(start, locked, lanczosBasis(settings.count, settings.width),
                    std::isfinite(settings.shift) ? Reorthogonalization::delayed : Reorthogonalization::full,
                    [&](Arnoldi& arnoldi) { return pass.observe(arnoldi); });
  return std::move(pass.result);
}

}  // namespace zolo
