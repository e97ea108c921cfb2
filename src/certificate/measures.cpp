#include "certificate/measures.h"

#include "dense/random.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

constexpr int sketchColumns = 4;  // all four understate a fault 100-fold with a chance of 1e-8

Dense inUnitsOf(const Pencil& copy, Block x) {
  Dense ours = sideBySide(copy.layout(), x, {});
  copy.scales().fromUserUnits(ours);
  return ours;
}

/// The user's matrix times vectors in the user's units. The result is in the copy's.
void multiplyAsUser(const Pencil& pencil, Mat matrix, Block x, Block y) {
  matrix != nullptr ? multiply(matrix, x, y) : copy(x, y);
  pencil.scales().toUserUnits(y);  // products are scaled inversely to the unknowns
}

/// Takes out of y its parts along the columns of `along`, as the columns of `dual` measure them.
void removeParts(Comm comm, Block dual, Block along, Block y) {
  const Dense parts = innerProducts(comm, dual, y);
  const std::vector<double> masses = columnDots(comm, dual, along);
  for (int k = 0; k < parts.rows; ++k) scale(parts.rowRange(k, 1), masses[k] == 0 ? 0 : 1 / masses[k]);
  combine(-1, along, parts, 1, y);
}

}  // namespace

Measures::Measures(const Question& question, const Changes& changes, const std::vector<double>& values,
                   Block vectors)
    : question_(question),
      changes_(changes),
      copy_(question.copy),
      values_(values),
      vectors_(vectors),
      constraints_(inUnitsOf(copy_, question.deflation)),
      forces_(copy_.layout().allocate(constraints_.cols)) {
  if (constraints_.cols > 0) copy_.applyB<Scalar>(constraints_, forces_);
}

Dense Measures::massTimes(Block x) const {
  Dense image = copy_.layout().allocate(x.cols);
  question_.b != nullptr ? multiply(question_.b, x, image) : copy<Scalar>(x, image);
  return image;
}

Measures::Products Measures::productsOf(Block vectors, bool byUser) {
  const Layout& layout = copy_.layout();
  Products result{vectors, layout.reshape(image_, vectors.cols), {}};
  if (copy_.rows().mass != Mass::identity) {  // a standard problem keeps the user's units
    const Block x = result.x = layout.reshape(ours_, vectors.cols);
    forEntries(x,
               [=, unit = copy_.scales().units.data()](int i, int j) { x(i, j) = vectors(i, j) / unit[i]; });
  }
  if (byUser) {
    multiplyAsUser(copy_, question_.a, vectors, result.ax);
    multiplyAsUser(copy_, question_.b, vectors, result.bx = layout.reshape(weighted_, vectors.cols));
  } else {
    copy_.applyA(result.x, result.ax);
    result.bx = copy_.weighted(result.x, weighted_);
  }
  // With constraints C, the residual need vanish only up to their forces B C.
  if (constraints_.cols > 0) removeParts(copy_.comm(), constraints_, forces_, result.ax);
  return result;
}

std::vector<double> Measures::weightsOf(Block x, const double* values, double leastScale) const {
  const Matrix<double> work = copy_.layout().allocate<double>(3 * x.cols);
  const View<double> sizes = work.columns(0, x.cols), ax = work.columns(x.cols, x.cols),
                     bx = work.columns(2 * x.cols, x.cols);
  forEntries(x, [=](int i, int j) { sizes(i, j) = std::abs(x(i, j)); });
  copy_.applyMagnitudes(sizes, ax, bx);
  std::vector<double> weights(x.cols);
  for (int j = 0; j < x.cols; ++j) {
    weights[j] = realDot(sizes.columns(j, 1), ax.columns(j, 1)) +
                 std::max(std::abs(values[j]), leastScale) * realDot(sizes.columns(j, 1), bx.columns(j, 1));
  }
  copy_.comm().sum(weights);
  return weights;
}

std::vector<Measured> Measures::ofPairs(bool byUser, double leastScale, double harmless) {
  byUser_ = byUser;
  std::vector<Measured> pairs;
  for (int first = 0; first < vectors_.cols; first += productPanel) {
    const auto [x, ax, bx] =
        productsOf(vectors_.columns(first, std::min(productPanel, vectors_.cols - first)), byUser);
    const double* values = &values_[first];
    const std::vector<ResidualNorms> norms = residualNorms(copy_, x, ax, bx, values, leastScale);
    std::vector<double> weights(x.cols), fixed(x.cols);
    bool shows = false;
    for (int j = 0; j < x.cols; ++j) {
      weights[j] = squared(norms[j].weightedX);
      shows = shows || weights[j] > harmless * std::abs(norms[j].mass);
      for (const int i : changes_.fixed) {
        const double weight = copy_.scales().weight(i, std::max(std::abs(values[j]), leastScale));
        if (weight > 0) fixed[j] += squared(ax(i, j) - values[j] * bx(i, j)) / weight;
      }
    }
    copy_.comm().sum(fixed);
    if (shows && copy_.assembled()) weights = weightsOf(x, values, leastScale);
    for (int j = 0; j < x.cols; ++j) {
      const double mass = std::abs(norms[j].mass);
      pairs.push_back({norms[j], std::sqrt(fixed[j]), weights[j] / mass, norms[j].uncertainty() / mass});
    }
  }
  return pairs;
}

bool Measures::sketch(std::vector<Measured>& pairs) const {
  const Layout& layout = copy_.layout();
  // The columns of X are B-normalized, so that the diagonal of X^H B X is +-1.
  const Dense mix(vectors_.cols, sketchColumns), z = layout.allocate(sketchColumns);
  RandomColumns(5).fill<Scalar>(mix);
  const auto root = [&](int j) { return std::sqrt(std::abs(pairs[j].norms.mass)); };
  for (int j = 0; j < vectors_.cols; ++j) scale(mix.rowRange(j, 1), 1 / root(j));
  combine(1, vectors_, mix, 0, z);
  const Dense image = massTimes(z), gram = innerProducts(copy_.comm(), vectors_, image);
  for (int j = 0; j < vectors_.cols; ++j) {
    addScaled<Scalar>(-pairs[j].norms.mass, mix.rowRange(j, 1), gram.rowRange(j, 1));
    pairs[j].overlap = frobeniusNorm(gram.rowRange(j, 1)) / root(j);
  }
  if (!copy_.assembled()) return true;

  const Dense ours = inUnitsOf(copy_, z), own = layout.allocate(sketchColumns);
  const Matrix<double> terms = layout.allocate<double>(3);
  const auto sumOfRow = [](int i, auto entry) {
    double sum = 0;
    for (int j = 0; j < sketchColumns; ++j) sum += magnitude(entry(i, j));
    return sum;
  };
  forEachRow(z.rows, sketchColumns, [&](int i) { terms(i, 0) = sumOfRow(i, Block(ours)); });
  copy_.applyMagnitudes(terms.columns(0, 1), terms.columns(1, 1), terms.columns(2, 1));
  const auto rowsThatDiffer = [&](int column) {
    addScaled<Scalar>(-1.0, image, own);
    return countRows(z.rows, sketchColumns,
                     [&](int i) { return sumOfRow(i, Block(own)) > roundingUnit * terms(i, column); });
  };
  copy_.scales().toUserUnits(image);
  copy_.applyB<Scalar>(ours, own);
  const int inB = rowsThatDiffer(2);
  multiplyAsUser(copy_, question_.a, z, image);
  copy_.applyA<Scalar>(ours, own);
  return !copy_.comm().any(inB + rowsThatDiffer(1) > 0);
}

void Measures::sharpen(std::vector<Measured>& pairs, const std::vector<int>& doubtful) {
  Interval span{infinity, -infinity};
  for (const int j : doubtful) span = {std::min(span.a, values_[j]), std::max(span.b, values_[j])};
  const double middle = span.a / 2 + span.b / 2,
               shift = middle + offCentre * std::max({span.b - span.a, mostRounding * std::abs(middle),
                                                      pairs[doubtful.front()].radius()});
  const ShiftedSolve solve = question_.factorizeAt(shift);
  for (int first = 0; first < sizeOf(doubtful); first += productPanel) {
    const int end = std::min(first + productPanel, sizeOf(doubtful));
    sharpenPanel(pairs, {doubtful.begin() + first, doubtful.begin() + end}, shift, solve);
  }
}

/// Let c_k = x_k^H r, over all eigenvectors x_k. The value is then off by c_j, and by |c_k|^2 / |lambda_k -
/// lambda| for each other k, but by no more than |c_k|. The returned vectors give their c_k directly. The
/// others are in y = (A - shift B)^-1 r, whose length is the angle by which x must turn.
void Measures::sharpenPanel(std::vector<Measured>& pairs, const std::vector<int>& some, double shift,
                            const ShiftedSolve& solve) {
  const Layout& layout = copy_.layout();
  const Comm comm = copy_.comm();
  const Dense r = layout.allocate(sizeOf(some)), y = layout.allocate(r.cols), image = layout.allocate(r.cols);
  for (int k = 0; k < r.cols; ++k) {
    const CompensatedSums compensated;
    const Products products = productsOf(vectors_.columns(some[k], 1), byUser_);
    copy(products.ax, r.columns(k, 1));
    addScaled(-values_[some[k]], products.bx, r.columns(k, 1));
  }
  // The answer stays in the user's units, since a copy of it might not fit in memory.
  const auto partsOf = [&](Block load) { return innerProducts(comm, vectors_, inUnitsOf(copy_, load)); };
  const auto combination = [&](Dense parts) {
    for (int j = 0; j < parts.rows; ++j) scale(parts.rowRange(j, 1), 1 / pairs[j].norms.mass);
    combine(1, vectors_, parts, 0, image);
    return inUnitsOf(copy_, image);
  };
  const Dense parts = partsOf(r);
  copy_.applyB<Scalar>(combination(Dense::copyOf(parts)), y);
  addScaled<Scalar>(-1.0, y, r);
  copy<Scalar>(r, y);
  solve(y);
  copy_.applyB<Scalar>(y, image);
  addScaled<Scalar>(-1.0, combination(partsOf(image)), y);
  // With a pole, lengths are measured in the definite matrix A - pole B.
  copy_.apply<Scalar>(changes_.pole ? Combination{1, -*changes_.pole} : Combination{0, 1}, y, image);
  const std::vector<double> moves = columnDots(comm, r, y), squares = columnDots(comm, y, image);
  forEntries(y, [&](int i, int k) { image(i, k) = copy_.scales().weight(i, values_[some[k]]) * y(i, k); });
  const std::vector<double> ofErrors = columnDots(comm, y, image);
  for (int k = 0; k < r.cols; ++k) {
    Measured& pair = pairs[some[k]];
    const double value = pair.norms.value, mass = std::abs(pair.norms.mass),
                 length = changes_.pole ? std::abs(value - *changes_.pole) : 1;
    double error = (std::abs(moves[k]) + std::abs((value - shift) * squares[k]) / length) / mass;
    for (int j = 0; j < vectors_.cols; ++j) {
      const double part = std::abs(parts(j, k)) / std::sqrt(mass) / std::sqrt(std::abs(pairs[j].norms.mass));
      error += part * std::fmin(part / std::abs(values_[j] - value), 1.0);
    }
    pair.error = std::fmin(pair.error, error);
    // An error along a far stiffer mode inflates the weight, which would then excuse that very error.
    if (ofErrors[k] > mostRounding * squared(pair.norms.weightedX)) pair.weight = 0;
  }
}

}  // namespace zolo
