#include "spectrum/density.h"

#include "petsc/tall.h"

namespace zolo {
namespace {

double interpolate(const std::vector<double>& from, const std::vector<double>& to, double x) {
  if (x <= from.front() || x >= from.back()) return x <= from.front() ? to.front() : to.back();
  const auto k = std::upper_bound(from.begin(), from.end(), x) - from.begin();
  return to[k - 1] + (to[k] - to[k - 1]) * (x - from[k - 1]) / (from[k] - from[k - 1]);
}

}  // namespace

double Density::below(double x) const { return interpolate(points, counts, x); }
double Density::pointAt(double count) const { return interpolate(counts, points, count); }

Density estimateDensity(const Layout& layout, const BlockOperator& apply, Mat mass, Block start, int steps) {
  const Dense work = layout.allocate(4), tridiagonal = Dense::zeros(steps, steps + 1);
  Block previous = work.columns(0, 1), x = work.columns(1, 1), next = work.columns(2, 1);
  const auto dot = [&, image = work.columns(3, 1)](Block u, Block v) {
    if (mass != nullptr) multiply(mass, v, image);
    return columnDots(layout.comm(), u, mass != nullptr ? image : v).front();
  };
  fill<Scalar>(previous, 0);
  copy(start, x);
  int size = 0;
  double length = std::sqrt(dot(x, x));
  for (double largest = 0; size < steps && length > std::sqrt(epsilon) * largest; ++size) {
    scale(x, 1 / length);
    apply(x, next);
    addScaled(-length, previous, next);
    tridiagonal(size, size) = dot(x, next);
    addScaled(-tridiagonal(size, size), x, next);
    tridiagonal(size, size + 1) = length = std::sqrt(std::max(dot(next, next), 0.0));
    largest = std::max({largest, length, std::abs(tridiagonal(size, size))});
    std::tie(previous, x, next) = std::tuple(x, next, previous);
  }
  Dense vectors = Dense::copyOf(tridiagonal.block(0, 0, size, size));
  const std::vector<double> values = sharedEigen(layout.comm(), vectors);

  // The extreme Ritz values lie inside the spectrum: by their residuals, or by the resolution of the steps.
  const double spread = values.back() - values.front(), reach = std::max(-values.front(), values.back()),
               resolution =
                   std::max(spread * squared(M_PI / steps), std::sqrt(epsilon) * (reach > 0 ? reach : 1));
  const auto residual = [&](int k) { return length * std::abs(vectors(size - 1, k)); };
  Density density{
      {values.front() - resolution - residual(0), values.back() + resolution + residual(size - 1)},
      {},
      resolution};
  // Each weight is spread as far as its residual or halfway to its neighbours, so that wide gaps show as
  // empty.
  std::vector<double> halves;
  for (int k = 0; k < size; ++k) {
    const double between = values[std::min(k + 1, size - 1)] - values[std::max(k - 1, 0)];
    halves.push_back(std::max(std::min(residual(k), between / 4), resolution / 2));
    append(density.points, {values[k] - halves[k], values[k] + halves[k]});
  }
  std::sort(density.points.begin(), density.points.end());
  for (const double point : density.points) {
    double& below = density.counts.emplace_back();
    for (int k = 0; k < size; ++k)
      below += layout.total() * squared(vectors(0, k)) *
               std::clamp(0.5 + (point - values[k]) / (2 * halves[k]), 0.0, 1.0);
  }
  return density;
}

}  // namespace zolo
