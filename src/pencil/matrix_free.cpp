#include "pencil/matrix_free.h"

#include "dense/random.h"
#include "pencil/statistics.h"
#include "petsc/shell.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// Learns the row weights W of an operator M from products with W^-1/2 M W^-1/2.
class Probe {
 public:
  Probe(const Layout& layout, Mat matrix, const char* name)
      : layout_(layout),
        comm_(layout.comm()),
        matrix_(matrix),
        name_(name),
        weights_(layout.localRows(), 1) {}

  struct Result {
    std::vector<double> weights;
    double norm;                 ///< the largest weight
    double bound;                ///< on the 2-norm; it fails with a chance below mostChance
    double precision = epsilon;  ///< the relative rounding error of a product
  };

  /// Runs the power method on two vectors, whose cross products reveal an asymmetric or indefinite M.
  Result run(bool semidefinite) {
    constexpr int steps = 4;  // the norm is then known to a small factor, and bounded within about a hundred
    weighRows();
    Dense x = layout_.allocate(2), y = layout_.allocate(2);
    random_.fill(x, layout_.mine().begin);
    double norm = lengthOf(x);
    // Each vector's component along the dominant eigenvector is below t with a chance of at most 2 t.
    double bound = std::pow(norm / (std::sqrt(mostChance) / 2), 1.0 / steps);
    for (int step = 0; step < steps && norm > 0; ++step, std::swap(x, y)) {
      scale<Scalar>(x, 1 / norm);
      apply(x, y);
      norm = lengthOf(y);
      bound *= std::pow(norm, 1.0 / steps);
      checkCrossProducts(innerProducts(comm_, x, y), norm, semidefinite);
    }
    const double heaviest = globalMax(comm_, weights_, 0);
    for (double& weight : weights_) weight *= norm;
    return {weights_, norm * heaviest, bound * heaviest, precision_};
  }

 private:
  [[nodiscard]] double lengthOf(Block x) const {
    const std::vector<double> norms = columnNorms(comm_, x);
    const double length = normOver(x.cols, [&](int j) { return norms[j]; });
    if (std::isfinite(length)) return length;
    throw Error(PETSC_ERR_FP, format("%s gives NaN or infinite products; check its MatMult", name_));
  }

  void apply(Block x, Block y) const {
    std::vector<double> roots = weights_;
    for (double& root : roots) root = 1 / std::sqrt(root);
    const Dense scaled = sideBySide(layout_, x, {});
    scaleRows(scaled, roots.data());
    multiply(matrix_, scaled, y);
    scaleRows(y, roots.data());
  }

  void checkCrossProducts(Block cross, double norm, bool semidefinite) const {
    const double noise = std::max(1e-9, alikeRows * precision_) * norm;
    if (std::abs(cross(0, 1) - conjugate(cross(1, 0))) + std::abs(std::imag(cross(0, 0))) > noise) {
      throw Error(PETSC_ERR_ARG_WRONG,
                  format("%s is not Hermitian (symmetric): x^H %s y and conj(y^H %s x) differ. "
                         "Symmetrize it, or use a solver for non-Hermitian problems",
                         name_, name_, name_));
    }
    if (semidefinite && std::real(cross(0, 0)) < -noise) {
      throw Error(PETSC_ERR_ARG_WRONG,
                  "B is not positive semidefinite: x^H B x is negative for some x. Check its sign");
    }
  }

  /// Estimates the 2-norm of each row. A row whose terms cancel, as under a projector, gets the size that its
  /// rounding error implies. One more product, with a combination of the random vectors, shows that error.
  std::vector<double> rowSizes() {
    constexpr int probes = 8;  // their mean square misjudges a row by alikeRows once in 1e7 times
    const Dense x = layout_.allocate(probes + 1), y = layout_.allocate(probes + 1), mix(probes, 1);
    random_.fill<Scalar>(mix);
    random_.fill(x.columns(0, probes), layout_.mine().begin);
    combine(1, x.columns(0, probes), mix, 0, x.columns(probes, 1));
    apply(x, y);
    const double length = lengthOf(y);
    const Block rounding = y.columns(probes, 1);
    combine(-1, y.columns(0, probes), mix, 1, rounding);
    rounding_ = lengthOf(rounding);
    // Later rounds magnify the rounding of light rows, which would then pass for the operator's own.
    if (precision_ == 0) precision_ = length > 0 ? std::max(epsilon, rounding_ / length) : epsilon;
    std::vector<double> sizes(y.rows);
    forEachRow(y.rows, probes, [&](int i) {
      sizes[i] = std::max(normOver(probes, [&](int j) { return y(i, j); }) / std::sqrt(probes / 3.0),
                          std::abs(rounding(i, 0)) / precision_ / alikeRows);
    });
    return sizes;
  }

  /// Rows near the median share its weight, so that the noise of the probes stays out of the preconditioner.
  void weighRows() {
    constexpr int mostRounds = 6;  // each halves the decades by which a weight is too large
    const std::vector<double> first = rowSizes();
    const double median = Magnitudes(comm_, first).median();
    if (median == 0) return;
    const auto isApart = [&](double size) {
      return size > 0 && (size > alikeRows * median || alikeRows * size < median);
    };
    for (int i = 0; i < sizeOf(first); ++i) weights_[i] = isApart(first[i]) ? first[i] : median;
    bool moved = std::any_of(first.begin(), first.end(), isApart);
    // A row looks too large beside unknowns in larger units, until those have been scaled.
    for (int round = 0; round < mostRounds && comm_.any(std::exchange(moved, false)); ++round) {
      const std::vector<double> sizes = rowSizes();
      // The rounding errors of unknowns with small weights may reach the other rows, as in a Fourier
      // transform. Those weights are then raised.
      const double excess = rounding_ / std::sqrt(layout_.total()) / precision_ / alikeRows;
      if (excess > alikeRows) {
        const double least = leastPositive(comm_, weights_, infinity) * squared(excess);
        for (double& weight : weights_) weight = std::max(weight, least);
        break;
      }
      for (int i = 0; i < sizeOf(sizes); ++i) {
        if (!(sizes[i] > 0 && alikeRows * sizes[i] < 1)) continue;
        weights_[i] *= sizes[i];
        moved = true;
      }
    }
    // An empty row is as light as the lightest other, since most of the others may be penalties.
    const double least = leastPositive(comm_, weights_, infinity);
    for (int i = 0; i < sizeOf(first); ++i) weights_[i] = first[i] > 0 ? weights_[i] : least;
  }

  const Layout& layout_;
  Comm comm_;
  Mat matrix_;
  const char* name_;
  std::vector<double> weights_;
  double precision_ = 0;  ///< the relative rounding error of a product, in the 2-norm
  double rounding_ = 0;   ///< the 2-norm of the rounding error in the latest probe
  RandomColumns random_;
};

void setRatios(Comm comm, Scales& scales) {
  const std::vector<double> ratios = perMass(scales.a, scales.b);
  const Magnitudes magnitudes(comm, ratios);
  const double median = magnitudes.median();
  if (median == 0) return;
  scales.smallest = leastPositive(comm, ratios, infinity);
  scales.largest = globalMax(comm, ratios, 0);
  scales.stiffest = std::max(magnitudes.topFrom(median), scales.smallest);
  scales.typical = median > epsilon * scales.stiffest ? std::max(median, scales.smallest) : scales.stiffest;
}

}  // namespace

template <class T>
void multiplyByParts(const Layout& layout, Mat matrix, View<T> x, View<T> y) {
  if constexpr (std::is_same_v<T, Scalar>) {
    multiply(matrix, x, y);
  } else {
    const Dense part = layout.allocate(x.cols), image = layout.allocate(x.cols);
    fill<T>(y, 0);
    for (int k = 0; k < realsIn<T>; ++k) {
      const Complex unit = k == 0 ? Complex(1, 0) : Complex(0, 1);
      for (int j = 0; j < x.cols; ++j) {
        for (int i = 0; i < x.rows; ++i) part(i, j) = realDot(unit, x(i, j));
      }
      if (k > 0 && !layout.comm().any(frobeniusNorm<Scalar>(part) != 0)) return;
      multiply(matrix, part, image);
      for (int j = 0; j < x.cols; ++j) {
        for (int i = 0; i < x.rows; ++i) y(i, j) += narrowTo<T>(unit * image(i, j));
      }
    }
  }
}

Scales probeOperators(const Layout& layout, Mat a, Mat b, const std::vector<double>* diagonalOfB) {
  Scales scales;
  scales.units.assign(layout.localRows(), 1);
  const Probe::Result ofA = Probe(layout, a, "A").run(false), ofB = b == nullptr
                                                                        ? Probe::Result{scales.units, 1, 1}
                                                                        : Probe(layout, b, "B").run(true);
  scales.normA = ofA.norm;
  scales.normB = ofB.norm;
  scales.a = ofA.norm > 0 ? ofA.weights : ofB.weights;
  scales.b = diagonalOfB != nullptr ? *diagonalOfB : ofB.weights;
  scales.coarseness = std::max({1.0, ofA.precision / (4 * epsilon), ofB.precision / (4 * epsilon)});
  setRatios(layout.comm(), scales);
  if (b == nullptr) {
    scales.highest = std::max(ofA.bound, scales.largest);
    scales.lowest = -scales.highest;
  }
  return scales;
}

template void multiplyByParts(const Layout&, Mat, View<double>, View<double>);
template void multiplyByParts(const Layout&, Mat, View<Complex>, View<Complex>);

}  // namespace zolo
