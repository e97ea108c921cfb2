#include "supernodal/ordering.h"

#include <amd.h>
#include <metis.h>

#include <array>
#include <cmath>
#include <limits>
#include <new>
#include <numeric>
#include <stdexcept>

namespace zolo::supernodal {
namespace {

std::vector<int> minimumDegreeOrder(const Pattern& pattern) {
  const std::vector<int> start(pattern.start.begin(), pattern.start.end());
  std::vector<int> rowAt(pattern.rows());
  const int status =
      amd_order(pattern.rows(), start.data(), pattern.column.data(), rowAt.data(), nullptr, nullptr);
  if (status == AMD_OUT_OF_MEMORY) throw std::bad_alloc();
  if (status == AMD_INVALID) throw std::logic_error("AMD refused the pattern");
  return rowAt;
}

std::vector<int> nestedDissectionOrder(const Pattern& pattern) {
  idx_t n = pattern.rows();
  std::vector<idx_t> start{0}, neighbours;
  neighbours.reserve(pattern.column.size());
  for (int i = 0; i < n; ++i) {
    for (std::size_t e = pattern.start[i]; e < pattern.start[i + 1]; ++e) {
      if (pattern.column[e] != i) neighbours.push_back(pattern.column[e]);
    }
    start.push_back(static_cast<idx_t>(neighbours.size()));
  }
  std::vector<idx_t> rowAt(n), positionOf(n);
  std::iota(rowAt.begin(), rowAt.end(), 0);
  if (!neighbours.empty()) {
    std::array<idx_t, METIS_NOPTIONS> options{};
    METIS_SetDefaultOptions(options.data());
    options[METIS_OPTION_PFACTOR] = 200;  // rows 20 times denser than the average go last
    // Compact stencils have smaller separators off their centre, which a looser balance lets METIS find.
    if (neighbours.size() <= std::size_t{12} * n) options[METIS_OPTION_UFACTOR] = 400;
    const int status = METIS_NodeND(&n, start.data(), neighbours.data(), nullptr, options.data(),
                                    rowAt.data(), positionOf.data());
    if (status == METIS_ERROR_MEMORY) throw std::bad_alloc();
    if (status != METIS_OK) throw std::runtime_error("METIS failed to order the pattern");
  }
  return {rowAt.begin(), rowAt.end()};
}

/// In flops at the rate of the numerical kernels; a slice has about 300 solves and 6 real factorizations'
/// work.
double numericalCost(const Ordering& ordering, double solves) {
  return solves * (16 * ordering.factorEntries() + 6 * ordering.factorFlops() / 300);
}

}  // namespace

double Ordering::factorEntries() const { return std::accumulate(height.begin(), height.end(), 0.0); }

double Ordering::factorFlops() const {
  return std::accumulate(height.begin(), height.end(), 0.0, [](double sum, double h) { return sum + h * h; });
}

Ordering orderBy(Method method, const Pattern& pattern) {
  if (pattern.column.size() > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
    throw std::length_error(
        "The pencil has more than 2^31 nonzeros, which the ordering libraries cannot index");
  }
  if (pattern.rows() == 0) return {};
  return completeOrdering(pattern, method == Method::minimumDegree ? minimumDegreeOrder(pattern)
                                                                   : nestedDissectionOrder(pattern));
}

Ordering chooseOrdering(const Pattern& pattern, double solves) {
  Ordering quick = orderBy(Method::minimumDegree, pattern);
  const double dissectionCost = 1.2e5 * pattern.rows() + 4e3 * static_cast<double>(pattern.column.size());
  constexpr double likelySaving = 0.3;
  if (likelySaving * numericalCost(quick, solves) <= dissectionCost) return quick;
  Ordering thorough = orderBy(Method::nestedDissection, pattern);
  return numericalCost(thorough, solves) < numericalCost(quick, solves) ? thorough : quick;
}

}  // namespace zolo::supernodal
