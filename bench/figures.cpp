#include "figures.h"

#include <fstream>
#include <functional>

#include "cli/plot.h"
#include "dense/lapack.h"
#include "petsc/error.h"
#include "zolotarev/design.h"

namespace zolo::bench {
namespace {

using namespace zolotarev;
using Function = std::function<double(double)>;

constexpr double smallestShown = 1e-16;

/// Cauchy's integral over the unit circle, by a rule whose nodes in (0,1) span the upper half.
Function quadrature(const std::vector<double>& nodes, const std::vector<double>& weights) {
  Design design;
  for (int k = 0; k < sizeOf(nodes); ++k) {
    const Complex position = std::polar(1.0, PETSC_PI * nodes[k]);
    design.poles.push_back({position, -position * weights[k] / 2.0});
  }
  return [design](double x) { return design.decayingPart(x); };
}

Function trapezoid(int order, double /*gap*/) {
  std::vector<double> nodes(order);
  for (int k = 0; k < order; ++k) nodes[k] = (k + 0.5) / order;
  return quadrature(nodes, std::vector<double>(order, 1.0 / order));
}

/// By Golub and Welsch's eigenproblem.
Function gaussLegendre(int order, double /*gap*/) {
  const auto jacobi = Matrix<double>::zeros(order, order);
  for (int k = 1; k < order; ++k) jacobi(k - 1, k) = k / std::sqrt(4.0 * k * k - 1);
  std::vector<double> nodes = hermitianEigen<double>(jacobi), weights(order);
  for (int k = 0; k < order; ++k) {
    nodes[k] = (nodes[k] + 1) / 2;
    weights[k] = squared(jacobi(0, k));
  }
  return quadrature(nodes, weights);
}

Gaps aroundOne(double gap) { return {-1 - gap / 2, -1 + gap / 2, 1 - gap / 2, 1 + gap / 2}; }

Function single(int order, double gap) {
  const Moebius map(aroundOne(gap));
  return [map, z = SignFunction(order, Modulus(map.ell()))](double x) { return (z(map(x)) + 1) / 2; };
}

Function composed(int order, double gap) { return composeFilter(aroundOne(gap), 0, {order, order}); }

const std::array<std::pair<const char*, Function (*)(int, double)>, 4> families{
    {{"trapezoid", trapezoid},
     {"Gauss-Legendre", gaussLegendre},
     {"Zolotarev", single},
     {"composed Zolotarev", composed}}};

double errorAt(const Function& filter, double x) {
  return std::max(std::abs(filter(x) - (std::abs(x) < 1 ? 1 : 0)), smallestShown);
}

void drawShape() {
  cli::Plot plot{"Error of each filter with 6 factorizations, gaps of 0.01", "x", "distance from the step",
                 true};
  for (const auto& [name, family] : families) {
    const Function filter = family(6, 1e-2);
    plot.series.push_back({name});
    for (int k = -400; k <= 400; ++k) plot.series.back().add(k / 160.0, errorAt(filter, k / 160.0));
  }
  std::ofstream("filter-shape.svg") << plot.svg();
}

void drawDecay(double gap, const char* file) {
  cli::Plot plot{format("Largest error outside gaps of %g", gap), "factorizations r", "error", true};
  for (const auto& [name, family] : families) {
    plot.series.push_back({name});
    for (int order = 1; order <= 16; ++order) {
      const Function filter = family(order, gap);
      double worst = 0;
      for (int k = 0; k <= 400; ++k) {
        const double distance = gap / 2 * std::pow(2 / gap, k / 400.0);
        worst = std::max({worst, errorAt(filter, 1 - distance), errorAt(filter, 1 + distance)});
      }
      plot.series.back().add(order, worst);
    }
  }
  std::ofstream(file) << plot.svg();
}

void drawPoles() {
  cli::Plot plot{"Poles for gaps (-1.1,-0.9) and (0.9,1.1)", "real part", "imaginary part"};
  plot.square = true;
  for (const int order : {9, 16}) {
    plot.series.push_back({format("r = %d", order), {}, {}, false});
    for (const Pole& pole : composeFilter(aroundOne(0.2), 0, {order, 1}).poles) {
      for (const int side : {-1, 1})
        plot.series.back().add(pole.position.real(), side * pole.position.imag());
    }
  }
  std::ofstream("filter-poles.svg") << plot.svg();
}

}  // namespace

void drawFigures() {
  drawShape();
  drawDecay(1e-2, "filter-error.svg");
  drawDecay(1e-6, "filter-error-narrow.svg");
  drawPoles();
}

}  // namespace zolo::bench
