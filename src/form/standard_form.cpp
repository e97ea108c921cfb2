#include "form/standard_form.h"

#include "form/constraints.h"
#include "form/definite_form.h"
#include "form/deflation.h"
#include "form/null_space.h"
#include "ksp/orthonormalizer.h"
#include "petsc/tall.h"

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
Region closed(Region region, double typical) {
  constexpr double roundings = 16;
  const auto margin = [&](double end) {
    const double wide = roundings * roundingUnit * (typical + std::abs(end));
    return end == 0 ? wide : std::min(wide, mostOfEnd * std::abs(end));
  };
  for (auto& [a, b] : region) std::tie(a, b) = std::pair(a - margin(a), b + margin(b));
  return region;
}

Dense sideBySide(const Layout& layout, Block left, Block right) {
  Dense both = layout.allocate(left.cols + right.cols);
  copy(left, both.columns(0, left.cols));
  copy(right, both.columns(left.cols, right.cols));
  return both;
}

/// The rest of their span.
Dense withoutNullSpace(const Layout& layout, Block vectors, Block nullSpace) {
  constexpr double negligible = 1e-6;  // above what commonNullSpace accepts
  Dense rest = sideBySide(layout, vectors, {}), unused;
  if (nullSpace.cols > 0)
    rest.cols =
        Orthonormalizer(layout, nullptr).run({{}, nullSpace}, rest, unused, negligible).vectors.x.cols;
  return rest;
}

/// The vectors are orthogonal in the definite matrix, whose products round badly if it is a stiffness. This
/// makes them so in the user's B too, to first order.
void orthogonalizeInFirstMatrix(const Pencil& pencil, Block x) {
  const Dense image = pencil.layout().allocate(x.cols);
  pencil.applyA<Scalar>(x, image);
  const Dense gram = innerProducts(pencil.comm(), x, image), mix = Dense::identity(x.cols);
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
  if (const double asymmetry = pencil->rows().asymmetry; asymmetry > roundingAsymmetry) {
    if (!statement.hermitian) {
      throw Error(PETSC_ERR_ARG_WRONG,
                  format("A or B is not Hermitian (symmetric): mirror entries differ by %.1e of their row. "
                         "If that is rounding, declare the problem Hermitian with EPSSetProblemType(); "
                         "otherwise use a solver for non-Hermitian problems",
                         asymmetry));
    }
    notes_.push_back(
        format("the matrices are Hermitian only to %.0e; their Hermitian parts are solved", asymmetry));
  }
  // Messages name rows by the user's numbers.
  const std::vector<double>& mass = pencil->rows().bDiagonal;
  if (statement.mayRenumber && std::all_of(mass.begin(), mass.end(), [](double entry) { return entry > 0; }))
    renumbering_ = Renumbering(*pencil);
  pencil = renumbering_.apply(std::move(pencil));
  renumbering_.toNew(statement.nullVectors);
  renumbering_.toNew(statement.deflation);
  const Problem* earlier = previous == nullptr ? nullptr : previous->problem_.get();
  nullSpace_ = commonNullSpace(*pencil, sideBySide(layout_, statement.nullVectors, statement.deflation));
  if (nullSpace_.cols > 0) {
    notes_.push_back(
        format("the pencil is singular; its null space of dimension %d is left out", nullSpace_.cols));
    pencil = std::make_shared<Pencil>(layout_, pinned(*pencil, nullSpace_));
  }
  problem_ = std::make_unique<Problem>(pencil, earlier, workloadOf(request));
  const Selection* selection = std::get_if<Selection>(&request);
  makeDefinite(statement.definite, selection != nullptr ? selection->target : 0, user.options);
  if (statement.deflation.cols == 0) return;

  deflation_ = withoutNullSpace(layout_, statement.deflation, nullSpace_);
  if (makeInvariantBasis(problem_->pencil(), user.tolerance, deflation_)) return;
  if (map_.pole)
    throw Error(PETSC_ERR_SUP,
                "With an indefinite B, the deflation space must be spanned by eigenvectors. Eliminate the "
                "constraints from A and B");
  notes_.push_back(format("the deflation space is a constraint of dimension %d", deflation_.cols));
  const bool assembled = pencil->assembled();
  problem_ = std::make_unique<Problem>(
      assembled ? bordered(problem_->pencil(), deflation_) : projected(pencil, deflation_), earlier,
      workloadOf(request));
}

void StandardForm::makeDefinite(bool declared, double guess, const Options& options) {
  try {
    if (problem_->check(options) == MassRank::rounded)
      notes_.emplace_back("B is indefinite within eight digits; it is taken for singular");
    return;
  } catch (const Error& error) {
    if (error.code() != indefiniteMass) throw;
    if (declared) {
      throw Error(
          PETSC_ERR_ARG_WRONG,
          error.what() + std::string(". Check its assembly and sign. If A or -B is definite, as in buckling, "
                                     "call EPSSetProblemType() with EPS_GHIEP or pass -eps_gen_indefinite"));
    }
    problem_ = definiteForm(*problem_, guess, options, error.what(), map_);
  }
  notes_.push_back(
      map_.pole ? format("B is indefinite; solved for 1 / (lambda - %.9g), where A - lambda B is definite",
                         *map_.pole)
                : "B is negative; solved as (-A,-B)");
}

std::vector<Interval> StandardForm::intervals(const Region& region) const {
  std::vector<Interval> pieces = map_.images(region);
  if (pieces.empty()) pieces.push_back({infinity, infinity});
  return pieces;
}

Settings StandardForm::settings(Settings user) const {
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
  return {asked.order, asked.count + invariant().cols, asked.target,
          closed(asked.region, problem_->pencil().scales().typical), map_};
}

Dense StandardForm::toStandard(Dense vectors) const {
  if (hasMultipliers()) return {};
  renumbering_.toNew(vectors);
  return vectors;
}

Dense StandardForm::deflationSpace() const {
  Dense vectors = Dense::copyOf(deflation_);
  renumbering_.toOld(vectors);
  return vectors;
}

void StandardForm::restore(std::vector<Pair>& pairs, BV solved, BV vectors) const {
  const int count = sizeOf(pairs);
  reserveColumns(vectors, count);
  const Entries entries(vectors);
  const Block x = entries.block().columns(0, count);
  if (solved != vectors) copy(Entries(solved).block().block(0, 0, x.rows, count), x);
  if (map_.pole) orthogonalizeInFirstMatrix(problem_->pencil(), x);
  projectOut(layout_.comm(), nullSpace_, x, x);
  renumbering_.toOld(x);
  if (!definite_) {
    std::vector<double> squares(count);
    for (int j = 0; j < count; ++j) squares[j] = realDot(x.columns(j, 1), x.columns(j, 1));
    layout_.comm().sum(squares);
    for (int j = 0; j < count; ++j) scale(x.columns(j, 1), 1 / std::sqrt(squares[j]));
  }
  for (Pair& pair : pairs) pair.value = map_.toUser(pair.value);
}

}  // namespace zolo
