// zolo-forecast prints what the model expects of a cluster, for docs/parallel.md. It solves nothing.
#include <cstdio>

#include "measure.h"

#include "plan/plan.h"

namespace zolo::bench {
namespace {

constexpr int pairs = 1000, nodeRanks = 64;

ProblemSummary gridOf(int side, int dimensions, int nodes, double nodeBytes) {
  const double rows = std::pow(side, dimensions), separator = rows / side;
  ProblemSummary problem{{static_cast<int>(rows), (2 * dimensions + 1) * rows},
                         {nodes * nodeRanks, nodeRanks, 1}};
  problem.resources.freeBytes = nodeBytes / nodeRanks;
  problem.size.factor = guessFactor(rows, separator);
  problem.size.ghosts = 2 * dimensions * (std::pow(nodes * nodeRanks, 1.0 / dimensions) - 1) * separator;
  problem.ordered = true;
  return problem;
}

void printPlan(const ProblemSummary& problem) {
  const Plan plan = fitting(planSlices(problem, {}, pairs));
  const CostModel partition(problem.size, plan.resources.share(plan.partitions), plan.backend);
  const KrylovBlock block = plan.realPole ? realPoleBlock : plan.firstBlock;
  const int slices = plan.partitions * slicesFor(pairs / plan.partitions, plan.sliceCount);
  const double solves = 1.0 * slices * (typicalBasis(pairs / slices, block.width) + block.extraBasis()) *
                        block.solves() / block.width;
  std::printf("%s | %d | %.0f s | %.0f s | %.0f GB | %.0f GB |\n", nameOf(plan.backend), plan.partitions,
              partition.ordering(), plan.seconds, plan.bytes * nodeRanks / 1e9,
              solves * partition.solveTraffic() / 1e9);
}

void forecast() {
  std::printf(
      "| Grid | Nodes | Back end | Partitions | Ordering | Slices | Memory of a node | Sent by solves |\n");
  for (const auto& [side, dimensions, gigabytes] : {std::tuple(3163, 2, 256), {216, 3, 512}, {216, 3, 160}}) {
    for (const int nodes : {8, 64}) {
      std::printf("| %d^%d | %d of %d GB | ", side, dimensions, nodes, gigabytes);
      printPlan(gridOf(side, dimensions, nodes, gigabytes * 1e9));
    }
  }
}

}  // namespace
}  // namespace zolo::bench

int main(int argc, char** argv) { return zolo::bench::runProgram(argc, argv, zolo::bench::forecast); }
