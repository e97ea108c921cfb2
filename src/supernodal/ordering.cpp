#include "supernodal/ordering.h"

#include <amd.h>
#include <metis.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <new>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "dense/process_state.h"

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
  reserveLarge(neighbours, pattern.column.size());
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
    const ProcessStateGuard guard;
    const int status = METIS_NodeND(&n, start.data(), neighbours.data(), nullptr, options.data(),
                                    rowAt.data(), positionOf.data());
    if (status == METIS_ERROR_MEMORY) throw std::bad_alloc();
    if (status != METIS_OK) throw std::runtime_error("METIS failed to order the pattern");
  }
  return {rowAt.begin(), rowAt.end()};
}

/// The pattern of the nodes from `first` to `end`, if each node has `unknowns` consecutive rows.
Pattern quotientOf(const Pattern& pattern, int unknowns, int first, int end) {
  Pattern result;
  std::vector<int> seenBy(pattern.rows() / unknowns, -1);
  for (int node = first; node < end; ++node) {
    for (std::size_t e = pattern.start[node * unknowns]; e < pattern.start[(node + 1) * unknowns]; ++e) {
      if (const int other = pattern.column[e] / unknowns; std::exchange(seenBy[other], node) != node)
        result.column.push_back(other);
    }
    std::sort(result.column.begin() + static_cast<std::ptrdiff_t>(result.start.back()), result.column.end());
    result.start.push_back(result.column.size());
  }
  return result;
}

/// Zeros within a node's blocks keep the libraries from seeing that its rows belong together. Merging b rows
/// of a scalar stencil divides its entries by b, and those of a node by nearly b squared.
int unknownsOfANode(const Pattern& pattern) {
  constexpr int mostUnknowns = 7, sampleNodes = 200;  // shells with warping; enough to average out boundaries
  constexpr double leastGain = 1.6;  // regular bricks of elasticity, with many zeros, reach 1.9
  int best = 1;
  double bestGain = 1;
  for (int unknowns = 2; unknowns <= mostUnknowns; ++unknowns) {
    const int nodes = pattern.rows() / unknowns;
    if (pattern.rows() % unknowns != 0 || nodes < 2 * sampleNodes) continue;
    const int first = nodes / 2, end = first + sampleNodes;
    const double gain =
        static_cast<double>(pattern.start[end * unknowns] - pattern.start[first * unknowns]) /
        static_cast<double>(unknowns * quotientOf(pattern, unknowns, first, end).column.size());
    if (gain < leastGain * bestGain) continue;
    best = unknowns;
    bestGain = gain;
  }
  return best;
}

std::vector<int> eliminationOrder(Method method, const Pattern& pattern) {
  if (pattern.column.size() > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
    throw std::length_error(
        "The pencil has more than 2^31 nonzeros, which the ordering libraries cannot index");
  }
  if (pattern.rows() == 0) return {};
  return method == Method::minimumDegree ? minimumDegreeOrder(pattern) : nestedDissectionOrder(pattern);
}

}  // namespace

double Ordering::factorEntries() const { return std::accumulate(height.begin(), height.end(), 0.0); }

double Ordering::factorFlops() const {
  return std::accumulate(height.begin(), height.end(), 0.0, [](double sum, double h) { return sum + h * h; });
}

Ordering orderBy(Method method, const Pattern& pattern) {
  return completeOrdering(pattern, eliminationOrder(method, pattern));
}

Ordering chooseOrdering(const Pattern& pattern, Workload workload) {
  const int unknowns = unknownsOfANode(pattern);
  const Pattern quotient =
      unknowns > 1 ? quotientOf(pattern, unknowns, 0, pattern.rows() / unknowns) : Pattern();
  const Pattern& graph = unknowns > 1 ? quotient : pattern;
  const auto cost = [&](const Ordering& ordering) {
    return unknowns * unknowns *
           (workload.perEntry * ordering.factorEntries() +
            workload.factorizations * unknowns * ordering.factorFlops());
  };
  Ordering best = orderBy(Method::minimumDegree, graph);
  // METIS's time on meshes, in flops of the numerical kernels, and the least that it usually saves.
  const double dissectionCost = 1.2e5 * graph.rows() + 4e3 * static_cast<double>(graph.column.size());
  constexpr double likelySaving = 0.3;
  if (likelySaving * cost(best) > dissectionCost) {
    if (Ordering thorough = orderBy(Method::nestedDissection, graph); cost(thorough) < cost(best))
      best = std::move(thorough);
  }
  if (unknowns == 1) return best;
  std::vector<int> rowAt(pattern.rows());
  for (int k = 0; k < pattern.rows(); ++k) rowAt[k] = best.rowAt[k / unknowns] * unknowns + k % unknowns;
  return completeOrdering(pattern, rowAt);
}

}  // namespace zolo::supernodal
