#include "ksp/orthonormalizer.h"

#include "dense/lapack.h"
#include "petsc/events.h"

namespace zolo {
namespace {

double distanceFromIdentity(Block gram) {
  double worst = 0;
  for (int j = 0; j < gram.cols; ++j) {
    for (int i = 0; i < gram.rows; ++i) worst = std::max(worst, squared(gram(i, j) - (i == j ? 1.0 : 0.0)));
  }
  return std::sqrt(worst);
}

/// w = (w forward) backward, with w forward as close to orthonormal as the Gram matrix can tell.
struct Normalization {
  Dense forward, backward;
};

/// The eigenvalues of the Gram matrix are known only to rounding. Smaller ones are raised to that level, and
/// the next round sees what their directions really hold (Stathopoulos and Wu's SVQB). Only the first round
/// scales the columns: later, a short column is one that has turned out to be empty.
Normalization normalizationOf(Comm comm, Dense gram, bool scaled) {
  const int width = gram.cols;
  std::vector<double> norms(width, 1.0), inverses(width, 1.0);
  for (int j = 0; scaled && j < width; ++j) {
    norms[j] = std::sqrt(std::max(std::real(gram(j, j)), 0.0));
    inverses[j] = norms[j] > 0 ? 1 / norms[j] : 0;
  }
  for (int j = 0; j < width; ++j) {
    for (int i = 0; i < width; ++i) gram(i, j) = gram(i, j) * inverses[i] * inverses[j];
  }
  const std::vector<double> values = sharedEigen(comm, gram);
  Normalization result{Dense(width, width), Dense(width, width)};
  for (int k = 0; k < width; ++k) {
    const double length = std::sqrt(std::max({values[k], width * epsilon * values.back(), 1e-100}));
    // Only rounding in the null space of a singular inner product gives a clearly negative length.
    const bool empty = values[k] < -1e-8 * values.back();
    for (int j = 0; j < width; ++j) {
      result.forward(j, k) = gram(j, k) * inverses[j] / length;
      result.backward(k, j) = empty ? 0 : conjugate(gram(j, k)) * norms[j] * length;
    }
  }
  return result;
}

std::vector<int> significantRows(Block factor, const std::vector<double>& columnNorms, double negligible) {
  std::vector<int> rows;
  for (int i = 0; i < factor.rows; ++i) {
    int j = 0;
    while (j < factor.cols && !(std::abs(factor(i, j)) > negligible * columnNorms[j])) ++j;
    if (j < factor.cols) rows.push_back(i);
  }
  return rows;
}

/// Removes the parts of w along the recent blocks, and writes them to the last rows of `parts`.
void removeRecent(Comm comm, const Orthonormalizer::Against& against, Block w, Block parts) {
  int first = parts.rows;
  for (const Block& weighted : against.recent) {
    first -= weighted.cols;
    copy<Scalar>(innerProducts(comm, weighted, w), parts.rowRange(first, weighted.cols));
  }
  const int count = parts.rows - first;
  combine(-1, against.basis.columns(first, count), parts.rowRange(first, count), 1, w);
}

}  // namespace

Operand Orthonormalizer::weigh(Block w, Dense& storage) const {
  if (innerProduct_ == nullptr) return {w, w};
  multiply(innerProduct_, w, layout_.reshape(storage, w.cols));
  return {w, storage};
}

Orthonormalizer::Result Orthonormalizer::run(const Against& against, Block w, Dense& storage,
                                             double negligible) const {
  const Timed timed(Phase::orthogonalize);
  const Comm comm = layout_.comm();
  Dense coefficients = Dense::zeros(against.basis.cols, w.cols), factor = Dense::identity(w.cols);
  removeRecent(comm, against, w, coefficients);
  Operand current = weigh(w, storage);
  Dense gram = innerProducts(comm, current.x, current.bx);
  for (int j = 0; j < w.cols; ++j) {
    if (!std::isfinite(magnitude(gram(j, j)))) throw NotFinite();
  }
  std::vector<double> columnNorms(w.cols);
  for (int j = 0; j < w.cols; ++j) {
    columnNorms[j] = std::sqrt(squared(frobeniusNorm(coefficients.columns(j, 1))) + std::abs(gram(j, j)));
  }

  constexpr int maxRounds = 8;  // each resolves eight more digits of dependence, so three usually do
  Dense left;
  for (int round = 0; round < maxRounds && current.x.cols > 0; ++round) {
    // A projection that removed little leaves nothing to repeat.
    const double distance = round == 0 ? infinity : distanceFromIdentity(gram);
    if (distance < 32 * epsilon) break;
    const Normalization step = normalizationOf(comm, std::move(gram), round == 0);
    factor = product(step.backward, factor);
    const std::vector<int> kept = significantRows(factor, columnNorms, negligible);
    factor = adjointOf(selectColumns(adjointOf(factor), kept));
    const Dense forward = selectColumns(step.forward, kept);
    if (left.cols > 0) left = product(left, forward);
    transform(current.x, forward);
    if (innerProduct_ != nullptr) transform(current.bx, forward);
    current = {current.x.columns(0, forward.cols), current.bx.columns(0, forward.cols)};
    if (distance * w.cols < 0.25 || kept.empty()) break;
    if (const double stretch = frobeniusNorm(forward);
        round == 0 && forward.cols == w.cols && stretch < against.harmlessStretch &&
        stretch * frobeniusNorm(factor) < against.harmlessCondition * w.cols) {
      const Dense drift = innerProducts(comm, against.sketch, current.bx);
      if (drift.rows == 0 || frobeniusNorm(drift) < against.harmlessDrift)
        return {current, std::move(coefficients), std::move(factor), stretch / std::sqrt(w.cols)};
    }

    const Dense lockedParts = innerProducts(comm, against.locked, current.bx);
    Dense parts = innerProducts(comm, against.basis, current.bx);
    gemm<Scalar>(1, Op::plain, parts, Op::plain, factor, 1, coefficients);
    combine(-1, against.locked, lockedParts, 1, current.x);
    combine(-1, against.basis, parts, 1, current.x);
    constexpr double smallParts = 1e-8;  // their squares are below rounding
    const bool leavesParts = against.mayLeaveParts && left.cols == 0 && innerProduct_ != nullptr &&
                             std::max(frobeniusNorm(parts), frobeniusNorm(lockedParts)) < smallParts;
    if (!leavesParts) current = weigh(current.x, storage);
    gram = innerProducts(comm, current.x, current.bx);
    left = leavesParts ? std::move(parts) : Dense();
  }
  return {current, std::move(coefficients), std::move(factor), 0, std::move(left)};
}

}  // namespace zolo
