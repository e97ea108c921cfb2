#include "plan/summary.h"

#include "dense/simd.h"
#include "petsc/machine.h"
#include "ranks/node.h"

namespace zolo {
namespace {

/// The level of a breadth-first search at which half of this rank's rows have been reached.
int middleLevel(const Pencil& pencil) {
  const supernodal::Pattern& pattern = pencil.rows().pattern;
  const std::vector<int>& columns = pencil.product().localColumns();
  const int rows = pattern.rows();
  std::vector<bool> seen(rows);
  std::vector<int> queue;
  queue.reserve(rows);
  const auto visit = [&](int row) {
    if (row >= rows || seen[row]) return;
    seen[row] = true;
    queue.push_back(row);
  };
  int widest = 0;
  for (int root = 0, done = 0; 2 * done < rows; ++root) {
    for (visit(root); done < sizeOf(queue) && 2 * done < rows;) {
      const int end = sizeOf(queue);
      widest = std::max(widest, end - done);
      for (; done < end; ++done) {
        for (std::size_t e = pattern.start[queue[done]]; e < pattern.start[queue[done] + 1]; ++e)
          visit(columns[e]);
      }
    }
  }
  return widest;
}

}  // namespace

PencilSize measure(const Pencil& pencil, const SymbolicFactor& symbolic) {
  return {pencil.size(),
          pencil.entries(),
          pencil.assembled(),
          pencil.rows().complex,
          pencil.rows().mass == Mass::general,
          {symbolic.factorEntries, symbolic.factorFlops, symbolic.chainColumns, symbolic.needs},
          pencil.ghosts(),
          pencil.isImported() ? 1 : 2};
}

Resources Resources::share(int groups) const {
  if (groups == 1) return *this;
  Resources part = *this;
  part.ranks = groups == nodes ? nodeRanks : ranks / groups;
  const bool regular = nodes * nodeRanks == ranks && ranks % groups == 0;
  part.nodeRanks = nodes == 1 || groups == nodes ? part.ranks : regular ? std::gcd(part.ranks, nodeRanks) : 1;
  part.nodes = part.ranks / part.nodeRanks;
  part.memories = memories / groups;
  return part;
}

Resources resourcesOf(Comm comm) {
  const Nodes nodes = nodesOf(comm);
  return {comm.size(),
          nodes.fewestRanks(),
          threadCount(),
          comm.reduced(simd::widestLanes(), MPI_MIN),
          comm.reduced(simd::widestLanes(), MPI_MAX),
          availableMemory(comm),
          nodes.count,
          1.0 * nodes.count,
          nodes.whyApart};
}

double guessSeparator(const Pencil& pencil) {
  const supernodal::Pattern& pattern = pencil.rows().pattern;
  const Comm comm = pencil.comm();
  const double envelope = sumRows(
      pattern.rows(), pattern.rowLength(), [&, first = pencil.layout().mine().begin](int begin, int end) {
        return sumOver(end - begin,
                       [&](int k) { return first + begin + k - pattern.column[pattern.start[begin + k]]; });
      });
  int level = 0;
  comm.together([&] { level = middleLevel(pencil); });
  // Each is too large on some meshes: a band under a scattered numbering, a level under a wide stencil. A
  // rank's ghosts separate the graph too, and Renumbering has made them few if that can be done.
  const double band = comm.reduced(envelope, MPI_SUM) / pencil.size(),
               cut = comm.reduced(std::max(level, pencil.product().ghosts()), MPI_MAX);
  return std::max(std::min(band, cut), 1.0);
}

FactorSize guessFactor(double rows, double separator) {
  // These are the sizes for nested dissection on grids, but no more than a dense factor has.
  return {std::min(8 * squared(separator) + 20 * rows, rows * rows / 2),
          std::min(12 * std::pow(separator, 3), std::pow(rows, 3) / 3), std::min(3 * separator, rows)};
}

}  // namespace zolo
