// The default extraction. A pass runs the block GMRES on a narrow panel, and takes Ritz vectors from the
// whole Krylov space that it builds, not only from the filtered panel.
#include "dense/lapack.h"
#include "extraction/extraction.h"
#include "extraction/pace.h"
#include "extraction/rayleigh_ritz.h"
#include "extraction/real_pole.h"
#include "extraction/ritz_values.h"
#include "extraction/unfolding.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// Basis vectors for each pair that even the easiest spectra need, from a random start and from a warm one.
constexpr double leastCold = 1.6, leastWarm = 1.1;
/// Bytes. A larger basis is overwritten by its Ritz vectors, and so cannot grow if those turn out too rough.
constexpr std::size_t largeBasis = std::size_t{16} << 20;
/// Its target must be clear of rounding, and is lowered, which costs a third of a step.
constexpr double safeTarget = 100 * finestTarget, caution = 0.3;
constexpr int spareSteps = 16;  // beyond twice the typical basis, before a pass has failed

class KrylovExtraction : public Extraction {
 public:
  using Extraction::Extraction;

  zolotarev::Design designFilter(const Slice& slice, const std::optional<zolotarev::Gaps>& gaps) override {
    const auto [a, b] = resolvedEnds(slice, pencil().scales());
    const bool iterative = context_.counter == nullptr;  // it slows down as the pole drops
    const zolotarev::Orders orders{std::max(given_.orders.inner, 1), given_.orders.outer};
    const double tolerance = std::max(context_.test.tolerance(), epsilon);
    // G changes sign inside each gap. The margin covers the rounding of eigenvalues on an end.
    margin_ =
        std::min(1e-9 + filterMargin * roundingUnit * (pencil().scales().typical + std::abs(a)) / (b - a),
                 widestFilterMargin);
    sufficient_ = 0.5 * context_.test.allowedResidual(slice) / (b - a);
    target_ = std::clamp(sufficient_, finestTarget, loosestTarget);
    restart_ = {};
    realPole_.reset();
    // What a real pole has left undone gets a pole pair.
    if (given_.realPole && slice.lower.below >= tried_ && RealPole::suits(slice, pencil().scales())) {
      tried_ = slice.upper.below;
      return realPole_.emplace(context_, slice).design();
    }
    return gaps || orders.inner > 1
               ? composeFilter(gaps.value_or(zolotarev::wideGaps(a, b)), tolerance, orders)
               : zolotarev::focusedFilter(a, b, iterative ? 1 : zolotarev::lowPole, tolerance, orders.outer);
  }

  [[nodiscard]] double solveAccuracy(const Slice& slice) const override {
    return realPole_ ? realPole_->solveAccuracy() : Extraction::solveAccuracy(slice);
  }

  PassOutcome pass(const Wanted& wanted, PassSettings settings, Subspace& active) override {
    const int missing = wanted.missing(active);
    const bool forCopies = wanted.slice.cluster || settings.earlierPasses > 0;
    // Partial reorthogonalization pays in a long first pass; the odd cases keep every digit.
    const bool usual = !forCopies && !settings.purify && wanted.counted;
    const KrylovBlock first = given_.firstBlock;
    const KrylovBlock block =
        usual && first.bothParts() && hasRoom(missing, first.width) && onlyPair() != nullptr
            ? first
            : KrylovBlock{panelWidth(missing, active.converged(), forCopies),
                          realPole_ ? Step::realPole : Step::onePart};
    // From a warm start the wanted directions unfold in the first steps, with little else to filter out.
    const bool warm = !forCopies && 10 * wanted.window.count(active, false) >= 9 * missing;
    Pass pass{wanted, settings, active, block, missing, firstCheck(missing, block, warm)};
    pass.regular = usual && block.width > 2 && hasRoom(missing, block.width);
    pass.inPlace = pass.regular && (realPole_ || target_ > safeTarget) &&
                   sizeof(Scalar) * pencil().size() * typicalBasis(missing, block.width) > largeBasis;
    if (pass.inPlace && !realPole_) target_ = std::min(target_, caution * sufficient_);

    const Dense start =
        startingPanel(block.width, block.solves() - (warm ? 0 : block.solves() / 4), wanted, active);
    // The start goes through the inner operator, which damps stiff modes and the null space of B.
    if (block.bothParts() &&
        !pencil().comm().any(hasImaginaryPart(start) || hasImaginaryPart(active.locked()))) {
      pass.bothParts = std::make_unique<BothParts>(pencil(), *onlyPair(), start, active.locked(), warm);
    } else {
      purify(start);
      if (realPole_ && usual && !warm) purify(start);  // saves a block of the basis
    }
    pace_.startPass();
    const auto observer = [&](Arnoldi& arnoldi) {
      if (arnoldi.steps() == 1) {
        discardPages(start.data, sizeof(Scalar) * start.stride * start.cols);
        if (pass.regular) arnoldi.expectSize(pass.nextCheck);
      }
      return observe(pass, arnoldi);
    };
    context_.filter.buildBasis(start, active.locked(), capacity(wanted, missing, block),
                               pass.regular ? Reorthogonalization::partial : Reorthogonalization::full,
                               observer, pass.bothParts.get());
    if (!pass.result) return {Shortfall::exhausted};  // the locked vectors span everything
    active = std::move(*pass.result);
    if (realPole_ && pass.shortfall == Shortfall::inaccurate && settings.earlierPasses == 0) {
      context_.filter.inner().refine();  // for another pass, which costs less than other factors
      return {Shortfall::unfinished, pass.contaminated};
    }
    return {pass.shortfall, pass.contaminated};
  }

  /// The filter has fallen 75-fold this far away, and with it the errors along eigenvectors there.
  [[nodiscard]] double filterReach(const Slice& slice) const override {
    return realPole_ || given_.orders.inner > 1 || context_.counter == nullptr ? infinity : 4 * slice.width();
  }

 private:
  struct Pass {
    const Wanted& wanted;
    PassSettings settings;
    const Subspace& active;
    KrylovBlock block;
    int needed;  ///< converged Ritz pairs that are worth an extraction
    int nextCheck = 0;
    bool regular = false;  ///< a long first pass, with nothing odd about it
    bool inPlace = false;  ///< see largeBasis
    std::unique_ptr<BothParts> bothParts = nullptr;
    int extractions = 0;
    std::optional<Subspace> result = std::nullopt;
    Shortfall shortfall = Shortfall::unfinished;
    bool contaminated = false;
  };

  [[nodiscard]] PolePair* onlyPair() const { return context_.filter.inner().onlyPair(); }

  [[nodiscard]] int usualWidth() const { return realPole_ ? realPoleBlock.width : given_.blockSize; }

  [[nodiscard]] Passband passband() const {
    return realPole_ ? realPole_->passband(margin_, target_)
                     : Passband{-context_.filter.design().atInfinity * (1 - margin_)};
  }

  [[nodiscard]] bool hasRoom(int missing, int width) const {
    return 2 * typicalBasis(missing, width) < pencil().size();
  }

  [[nodiscard]] int panelWidth(int missing, int locked, bool forCopies) const {
    constexpr int fewestSteps = 12;  // that the basis must have room for
    const int wide =
        std::min({roundUp(missing + 2, productPanel), widestPanel, given_.basisLimit / fewestSteps});
    return std::max(1, std::min(std::max(usualWidth(), forCopies ? wide : 0), pencil().size() - locked));
  }

  /// A wide panel is for multiple eigenvalues, which converge in few steps.
  [[nodiscard]] bool isWide(KrylovBlock block) const {
    return !block.bothParts() && block.width > usualWidth();
  }

  /// The basis size before which the pairs are unlikely to have converged.
  [[nodiscard]] int firstCheck(int missing, KrylovBlock block, bool warm) const {
    const int width = block.width;
    const int cold = std::max(static_cast<int>(leastCold * missing) + 3 * width + block.extraBasis(),
                              static_cast<int>(lastShare_ * typicalBasis(missing, width)) - width);
    const int size = isWide(block) ? 3 * width : warm ? static_cast<int>(leastWarm * missing) + width : cold;
    return lastShare_ > 0 ? size : size + width * (checkStride(size, block) - 1);
  }

  /// The basis size at which a pass has failed.
  [[nodiscard]] int capacity(const Wanted& wanted, int missing, KrylovBlock block) const {
    const int width = block.width;
    const int counted =
        spareSteps * width + (isWide(block) ? 4 * widestPanel : 2 * typicalBasis(missing, width));
    return std::min(given_.basisLimit,
                    wanted.counted ? counted : 4 * (typicalBasis(wanted.count, width) + spareSteps * width));
  }

  /// Mixtures of what has not converged yet, beside random vectors for copies that are still missing.
  Dense startingPanel(int width, int mixtures, const Wanted& wanted, Subspace& active) {
    const int locked = active.converged();
    const int inside = active.moveToFront([&](const Pair& p) {
      return p.converged() || wanted.window.contains(p);
    }) - locked;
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
    return panel;
  }

  [[nodiscard]] int checkStride(int size, KrylovBlock block) const {
    return given_.costs.checkStride(size, given_.costs.step(size, block));
  }

  bool observe(Pass& pass, Arnoldi& arnoldi) {
    pass.contaminated = (pass.settings.purify || context_.massRank != MassRank::full) &&
                        isContaminated(pencil(), context_.massRank, arnoldi.newest().x);
    const bool last = arnoldi.width() == 0 || arnoldi.full() || pass.contaminated;
    if (!last && arnoldi.size() < pass.nextCheck) return false;
    const RitzValues ritz(pencil().comm(), arnoldi, passband());
    Onlooker::noteConverged(ritz.converged(target_));
    const bool enough = pass.wanted.counted && ritz.converged(target_) >= pass.needed;
    const bool exhausted =
        !enough && (arnoldi.width() == 0 || ritz.exhausted(target_, pass.wanted.counted ? 0 : hiddenPart));
    const bool ending = last || exhausted || (!enough && futile(pass, ritz));
    if (exhausted) pass.shortfall = Shortfall::exhausted;
    if (arnoldi.full() && arnoldi.size() < pencil().size() / 2 && !enough && !exhausted)
      pass.shortfall = Shortfall::unfocused;
    if ((enough || ending) && conclude(pass, arnoldi, ritz, ending)) return true;

    const int steps =
        pace_.stepsToNextCheck(arnoldi.steps(), pass.wanted.counted ? ritz.residualOfBest(pass.needed) : 0,
                               target_, checkStride(arnoldi.size(), pass.block));
    pass.nextCheck = arnoldi.size() + steps * arnoldi.width();
    return false;
  }

  /// Whether more steps would not bring the missing pairs.
  bool futile(Pass& pass, const RitzValues& ritz) const {
    if (!pass.wanted.counted || ritz.wanted() >= pass.needed) return false;
    const int open = ritz.wanted() - ritz.converged(target_);
    if (ritz.saturated(pass.block.solves()))
      return open < ritz.wanted() && open <= pass.block.width && !stillOwed(pass, ritz);
    const bool unfocused = 2 * ritz.wanted() < pass.needed &&
                           ritz.size() >= typicalBasis(pass.needed, pass.block.width) + 8 * pass.block.width;
    if (unfocused) pass.shortfall = Shortfall::unfocused;
    return unfocused;
  }

  /// Stragglers that are about to converge are cheaper to finish now than in another pass.
  [[nodiscard]] bool stillOwed(const Pass& pass, const RitzValues& ritz) const {
    const bool early = ritz.size() < typicalBasis(ritz.wanted(), pass.block.width) + 4 * pass.block.width;
    return early && ritz.converged(target_) < ritz.wanted();
  }

  /// Extracts; returns false when more steps will mend what is still missing.
  bool conclude(Pass& pass, Arnoldi& arnoldi, const RitzValues& ritz, bool ending) {
    lastShare_ = pass.regular && !ending && pass.active.size() == 0
                     ? std::min(1.0, 1.0 * arnoldi.size() / typicalBasis(pass.needed, pass.block.width))
                     : 0;
    ending = ending || pass.inPlace;
    if (ending && ritz.converged(target_) < ritz.wanted()) keepForRestart(arnoldi, ritz);
    Subspace trial = extractFrom(pass, arnoldi, ritz.coordinates(arnoldi, ritz.select(target_)), ending);
    const int missing = pass.wanted.missing(trial);
    const double excess = pass.wanted.window.worstExcess(trial);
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
      if (2 * missing < pass.wanted.missing(pass.active) && pass.shortfall == Shortfall::unfocused) {
        pass.shortfall = Shortfall::unfinished;
      }
      if (!ending) keepForRestart(arnoldi, ritz);
    }
    pass.result = std::move(trial);
    return true;
  }

  Subspace extractFrom(const Pass& pass, Arnoldi& arnoldi, Block coordinates, bool last) {
    const Block locked = pass.active.locked();
    const bool separated = pass.bothParts && locked.cols == 0 && !pass.contaminated &&
                           unfold(pencil().comm(), *pass.bothParts, coordinates);
    Dense vectors;
    if (const Timed timed(Phase::extract); last && locked.cols + coordinates.cols <= arnoldi.basis().cols) {
      vectors = arnoldi.finish(coordinates);
      vectors.cols += locked.cols;
      if (context_.locked.size() == 0) vectors.trim();  // room for the eigenvectors
    } else {
      vectors = pencil().layout().allocate(locked.cols + coordinates.cols);
      combine(1, arnoldi.basis(), coordinates, 0, vectors.columns(0, coordinates.cols));
    }
    copy(locked, vectors.columns(coordinates.cols, locked.cols));
    const Block fresh = vectors.columns(0, coordinates.cols);
    if (pass.settings.purify || pass.contaminated) purify(fresh);
    Subspace result = extract(std::move(vectors), pass.wanted.slice, pass.settings.lenient, separated);
    if (!realPole_ || pass.wanted.window.worstExcess(result) <= 1) return result;
    realPole_->correct(result);
    return extract(std::move(result.vectors), pass.wanted.slice, pass.settings.lenient);
  }

  /// Filtered vectors for the next pass: the projected filter R(H) on the part of the space that is not
  /// locked.
  void keepForRestart(const Arnoldi& arnoldi, const RitzValues& ritz) {
    const std::vector<int> open = ritz.unconverged(target_);
    const Dense mix(sizeOf(open), std::min(sizeOf(open), widestPanel));
    mixer_.fill(mix);
    for (int k = 0; k < mix.rows; ++k)
      scale(mix.rowRange(k, 1), context_.filter.design().fromDecayingPart(ritz.value(open[k])));
    restart_ = pencil().layout().allocate(mix.cols);
    combine(1, arnoldi.basis(), product<Scalar>(ritz.coordinates(arnoldi, open), mix), 0, restart_);
  }

  const Parameters& given_ = context_.parameters;
  std::optional<RealPole> realPole_;
  int tried_ = 0;          ///< eigenvalues up to the end of the last slice that had one
  double margin_ = 0;      ///< of the inner operator's value at the ends of the slice
  double sufficient_ = 0;  ///< relative residual of its Ritz pairs, by the forecast for the convergence test
  double target_ = 0;      ///< for those residuals

  double lastShare_ = 0;  ///< of the typical basis, that the last slice needed if it went smoothly
  Pace pace_;
  Dense restart_;
  RandomColumns mixer_{2};
};

}  // namespace

std::unique_ptr<Extraction> createKrylovExtraction(const Extraction::Context& context) {
  return std::make_unique<KrylovExtraction>(context);
}

}  // namespace zolo
