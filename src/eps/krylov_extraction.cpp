// The default extraction. A pass runs the block GMRES on a narrow panel, and takes Ritz vectors from the
// whole Krylov space that it builds, not only from the filtered panel.
#include "dense/lapack.h"
#include "eps/extraction.h"
#include "eps/ritz_values.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

constexpr double poleHeight = 0.3;  // in half-widths; lower poles shorten the basis little more
constexpr int widestPanel = 64;
constexpr double finestTarget = 1e-15;

class KrylovExtraction : public Extraction {
 public:
  using Extraction::Extraction;

  void prepare(const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) override {
    const auto [a, b] = resolvedEnds(slice, pencil().scales());
    const bool iterative = shop().plan.backend == BackendKind::ksp;  // it slows down as the pole drops
    const zolotarev::Orders given = shop().options.orders;
    const zolotarev::Orders orders{std::max(given.inner, 1), given.outer};
    const double tolerance = std::max(shop().judge.tolerance(), epsilon);
    useDesign(gaps || orders.inner > 1
                  ? composeFilter(gaps.value_or(zolotarev::wideGaps(a, b)), tolerance, orders)
                  : zolotarev::focusedFilter(a, b, iterative ? 1 : poleHeight, tolerance, orders.outer),
              slice);
    const zolotarev::Design& design = shop().filter.design();
    // G changes sign inside each gap. The margin covers the rounding of eigenvalues on an end.
    const double margin =
        std::min(1e-9 + 8 * roundingUnit * (pencil().scales().typical + std::abs(a)) / (b - a), 0.1);
    threshold_ = -design.atInfinity * (1 - margin);
    target_ = std::clamp(0.5 * shop().judge.allowedResidual(slice) / (b - a), finestTarget, 1e-8);
    widen_ = slice.cluster;
    restart_ = {};
  }

  Shortfall pass(const Task& task, Subspace& active) override {
    const int missing = task.missing(active);
    const int width = panelWidth(missing, active.converged());
    // From a warm start the wanted directions unfold in the first steps, with little else to filter out.
    const bool warm = !widen_ && 10 * task.window.count(active, false) >= 9 * missing;
    const Dense start = startingPanel(width, warm ? width : width - width / 4, task, active);
    Pass pass{task, active, width, missing};
    pass.nextCheck = firstCheck(missing, width, warm);
    // Drift pays in a long first pass; the odd cases keep every digit.
    const bool mayDrift = !widen_ && !shop().purify && task.counted && width > 2 &&
                          2 * typicalBasis(missing, width) < pencil().size();
    shop().filter.explore(start, active.locked(), capacity(task, missing, width), mayDrift,
                          [&](const Arnoldi& arnoldi) { return observe(pass, arnoldi); });
    widen_ = true;
    if (!pass.result) return Shortfall::exhausted;  // the locked vectors span everything
    active = std::move(*pass.result);
    return pass.shortfall;
  }

  /// The filter has fallen 75-fold this far away, and with it the errors along eigenvectors there.
  [[nodiscard]] double reach(const Slice& slice) const override {
    return shop().options.orders.inner > 1 || shop().plan.backend == BackendKind::ksp ? infinity
                                                                                      : 4 * slice.width();
  }

 private:
  struct Pass {
    const Task& task;
    const Subspace& active;
    int width;
    int needed;  ///< converged Ritz pairs that are worth an extraction
    int nextCheck = 0, extractions = 0;
    std::optional<Subspace> result = std::nullopt;
    Shortfall shortfall = Shortfall::unfinished;
  };

  [[nodiscard]] int panelWidth(int missing, int locked) const {
    const Plan& plan = shop().plan;
    const int forCopies = std::min({roundUp(missing + 2, 8), widestPanel, plan.basisLimit / 12});
    return std::max(
        1, std::min(widen_ ? std::max(plan.blockSize, forCopies) : plan.blockSize, pencil().size() - locked));
  }

  /// A wide panel is for multiple eigenvalues, which converge in few steps.
  [[nodiscard]] bool isWide(int width) const { return width > shop().plan.blockSize; }

  /// The basis size before which the pairs are unlikely to have converged.
  [[nodiscard]] int firstCheck(int missing, int width, bool warm) const {
    const int cold = static_cast<int>(1.6 * missing) + 3 * width;
    const int size = isWide(width) ? 3 * width : warm ? static_cast<int>(1.1 * missing) + width : cold;
    return size + width * (checkStride(size, width) - 1);
  }

  /// The basis size at which a pass has failed.
  [[nodiscard]] int capacity(const Task& task, int missing, int width) const {
    const int counted = 16 * width + (isWide(width) ? 256 : 2 * typicalBasis(missing, width));
    return std::min(shop().plan.basisLimit,
                    task.counted ? counted : 4 * typicalBasis(task.wanted, width) + 64 * width);
  }

  /// Mixtures of what has not converged yet, beside random vectors for copies that are still missing. The
  /// inner operator then damps stiff modes and the null space of B.
  Dense startingPanel(int width, int mixtures, const Task& task, Subspace& active) {
    const int locked = active.converged();
    const int inside =
        active.moveToFront([&](const Pair& p) { return p.converged() || task.window.contains(p); }) - locked;
    Dense panel = pencil().layout().allocate(width);
    fillRandom(panel);
    const Block mixed = panel.columns(0, std::min(inside + restart_.cols, mixtures));
    fill<Scalar>(mixed, 0);
    for (const Block source : {active.vectors.columns(locked, inside), Block(restart_)}) {
      const Dense mix(source.cols, mixed.cols);
      mixer_.fill(mix);
      if (source.cols > 0) combine(1, source, mix, 1, mixed);
    }
    restart_ = {};
    purify(panel);
    return panel;
  }

  /// Steps between checks, which balances their cost against the steps wasted by noticing late.
  [[nodiscard]] int checkStride(int size, int width) const {
    const double ratio = shop().costs.check(size) / shop().costs.step(size, width);
    return std::clamp(static_cast<int>(std::lround(std::sqrt(5 * ratio))), 1, 8);
  }

  bool observe(Pass& pass, const Arnoldi& arnoldi) {
    const bool spoilt = contaminated(arnoldi), last = arnoldi.width() == 0 || arnoldi.full() || spoilt;
    if (spoilt) shop().purify = true;
    if (!last && arnoldi.size() < pass.nextCheck) return false;
    const RitzValues ritz(pencil().comm(), arnoldi, threshold_);
    const bool enough = pass.task.counted && ritz.converged(target_) >= pass.needed;
    const bool exhausted =
        !enough && (arnoldi.width() == 0 || ritz.exhausted(target_, pass.task.counted ? 0 : 1e-4));
    const bool ending = last || exhausted || (!enough && futile(pass, ritz));
    if (exhausted) pass.shortfall = Shortfall::exhausted;
    if (arnoldi.full() && arnoldi.size() < pencil().size() / 2 && !enough && !exhausted)
      pass.shortfall = Shortfall::unfocused;
    if ((enough || ending) && conclude(pass, arnoldi, ritz, ending)) return true;

    constexpr double mostDigitsInAStep = 2;
    const double digits =
        pass.task.counted ? std::log10(std::max(ritz.residualOfBest(pass.needed) / target_, 1.0)) : 0;
    const int steps =
        std::max(checkStride(arnoldi.size(), pass.width), static_cast<int>(digits / mostDigitsInAStep));
    pass.nextCheck = arnoldi.size() + steps * arnoldi.width();
    return false;
  }

  /// Parts in the null space of a singular B grow unseen by the inner product, until their rounding spoils
  /// it.
  [[nodiscard]] bool contaminated(const Arnoldi& arnoldi) const {
    if (!shop().purify && shop().massRank == MassRank::full) return false;
    const Block x = arnoldi.newest().x;
    double weighted = 0, largest = 0;
    for (int j = 0; j < x.cols; ++j) {
      for (int i = 0; i < x.rows; ++i) {
        weighted += pencil().scales().b[i] * squared(x(i, j));
        largest = std::max(largest, squared(x(i, j)));
      }
    }
    return pencil().comm().any(largest > 1e200) || pencil().comm().reduced(weighted, MPI_SUM) > 1e13;
  }

  /// Whether more steps would not bring the missing pairs.
  bool futile(Pass& pass, const RitzValues& ritz) const {
    if (!pass.task.counted || ritz.wanted() >= pass.needed) return false;
    const int open = ritz.wanted() - ritz.converged(target_);
    if (ritz.saturated(pass.width))
      return open < ritz.wanted() && open <= pass.width && !stillOwed(pass, ritz);
    const bool unfocused = 2 * ritz.wanted() < pass.needed &&
                           ritz.size() >= typicalBasis(pass.needed, pass.width) + 8 * pass.width;
    if (unfocused) pass.shortfall = Shortfall::unfocused;
    return unfocused;
  }

  /// Stragglers that are about to converge are cheaper to finish now than in another pass.
  [[nodiscard]] bool stillOwed(const Pass& pass, const RitzValues& ritz) const {
    const bool early = ritz.size() < typicalBasis(ritz.wanted(), pass.width) + 4 * pass.width;
    return early && ritz.converged(target_) < ritz.wanted();
  }

  /// Extracts; returns false when more steps will mend what is still missing.
  bool conclude(Pass& pass, const Arnoldi& arnoldi, const RitzValues& ritz, bool ending) {
    const std::vector<int> chosen = ritz.select(target_);
    Subspace trial = extractFrom(pass, arnoldi, ritz.coordinates(arnoldi, chosen));
    const int missing = pass.task.missing(trial);
    const double excess = pass.task.window.worstExcess(trial);
    inform(format("basis %d, %d of %d Ritz pairs within %.0e; %d pairs missing, worst excess %.1e",
                  arnoldi.size(), ritz.converged(target_), ritz.wanted(), target_, missing, excess));
    if (missing > 0 && !ending && ++pass.extractions < 4) {
      if (excess <= 1) {
        pass.needed = ritz.converged(target_) + missing;  // some lie outside the slice after all
        return false;
      }
      if (const double reached = ritz.residualOfBest(pass.needed);
          reached > 10 * finestTarget && pass.extractions < 3) {
        target_ = std::max(0.1 * reached / excess, finestTarget);
        return false;
      }
    }
    if (missing > 0) {
      if (excess > 1 && pass.shortfall != Shortfall::unfocused) pass.shortfall = Shortfall::inaccurate;
      if (2 * missing < pass.task.missing(pass.active) && pass.shortfall == Shortfall::unfocused) {
        pass.shortfall = Shortfall::unfinished;
      }
      keepForRestart(arnoldi, ritz);
    }
    pass.result = std::move(trial);
    return true;
  }

  Subspace extractFrom(const Pass& pass, const Arnoldi& arnoldi, Block coordinates) {
    const Block locked = pass.active.locked();
    Dense vectors = pencil().layout().allocate(locked.cols + coordinates.cols);
    const Block fresh = vectors.columns(locked.cols, coordinates.cols);
    {
      const Timed timed(Phase::extract);
      copy(locked, vectors.columns(0, locked.cols));
      combine(1, arnoldi.basis(), coordinates, 0, fresh);
    }
    if (shop().purify) purify(fresh);
    return extract(std::move(vectors), pass.task.slice);
  }

  /// Filtered vectors for the next pass: the projected filter R(H) on the part of the space that is not
  /// locked.
  void keepForRestart(const Arnoldi& arnoldi, const RitzValues& ritz) {
    const std::vector<int> open = ritz.unconverged(target_);
    const Dense mix(sizeOf(open), std::min(sizeOf(open), widestPanel));
    mixer_.fill(mix);
    for (int k = 0; k < mix.rows; ++k)
      scale(mix.rowRange(k, 1), shop().filter.design().fromDecayingPart(ritz.value(open[k])));
    restart_ = pencil().layout().allocate(mix.cols);
    combine(1, arnoldi.basis(), product<Scalar>(ritz.coordinates(arnoldi, open), mix), 0, restart_);
  }

  double threshold_ = 0;  ///< the inner operator's value at the ends of the slice
  double target_ = 0;     ///< for the relative residuals of its Ritz pairs
  bool widen_ = false;
  Dense restart_;
  RandomColumns mixer_{2};
};

}  // namespace

std::unique_ptr<Extraction> createKrylovExtraction(Workshop& shop) {
  return std::make_unique<KrylovExtraction>(shop);
}

}  // namespace zolo
