#include "form/standard_form.h"

#include "filter/filter.h"
#include "form/deflation.h"
#include "form/null_space.h"
#include "form/resolution.h"
#include "ksp/orthonormalizer.h"
#include "petsc/tall.h"
#include "plan/planner.h"

namespace zolo {
namespace {

supernodal::Workload workloadOf(const Request& request) {
  // A slice has the work of six real factorizations, and 300 complex solves. A selection has one or two
  // factorizations, and real solves that run at half the rate.
  const Selection* selection = std::get_if<Selection>(&request);
  if (selection == nullptr) return {6, 16 * 300};
  return {2, 8 * (3.0 * selection->count + 100)};
}

/// Moves the ends outward, so that an eigenvalue on one is inside and a count there is clear of it.
Region closed(Region region, const Scales& scales, const SpectralMap& map) {
  constexpr double roundings = 16;
  const auto margin = [&](double end) {
    if (std::isinf(end)) return 0.0;
    if (map.pole) return mostRounding * std::abs(end - *map.pole);
    const double wide = roundings * roundingUnit * (scales.stiffest + std::abs(end));
    return end == 0 ? wide : std::min(wide, 2 * mostRounding * std::abs(end));
  };
  for (auto& [a, b] : region) std::tie(a, b) = std::pair(a - margin(a), b + margin(b));
  for (int k = 1; k < sizeOf(region); ++k) region[k].a = std::max(region[k].a, region[k - 1].b);
  return region;
}

bool isSlightlyIndefinite(Problem& problem, MassRank rank, const Options& options) {
  if (rank != MassRank::deficient || problem.solvesIteratively(options)) return rank == MassRank::rounded;
  return problem.counter(options).slackOfMass() > 1;
}

/// The rest of their span.
Dense withoutNullSpace(const Layout& layout, Block vectors, Block nullSpace) {
  constexpr double negligible = 1e-6;  // above what commonNullSpace accepts
  Dense rest = sideBySide(layout, vectors, {}), unused;
  if (nullSpace.cols > 0 && rest.cols > 0)
    rest.cols =
        Orthonormalizer(layout, nullptr).run({{}, nullSpace}, rest, unused, negligible).vectors.x.cols;
  return rest;
}

/// The vectors are orthogonal in the definite matrix, whose products round badly if it is a stiffness. This
/// makes them so in the user's B too, to first order.
void orthogonalizeInFirstMatrix(const Pencil& pencil, Block x) {
  const Dense gram(x.cols, x.cols), mix = Dense::identity(x.cols);
  Dense image;
  for (int first = 0; first < x.cols; first += widestBlock) {
    const Block part = x.columns(first, std::min(widestBlock, x.cols - first));
    pencil.applyA<Scalar>(part, pencil.layout().reshape(image, part.cols));
    copy<Scalar>(innerProducts(pencil.comm(), x, image), gram.columns(first, part.cols));
  }
  for (int j = 0; j < x.cols; ++j) {
    for (int i = 0; i < x.cols; ++i) {
      // Each pair is mended in its vector of the higher mode, which bears the change better.
      if (std::pair(std::abs(gram(i, i)), i) > std::pair(std::abs(gram(j, j)), j))
        mix(i, j) = -gram(i, j) / gram(i, i);
    }
  }
  transform(x, mix);
}

}  // namespace

StandardForm::StandardForm(Statement statement, const Request& request, const Settings& user,
                           const StandardForm* previous)
    : given_(statement.pencil), layout_(statement.pencil->layout()), definite_(statement.definite) {
  std::shared_ptr<const Pencil> pencil = std::move(statement.pencil);
  changes_.symmetrized = statement.hermitian;
  if (const double asymmetry = pencil->rows().asymmetry; asymmetry > roundingAsymmetry) {
    notes_.push_back(
        format("the matrices are Hermitian only to %.0e; their Hermitian parts are solved", asymmetry));
  }
  if (const int cleared = layout_.comm().reduced(sizeOf(pencil->rows().cleared), MPI_SUM); cleared > 0)
    notes_.push_back(
        format("%d fixed rows are cleared, but not their columns; the free block is solved", cleared));
  // Messages name rows by the user's numbers.
  const std::vector<double>& mass = pencil->rows().bDiagonal;
  const bool massless = std::any_of(mass.begin(), mass.end(), [](double entry) { return !(entry > 0); });
  if (statement.mayRenumber && !layout_.comm().any(massless))
    renumbering_ = Renumbering(*pencil, user.options.megabytes * megabyte);
  pencil = renumbering_.apply(std::move(pencil));
  toOurs(statement.nullVectors);
  toOurs(statement.deflation);
  const Problem* earlier = previous == nullptr ? nullptr : previous->problem_.get();
  nullSpace_ = commonNullSpace(*pencil, sideBySide(layout_, statement.nullVectors, statement.deflation));
  deflation_ = withoutNullSpace(layout_, statement.deflation, nullSpace_);
  if (nullSpace_.cols > 0) {
    notes_.push_back(
        format("the pencil is singular; its null space of dimension %d is left out", nullSpace_.cols));
    const std::vector<int> rows = pivotRows(*pencil, nullSpace_, deflation_);
    pencil = withFixedUnknowns(*pencil, rows);
    append(changes_.fixed, renumbering_.oldRows(rows));
    toUsers(nullSpace_);
    Dense unused;
    nullSpace_.cols = Orthonormalizer(layout_, nullptr).run({}, nullSpace_, unused).vectors.x.cols;
  }
  problem_ = std::make_unique<Problem>(pencil, earlier, workloadOf(request));
  makeRegular(request, user.options);
  if (!map_.pole) rescale(request, user.options);
  if (deflation_.cols == 0) return;

  if (const auto values = makeInvariantBasis(problem_->pencil(), user.tolerance, deflation_)) {
    for (const double value : *values) changes_.deflated.push_back(map_.toUser(value));
    return;
  }
  if (map_.pole)
    throw Error(PETSC_ERR_SUP,
                "With an indefinite B, the deflation space must be spanned by eigenvectors. Eliminate the "
                "constraints from A and B");
  notes_.push_back(format("the deflation space is a constraint of dimension %d", deflation_.cols));
  const bool assembled = pencil->assembled();
  problem_ = std::make_unique<Problem>(
      assembled ? bordered(problem_->pencil(), deflation_) : projected(pencil, deflation_), earlier,
      workloadOf(request));
  rescale(request, user.options);
}

void StandardForm::rescale(const Request& request, const Options& options) {
  const std::optional<Resolution> resolution = resolveGraded(*problem_, request, options);
  if (!resolution) return;
  changes_.add(resolution->changes);
  replacePencil(onScale(problem_->pencil(), *resolution));
}

void StandardForm::replacePencil(std::shared_ptr<const Pencil> samePattern) {
  problem_ = std::make_unique<Problem>(std::move(samePattern), problem_.get(), supernodal::Workload{});
}

bool StandardForm::fixUnknowns(const std::vector<int>& rows) {
  const int count = layout_.comm().reduced(sizeOf(rows), MPI_SUM);
  if (count == 0) return false;
  droppedCount_ += count;
  replacePencil(withFixedUnknowns(problem_->pencil(), rows));
  append(changes_.fixed, renumbering_.oldRows(rows));
  return true;
}

void StandardForm::makeRegular(const Request& request, const Options& options) {
  const bool mayDrop = options.dropNullSpace && !problem_->solvesIteratively(options);
  if (mayDrop) fixUnknowns(unusedUnknowns(problem_->pencil()));
  std::string fault = makeDefinite(request, options);
  if (!fault.empty() && mayDrop && fixUnknowns(dependentUnknowns(*problem_, options, deflation_)))
    fault = makeDefinite(request, options);
  if (!fault.empty()) throw Error(PETSC_ERR_ARG_WRONG, fault);
  if (droppedCount_ > 0)
    notes_.push_back(
        format("A and B have a common null space of dimension %d; solved on a complement", droppedCount_));
}

std::string StandardForm::makeDefinite(const Request& request, const Options& options) {
  const Selection* selection = std::get_if<Selection>(&request);
  if (problem_->solvesIteratively(options) || options.op == EPS_ZOLO_OPERATOR_POLYNOMIAL ||
      problem_->summary().resources.nodes > 1 ||
      (selection != nullptr && !endsOf(problem_->summary(request, options), *selection, options).empty()))
    problem_->tryCheapProofs(options);
  MassCheck mass = problem_->check(options);
  // Where B is declared indefinite, a small negative eigenvalue is a load factor and no error of printing.
  if (changes_.symmetrized && !definite_ && isSlightlyIndefinite(*problem_, mass.rank, options))
    mass = {MassRank::indefinite, "B has a small negative eigenvalue"};
  if (mass.rank == MassRank::rounded)
    notes_.emplace_back("B is indefinite within eight digits; it is taken for singular");
  if (mass.rank != MassRank::indefinite) return mass.fault;
  if (definite_) {
    return mass.fault +
           ". Check its assembly and sign. If A or -B is definite, as in buckling, call EPSSetProblemType() "
           "with EPS_GHIEP or pass -eps_gen_indefinite";
  }
  if (problem_->solvesIteratively(options))
    throw Error(
        PETSC_ERR_SUP,
        mass.fault + ". Such a pencil needs inertia; assemble the matrices, and use a direct back end");
  std::optional<DefiniteForm> form =
      definiteForm(*problem_, selection != nullptr ? selection->target : 0, options);
  if (!form) {
    return mass.fault +
           ", and no combination of A and B was found to be definite, so the eigenvalues need not be real. "
           "Check the assembly and the supports, pass -eps_zolo_drop_null_space if there are unused "
           "unknowns, "
           "or use a solver for non-Hermitian problems";
  }
  problem_ = std::move(form->problem);
  map_ = form->map;
  multipliers_ = std::move(form->multipliers);
  constraints_ = layout_.comm().reduced(sizeOf(multipliers_), MPI_SUM);
  changes_.pole = map_.pole;
  changes_.infinite = std::move(form->infinite);
  notes_.push_back(
      map_.pole ? format("B is indefinite; solved for 1 / (lambda - %.9g), where A - lambda B is definite",
                         *map_.pole)
                : "B is negative; solved as (-A,-B)");
  return "";
}

std::vector<Interval> StandardForm::intervals(const Region& region) const {
  std::vector<Interval> pieces = map_.images(region);
  if (pieces.empty()) pieces.push_back({infinity, infinity});
  return pieces;
}

Settings StandardForm::settings(Settings user) const {
  if (hasMultipliers() || renumbering_.movesRows()) user.matrix = nullptr;
  if (!map_.pole) return user;
  user.options.gaps.reset();
  user.tolerance.errorOf = [map = map_, errorOf = user.tolerance.errorOf](double mu, double residual) {
    return mu == 0 ? infinity : errorOf(map.toUser(mu), residual / std::abs(mu));
  };
  // The user's residual is ours over mu, and the user's B x is ours times mu.
  user.tolerance.largestScale = [pole = *map_.pole](double mu) { return std::abs(mu * (pole * mu + 1)); };
  return user;
}

Selection StandardForm::selection(const Selection& asked) const {
  Selection wider(asked.order, asked.count + invariant().cols, asked.target,
                  closed(asked.region, problem_->pencil().scales(), map_), map_);
  wider.asked = asked.region;
  return wider;
}

void StandardForm::toOurs(Block x) const {
  if (x.cols == 0) return;
  given_->scales().fromUserUnits(x);
  renumbering_.toNew(x);
}

void StandardForm::toUsers(Block x) const {
  if (x.cols == 0) return;
  renumbering_.toOld(x);
  given_->scales().toUserUnits(x);
}

Dense StandardForm::toStandard(Dense vectors) const {
  if (hasMultipliers()) return {};
  toOurs(vectors);
  return vectors;
}

/// Lambda rises as mu falls from 0 to -infinity, and then from +infinity to 0. Each constraint has an
/// infinite mu of either sign.
std::vector<Cut> StandardForm::toUser(std::vector<Cut> cuts) const {
  if (!map_.pole) return cuts;
  const int negative = changes_.infinite.front().lower.below, last = problem_->pencil().size() - constraints_;
  const auto isInfinite = [&](const Cut& cut) { return std::abs(cut.at) < map_.horizon; };
  cuts.erase(std::remove_if(cuts.begin(), cuts.end(), isInfinite), cuts.end());
  for (Cut& cut : cuts) {
    const int below = std::clamp(cut.below, constraints_, last);
    cut = {map_.toUser(cut.at), 0, negative - below + (cut.at > 0 ? last - constraints_ : 0)};
  }
  std::stable_sort(cuts.begin(), cuts.end(), [](const Cut& x, const Cut& y) { return x.at < y.at; });
  return cuts;
}

ShiftedSolve StandardForm::factorizeAt(const Settings& settings, double shift) {
  const Pencil& pencil = problem_->pencil();
  const std::shared_ptr<OrderedPencil> ordered = problem_->ordered(settings.options);
  const Plan plan = fitting(planFactors(problem_->summary(), settings.options, FactorsAt::realPoints));
  const auto filter =
      std::make_shared<Filter>(settings.owner, settings.solver,
                               std::make_shared<Teams>(ordered, plan.teamsOn(pencil.comm())), plan.backend);
  const double at = map_.fromUser(shift);
  if (!filter->setShift(at, roundingAsymmetry)) refuseSingularShifts(shift);
  return [this, &pencil, filter, at](Block x) {
    const Dense b = pencil.layout().allocate(x.cols), y = pencil.layout().allocate(x.cols);
    fill<Scalar>(b, 0);
    renumbering_.toNew(x);
    copy(x, b.rowRange(0, x.rows));
    // With a pole, A - shift B is the standard form's matrix over -at, apart from the multipliers.
    for (const int i : multipliers_) scale(b.rowRange(i, 1), -1 / at);
    multiply(filter->inner().shell(), {b, b}, y);
    for (const int i : multipliers_) scale(y.rowRange(i, 1), -1 / at);
    scale<Scalar>(y, (map_.pole ? at : 1) / filter->inner().function().residue());
    copy(y.rowRange(0, x.rows), x);
    renumbering_.toOld(x);
  };
}

Dense StandardForm::deflationSpace() const {
  Dense vectors = Dense::copyOf(deflation_);
  toUsers(vectors);
  return vectors;
}

/// The vector of a fixed row's own eigenvalue needs the column that was cleared. All others vanish on those
/// rows.
void StandardForm::clearFixedRows(const std::vector<Pair>& pairs, Block x) const {
  const std::vector<int>& rows = given_->rows().cleared;
  if (!layout_.comm().any(!rows.empty())) return;
  std::vector<double> parts(x.cols);
  const std::vector<double> wholes = columnNorms(layout_.comm(), x);
  for (int j = 0; j < x.cols; ++j) {
    for (const int i : rows) {
      if (given_->rows().bDiagonal[i] != 0) parts[j] += squared(x(i, j) / wholes[j]);
      x(i, j) = 0;
    }
  }
  layout_.comm().sum(parts);
  for (int j = 0; j < x.cols; ++j) {
    if (parts[j] <= loosestOverlap) continue;
    throw Error(
        PETSC_ERR_ARG_WRONG,
        format("The eigenvalue %g belongs to a fixed row that was cleared without its column, and is among "
               "those wanted. Move it away by the diagonal that MatZeroRows() sets, such as 0 in B, or "
               "use MatZeroRowsColumns()",
               pairs[j].value));
  }
}

void StandardForm::restore(std::vector<Pair>& pairs, BV solved, BV vectors) const {
  const int count = sizeOf(pairs);
  reserveColumns(vectors, count);
  const Entries entries(vectors);
  const Block x = entries.block().columns(0, count);
  if (solved != vectors) copy(Entries(solved).block().block(0, 0, x.rows, count), x);
  if (map_.pole) orthogonalizeInFirstMatrix(problem_->pencil(), x);
  for (int j = 0; j < count; ++j) {
    for (const int i : multipliers_) x(i, j) /= -pairs[j].value;
    pairs[j].value = map_.toUser(pairs[j].value);
  }
  renumbering_.toOld(x);
  clearFixedRows(pairs, x);
  if (given_->rows().mass != Mass::identity) given_->scales().toUserUnits(x);
  projectOut(layout_.comm(), nullSpace_, x, x);
  if (definite_) return;
  const std::vector<double> norms = columnNorms(layout_.comm(), x);
  for (int j = 0; j < count; ++j) scale(x.columns(j, 1), 1 / norms[j]);
}

}  // namespace zolo
