#include "form/null_space.h"

#include "dense/random.h"
#include "ksp/orthonormalizer.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

constexpr double nullResidual = 1e-7;  // in row weights; the least that a Gram matrix resolves
constexpr double dependent = 1e-10;    // of a column

/// An unused unknown has no weight of its own.
double weightOf(const Pencil& pencil, int i) {
  const Scales& scales = pencil.scales();
  const double weight = scales.weight(i, scales.typical);
  return weight > 0 ? weight : scales.normA > 0 ? scales.normA : 1;
}

void weigh(const Pencil& pencil, Block x, double power) {
  std::vector<double> factors(x.rows);
  for (int i = 0; i < x.rows; ++i) factors[i] = std::pow(weightOf(pencil, i), power);
  scaleRows(x, factors.data());
}

Block orthonormalized(const Layout& layout, Block x) {
  Dense unused;
  return Orthonormalizer(layout, nullptr).run({}, x, unused, dependent).vectors.x;
}

/// D^-1/2 M x, for the row weights D.
Dense weightedImage(const Pencil& pencil, const Combination& matrix, Block x) {
  Dense image = pencil.layout().allocate(x.cols);
  pencil.apply<Scalar>(matrix, x, image);
  weigh(pencil, image, -0.5);
  return image;
}

/// The length of M x in the weights of that matrix alone, times the part of x that lies on its rows. In the
/// pencil's weights, a light or a soft part of the model would pass for none.
std::vector<double> ownResiduals(const Pencil& pencil, const Combination& matrix, std::vector<double> roots,
                                 Block x) {
  const Dense part = sideBySide(pencil.layout(), x, {}), image = pencil.layout().allocate(x.cols);
  for (double& root : roots) root = std::sqrt(root);
  scaleRows(part, roots.data());
  const std::vector<double> lengths = columnNorms(pencil.comm(), part);
  for (double& root : roots) root = root > 0 ? 1 / root : 0;
  pencil.apply<Scalar>(matrix, x, image);
  scaleRows(image, roots.data());
  scaleRows(part, roots.data());
  weigh(pencil, part, 0.5);
  std::vector<double> residuals = columnNorms(pencil.comm(), image);
  const std::vector<double> shares = columnNorms(pencil.comm(), part);
  for (int j = 0; j < x.cols; ++j) residuals[j] *= lengths[j] > 0 ? shares[j] / lengths[j] : 0;
  return residuals;
}

/// At most `width` of them, by inverse iteration.
Dense nearNullVectors(Inertia& inertia, int width) {
  constexpr int steps = 3;  // each gains a factor of 100 on a vector that is not null
  const Pencil& pencil = inertia.pencil();
  const Layout& layout = pencil.layout();
  const double typical = pencil.scales().typical, shift = genericShifts.front() * typical;
  Combination perturbed{1, -shift, pencil.scales().a};
  for (int i = 0; i < layout.localRows(); ++i) perturbed.diagonal[i] = nullProbe * weightOf(pencil, i);
  if (!inertia.negatives(perturbed)) refuseSingularShifts(shift);
  Dense x = layout.allocate(width);
  RandomColumns().fill(x, layout.mine().begin);
  for (int step = 0; step < steps; ++step) {
    // As a correction, so that the errors of the factor do not stay in the vectors.
    const Dense correction = layout.allocate(x.cols);
    weigh(pencil, x, -0.5);
    pencil.apply<Scalar>({1, -shift}, x, correction);
    inertia.solve<Scalar>(1, correction, correction);
    addScaled<Scalar>(-1.0, correction, x);
    weigh(pencil, x, 0.5);
    x.cols = orthonormalized(layout, x).cols;
  }
  const Dense unweighted = Dense::copyOf(x);
  weigh(pencil, unweighted, -0.5);
  Dense projected = innerProducts(pencil.comm(), x, weightedImage(pencil, {1, -shift}, unweighted));
  (void)sharedEigen(pencil.comm(), projected);
  transform(x, projected);
  weigh(pencil, x, -0.5);
  const std::vector<double> residuals = columnNorms(pencil.comm(), weightedImage(pencil, {1, -shift}, x)),
                            inA = ownResiduals(pencil, {1, 0}, pencil.scales().a, x),
                            inB = ownResiduals(pencil, {0, 1}, pencil.scales().b, x);
  std::vector<int> null;
  for (int j = 0; j < x.cols; ++j) {
    if (residuals[j] <= 2 * nullProbe && squared(inA[j]) + squared(inB[j]) <= negligibleMass)
      null.push_back(j);
  }
  return selectColumns<Scalar>(x, null);
}

}  // namespace

Dense commonNullSpace(const Pencil& pencil, Block candidates) {
  if (candidates.cols == 0 || !pencil.assembled() || pencil.rows().mass == Mass::identity) return {};
  const Layout& layout = pencil.layout();
  Dense storage = layout.allocate(candidates.cols);
  copy(candidates, Block(storage));
  weigh(pencil, storage, 0.5);
  const Block x = orthonormalized(layout, storage);
  weigh(pencil, x, -0.5);
  Dense gram = Dense::zeros(x.cols, x.cols);
  for (const Combination& matrix : {Combination{1, 0}, Combination{0, pencil.scales().typical}}) {
    const Dense image = weightedImage(pencil, matrix, x);
    addScaled<Scalar>(1.0, innerProducts(pencil.comm(), image, image), gram);
  }
  const std::vector<double> squares = sharedEigen(pencil.comm(), gram);
  const auto count =
      std::lower_bound(squares.begin(), squares.end(), squared(nullResidual)) - squares.begin();
  const Block null = transform(x, gram.columns(0, static_cast<int>(count)));
  // A rigid-body mode of a light part has a mass, however little of it shows in the weights of the pencil.
  const std::vector<double> inertias = ownResiduals(pencil, {0, 1}, pencil.scales().b, null);
  std::vector<int> massless;
  for (int j = 0; j < null.cols; ++j) {
    if (squared(inertias[j]) <= negligibleMass) massless.push_back(j);
  }
  Dense basis = selectColumns<Scalar>(null, massless);
  basis.cols = orthonormalized(layout, basis).cols;
  return basis;
}

/// By Gaussian elimination with row pivoting.
std::vector<int> pivotRows(const Pencil& pencil, Block nullSpace, Block twins) {
  const Comm comm = pencil.comm();
  const Dense z = sideBySide(pencil.layout(), nullSpace, twins);
  weigh(pencil, z, 0.5);
  std::vector<int> rows;
  for (int j = 0; j < nullSpace.cols; ++j) {
    const Scalar* largest = std::max_element(z.column(j), z.column(j) + z.rows,
                                             [](Scalar x, Scalar y) { return squared(x) < squared(y); });
    const std::vector<double> sizes = comm.gather(z.rows == 0 ? 0.0 : std::abs(*largest));
    const Dense pivotRow = Dense::zeros(1, z.cols - j - 1);
    if (std::max_element(sizes.begin(), sizes.end()) - sizes.begin() == comm.rank()) {
      const int i = rows.emplace_back(static_cast<int>(largest - z.column(j)));
      for (int k = 0; k < pivotRow.cols; ++k) pivotRow(0, k) = z(i, j + 1 + k) / *largest;
    }
    comm.sum(pivotRow);
    combine(-1, z.columns(j, 1), pivotRow, 1, z.columns(j + 1, pivotRow.cols));
  }
  weigh(pencil, z, -0.5);
  copy(z.columns(nullSpace.cols, twins.cols), twins);
  return rows;
}

std::shared_ptr<const Pencil> withFixedUnknowns(const Pencil& pencil, const std::vector<int>& rows) {
  std::vector<double> isFree(pencil.layout().localRows(), 1);
  for (const int i : rows) isFree[i] = 0;
  Rows fixed;
  pencil.comm().together([&] { fixed = pencil.rows(); });
  scaleBothSides(fixed, pencil.product().withGhosts(isFree), pencil.product().localColumns());
  for (const int i : rows)
    fixed.a.re[fixed.diagonalOf(i, pencil.layout().mine().begin)] = weightOf(pencil, i);
  return std::make_shared<Pencil>(pencil.layout(), std::move(fixed), pencil.scales().units);
}

std::vector<int> unusedUnknowns(const Pencil& pencil) {
  std::vector<int> rows;
  for (int i = 0; i < pencil.layout().localRows(); ++i) {
    if (pencil.scales().weight(i, 1) == 0) rows.push_back(i);
  }
  return rows;
}

std::vector<int> dependentUnknowns(Problem& problem, const Options& options, Block twins) {
  constexpr int widest = 256;  // the elimination then takes about as long as a factorization
  const Timed timed(Phase::check);
  const Pencil& pencil = problem.pencil();
  const bool supernodal = problem.planCounts(options).supernodalCounts();
  std::vector<int> rows;
  for (int width = productPanel;;) {
    Inertia inertia(
        std::make_shared<OrderedPencil>(withFixedUnknowns(pencil, rows), problem.ordered()->symbolic()),
        supernodal);
    const Dense null = nearNullVectors(inertia, std::min(width, pencil.size()));
    inform(format("found %d more null vectors of both A and B", null.cols));
    if (null.cols == 0) return rows;
    for (const int i : pivotRows(inertia.pencil(), null, twins)) rows.push_back(i);
    width = std::clamp(4 * null.cols, productPanel, widest);
  }
}

}  // namespace zolo
