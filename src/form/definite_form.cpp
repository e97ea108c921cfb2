#include "form/definite_form.h"

#include "dense/random.h"
#include "ksp/orthonormalizer.h"
#include "petsc/events.h"
#include "petsc/tall.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

constexpr int mostTrials = 40;        // each about halves the range or its decades
constexpr int inverseIterations = 6;  // enough for vectors whose quotients lie near the pole

/// A Lagrange multiplier has no mass, and no diagonal in A.
bool isMultiplier(const Pencil& pencil, int i) {
  bool massless = pencil.rows().bDiagonal[i] == 0 && pencil.diagonalOfA(i) == 0;
  if (!massless) return false;
  pencil.rows().forRow(i, [&](std::size_t e, int /*column*/) {
    massless = massless && pencil.rows().massEntry(i, e, false) == 0.0;
  });
  return massless;
}

/// Moves the constraints of the multipliers from the second matrix to the first. An unknown that one of them
/// holds alone gets a spring too, which changes no eigenvalue and may be the support that the second matrix
/// lacks.
void moveConstraints(const Pencil& pencil, const std::vector<int>& multipliers, Rows& rows) {
  std::vector<double> held(rows.pattern.rows());  // by each row's constraint
  for (const int i : multipliers)
    rows.forRow(i, [&](std::size_t e, int /*column*/) { held[i] += rows.b[e] != 0.0 ? 1 : 0; });
  held = pencil.product().withGhosts(std::move(held));
  const std::vector<int>& columns = pencil.product().localColumns();
  for (int i = 0; i < rows.pattern.rows(); ++i) {
    rows.forRow(i, [&](std::size_t e, int /*column*/) {
      if (held[i] == 0 && held[columns[e]] == 0) return;
      if (held[columns[e]] == 1 && rows.b[e] != 0.0)
        rows.b.re[rows.diagonalOf(i, pencil.layout().mine().begin)] = rows.bDiagonal[i] *= 2;
      std::swap(rows.a.re[e], rows.b.re[e]);
      if (rows.complex) std::swap(rows.a.im[e], rows.b.im[e]);
    });
  }
}

std::unique_ptr<Problem> combined(Problem& given, const std::array<double, 4>& m,
                                  const std::vector<int>* multipliers = nullptr) {
  const Pencil& pencil = given.pencil();
  Rows rows;
  pencil.comm().together([&] { rows = combineRows(pencil.rows(), pencil.layout().mine().begin, m); });
  if (multipliers != nullptr) moveConstraints(pencil, *multipliers, rows);
  return std::make_unique<Problem>(
      std::make_shared<Pencil>(pencil.layout(), std::move(rows), pencil.scales().units), &given,
      supernodal::Workload{});
}

/// The second matrix is definite on the vectors that so many constraints allow, if it is semidefinite and
/// each constraint makes just two eigenvalues infinite.
bool isDefiniteUnder(int constraints, Problem& form, Options options) {
  options.check = true;
  if (!form.check(options).fault.empty()) return false;
  InertiaCounter counter = form.counter(options);
  return countEnds(counter, {-infinity, infinity}).count() == form.pencil().size() - 2 * constraints;
}

/// An infinite lambda is a mu that a rounding of the first matrix can make zero. The horizon goes where the
/// counts show no other eigenvalue between it and those.
void placeHorizon(DefiniteForm& form, const Options& options) {
  InertiaCounter counter = form.problem->counter(options);
  double horizon = form.problem->pencil().scales().typical / widestScaleRatio;
  std::vector<Cut> cuts{{0, -1}, {0, 1}, {-horizon, -1}, {horizon, 1}};
  counter.count(cuts);
  for (const int k : {0, 1}) {
    while (cuts[k + 2].below != cuts[k].below && horizon > 0) {
      horizon /= widestScaleRatio;
      cuts[k + 2] = counter.countAt(cuts[k].slack * horizon, cuts[k].slack);
    }
  }
  form.map.horizon = horizon;
  form.infinite = {{{-horizon, 0, cuts[2].below}, {0, 0, cuts[0].below}},
                   {{0, 0, cuts[1].below}, {horizon, 0, cuts[3].below}}};
}

/// Where sign (A - pole B) can still be definite. Each vector x bounds it on one side, by x^H A x / x^H B x.
class PoleRange {
 public:
  PoleRange(const Pencil& pencil, double sign) : pencil_(pencil), sign_(sign) {
    const Rows& rows = pencil.rows();
    for (int i = 0; i < rows.pattern.rows(); ++i) {
      if (!isMultiplier(pencil, i)) bound(pencil.diagonalOfA(i), rows.bDiagonal[i]);
    }
    agree();
  }

  [[nodiscard]] bool empty() const { return !(low_ < high_); }
  [[nodiscard]] bool contains(double pole) const { return low_ < pole && pole < high_; }

  /// Nearer to a bound by the diagonal, rows of A - pole B would cancel and distort the pencil's scale.
  [[nodiscard]] bool containsWell(double pole) const {
    constexpr double clearance = 0.01;
    return contains((1 - clearance) * pole) && contains((1 + clearance) * pole);
  }

  [[nodiscard]] double middle(int trial) const {
    const double typical = pencil_.scales().typical,
                 reach = 4 * std::max(typical, std::min(std::abs(low_), std::abs(high_)));
    const Slice span{{std::isinf(low_) ? -reach : low_}, {std::isinf(high_) ? reach : high_}};
    return trial % 2 == 0 ? span.lower.at + (0.5 + offCentre) * span.width()
                          : geometricMiddle(span, softScale * softScale * typical);
  }

  /// By the eigenvectors near a pole that failed.
  void narrowNear(Problem& given, double pole, const Options& options) {
    const Plan plan = given.planCounts(options);
    const Teams teams(given.ordered(), plan.countingTeams);
    pencil_.comm().together([&] {
      Inertia inertia(teams.mine(), plan.supernodalCounts());
      if (teams.index() == 0) iterate(inertia, pole);
    });
    agree();
  }

 private:
  void bound(double a, double b) {
    if (sign_ * b > 0) high_ = std::min(high_, a / b);
    if (sign_ * b < 0) low_ = std::max(low_, a / b);
    if (b == 0 && sign_ * a <= 0) low_ = infinity;
  }

  void agree() {
    low_ = pencil_.comm().reduced(low_, MPI_MAX);
    high_ = pencil_.comm().reduced(high_, MPI_MIN);
  }

  /// The bounds are best from the vectors of the subspace on which the matrix is most negative.
  void iterate(Inertia& inertia, double pole) {
    const Pencil& pencil = inertia.pencil();
    const Combination matrix{sign_, -sign_ * (pole + offCentre * softScale * std::abs(pole))};
    if (!inertia.negatives(matrix)) return;
    const int width = std::min(productPanel, pencil.size());
    Dense storage = pencil.layout().allocate(width), image = pencil.layout().allocate(width), unused;
    RandomColumns().fill(storage, pencil.layout().mine().begin);
    Block x = storage;
    for (int step = 0; step < inverseIterations && x.cols > 0; ++step) {
      pencil.applyB(x, image.columns(0, x.cols));
      inertia.solve(1, image.columns(0, x.cols), x);
      x = Orthonormalizer(pencil.layout(), nullptr).run({}, x, unused).vectors.x;
      const Block y = image.columns(0, x.cols);
      pencil.apply(matrix, x, y);
      Dense projected = innerProducts(pencil.comm(), x, y);
      (void)sharedEigen(pencil.comm(), projected);
      transform(x, projected);
      pencil.applyA(x, y);
      const Dense a = innerProducts(pencil.comm(), x, y);
      pencil.applyB(x, y);
      const Dense b = innerProducts(pencil.comm(), x, y);
      for (int j = 0; j < x.cols; ++j) bound(std::real(a(j, j)), std::real(b(j, j)));
    }
  }

  const Pencil& pencil_;
  double sign_, low_ = -infinity, high_ = infinity;
};

}  // namespace

std::optional<DefiniteForm> definiteForm(Problem& given, double guess, const Options& options) {
  const Pencil& pencil = given.pencil();
  (void)given.ordered();  // once for all forms
  if (std::unique_ptr<Problem> negated = combined(given, {-1, 0, 0, -1});
      negated->check(options).fault.empty())
    return DefiniteForm{std::move(negated)};
  std::vector<int> multipliers;
  for (int i = 0; i < pencil.layout().localRows(); ++i) {
    if (isMultiplier(pencil, i)) multipliers.push_back(i);
  }
  const int constraints = pencil.comm().reduced(sizeOf(multipliers), MPI_SUM);
  for (const double sign : {1.0, -1.0}) {
    PoleRange range(pencil, sign);
    for (int trial = 0; trial < mostTrials && !range.empty(); ++trial) {
      const double pole = range.containsWell(guess) && trial == 0 && constraints == 0 ? guess
                          : range.contains(0) && trial < 2                            ? 0
                                                                                      : range.middle(trial);
      DefiniteForm form{combined(given, {0, sign, sign, -sign * pole}, &multipliers), {pole}, multipliers};
      // A target often is an eigenvalue. Other poles must pass with the thin margin of a fine beam.
      const double margin = pole == guess && pole != 0 ? negligibleMass : epsilon;
      if (constraints > 0 ? isDefiniteUnder(constraints, *form.problem, options)
                          : form.problem->provesDefinite(options, margin)) {
        placeHorizon(form, options);
        return form;
      }
      inform(format("%g (A - %.9g B) is not definite", sign, pole));
      range.narrowNear(given, pole, options);
    }
  }
  return std::nullopt;
}

}  // namespace zolo
