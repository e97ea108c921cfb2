// The supernodal kernels alone: their rates on one thread, and a projection of the schedule to many cores.
#include <cstdio>
#include <queue>

#include "dense/random.h"
#include "measure.h"
#include "pencil/pencil.h"
#include "supernodal/panel.h"

namespace zolo::bench {
namespace {

using namespace supernodal;

template <class Work>
double fastestOf(int runs, Work work) {
  double best = infinity;
  for (int run = 0; run < runs; ++run) {
    const double start = MPI_Wtime();
    work();
    best = std::min(best, MPI_Wtime() - start);
  }
  return best;
}

template <class E>
std::string timeKernels(const Pencil& pencil, const std::shared_ptr<Analysis>& analysis, double flops) {
  Factor<E> factor(analysis, Symmetry::symmetric);
  const auto values = [&](int row, bool transposed, E* entries) {
    pencil.forRowValues<double>({}, row, transposed,
                                [&](int k, double value) { entries[k] = static_cast<RealOf<E>>(value); });
  };
  const double factorizing = fastestOf(3, [&] { (void)factor.compute(pencil.rows().pattern, values); });
  const Matrix<double> b(pencil.size(), productPanel), x(pencil.size(), productPanel);
  RandomColumns().fill(b);
  PanelSolver<E> solver;
  const double solving = fastestOf(10, [&] { solver.template solve<double>(factor, false, 1, b, false, x); });
  return format(" | %.0f Gflop/s, %.1f ms", (isComplex<E> ? 4 : 1) * flops / factorizing / 1e9,
                1e3 * solving);
}

/// The speed-up if each job goes to the first free core, and waits for each source in turn. `cost(source,
/// begin, count)` is that of an update by these rows; a supernode's own work counts as one by its first rows.
/// With `spilling`, an update from a subtree is the work of that subtree's job, as in a sweep.
template <class Cost>
double projectedSpeedUp(const Analysis& analysis, int cores, bool spilling, Cost cost) {
  std::priority_queue<double, std::vector<double>, std::greater<>> free(std::greater<>(),
                                                                        std::vector(cores, 0.0));
  std::vector<double> finished(analysis.supernodes.size(), 0.0);
  std::vector<bool> spills(finished.size(), false);
  double total = 0, end = 0;
  for (const Job& job : divideWork(analysis, cores)) {
    double time = free.top();
    free.pop();
    const auto spend = [&](double work) {
      time += work;
      total += work;
    };
    for (int s = job.begin; s < job.end; ++s) {
      for (std::size_t u = analysis.updateStart[s]; u < analysis.updateStart[s + 1]; ++u) {
        const Update& update = analysis.updates[u];
        time = std::max(time, finished[update.source]);
        if (!spills[update.source])
          spend(cost(analysis.supernodes[update.source], update.begin, update.count));
      }
      const Supernode& node = analysis.supernodes[s];
      spend(cost(node, 0, node.width) / 2);
      spills[s] = spilling && !job.top;
      if (spills[s]) spend(cost(node, node.width, node.height - node.width));
    }
    std::fill(finished.begin() + job.begin, finished.begin() + job.end, time);
    free.push(time);
    end = std::max(end, time);
  }
  return total / end;
}

std::string project(const Analysis& analysis, int cores) {
  const auto flops = [](const Supernode& node, int begin, int count) {
    return 1.0 * node.width * count * (node.height - begin);
  };
  const auto entries = [](const Supernode& node, int /*begin*/, int count) {
    return 1.0 * node.width * count;
  };
  return format(" | %.1f, %.1f", projectedSpeedUp(analysis, cores, false, flops),
                projectedSpeedUp(analysis, cores, true, entries));
}

void run() {
  const ThreadScope serial(1);
  std::printf(
      "GEMM: %.0f Gflop/s\n\n| Grid | Ordering | Single | Double | Complex | 8 cores | 64 cores "
      "|\n|---|---|---|---|---|---|---|\n",
      gemmRate() / 1e9);
  for (const Grid grid : {Grid{400, 411, 1}, {36, 36, 36}, {50, 51, 52}}) {
    const Pencil pencil(laplacian(grid).a, nullptr);
    Ordering ordering;
    const double seconds =
        fastestOf(1, [&] { ordering = orderBy(Method::nestedDissection, pencil.rows().pattern); });
    const auto analysis = std::make_shared<Analysis>(pencil.rows().pattern, ordering);
    const double flops = ordering.factorFlops();
    const std::string row =
        timeKernels<float>(pencil, analysis, flops) + timeKernels<double>(pencil, analysis, flops) +
        timeKernels<Complex>(pencil, analysis, flops) + project(*analysis, 8) + project(*analysis, 64);
    std::printf("| %d × %d × %d | %.2f s%s |\n", grid[0], grid[1], grid[2], seconds, row.c_str());
  }
}

}  // namespace
}  // namespace zolo::bench

int main(int argc, char** argv) { return zolo::bench::runProgram(argc, argv, zolo::bench::run); }
