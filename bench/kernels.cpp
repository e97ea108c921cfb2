// The supernodal kernels alone: their rates on one thread, and a projection of the schedule to many cores.
#include <cstdio>
#include <queue>

#include "dense/random.h"
#include "measure.h"
#include "pencil/pencil.h"
#include "supernodal/dissection.h"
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

/// Plays a list of tasks on so many cores: each goes to the first that is free, and waits as the real one
/// does.
class Rehearsal {
 public:
  Rehearsal(const Tasks& tasks, int cores)
      : finished_(tasks.all.size(), 0.0), free_(std::greater<>(), std::vector(cores, 0.0)) {}

  template <class Steps>
  void play(int task, Steps steps) {
    now_ = free_.top();
    free_.pop();
    steps();
    free_.push(finished_[task] = now_);
    end = std::max(end, now_);
  }
  void waitFor(int task) { now_ = std::max(now_, finished_[task]); }
  void spend(double amount) {
    now_ += amount;
    work += amount;
  }

  double work = 0, end = 0;

 private:
  std::vector<double> finished_;
  std::priority_queue<double, std::vector<double>, std::greater<>> free_;
  double now_ = 0;
};

/// In flops.
double factorizationSpeedUp(const Analysis& analysis, const Division& division, int cores) {
  Rehearsal rehearsal(division.tiles, cores);
  const auto update = [&](const Update& by, int begin, int end) {
    const double rows = end - begin - (begin == by.begin ? by.count / 2.0 : 0);
    rehearsal.spend(2.0 * analysis.supernodes[by.source].width * by.count * rows);
  };
  const auto eliminate = [&](const Supernode& node, int begin, int end) {
    rehearsal.spend(squared(node.width) * (end - begin - (begin == 0 ? 2.0 * node.width / 3 : 0)));
  };
  for (int task = 0; task < sizeOf(division.tiles.all); ++task) {
    rehearsal.play(task, [&] {
      const Task& tile = division.tiles.all[task];
      const Job& job = division.jobs[tile.job];
      if (job.top) {
        division.visitUpdates(
            tile, [&](int earlier) { rehearsal.waitFor(earlier); }, update);
        if (tile.begin > 0) rehearsal.waitFor(division.tiles.first[tile.job]);
        return eliminate(division.nodeOf(tile), tile.begin, tile.end);
      }
      for (std::size_t u = analysis.updateStart[job.begin]; u < analysis.updateStart[job.end]; ++u)
        update(analysis.updates[u], analysis.updates[u].begin,
               analysis.supernodes[analysis.updates[u].source].height);
      for (int s = job.begin; s < job.end; ++s)
        eliminate(analysis.supernodes[s], 0, analysis.supernodes[s].height);
    });
  }
  return rehearsal.work / rehearsal.end;
}

/// In entries of the factor.
double solveSpeedUp(const Analysis& analysis, const Division& division, int cores) {
  Rehearsal down(division.down, cores), up(division.up, cores);
  const auto finish = [&](Rehearsal& rehearsal, const Job& job) {
    for (int s = job.begin; s < job.end; ++s) {
      const Supernode& node = analysis.supernodes[s];
      rehearsal.spend(node.width * ((job.top ? node.width : node.height) - node.width / 2.0));
    }
  };
  for (int task = 0; task < sizeOf(division.down.all); ++task) {
    down.play(task, [&] {
      const auto [job, begin, end] = division.down.all[task];
      const bool last = task == division.down.last[job];
      const int s = division.jobs[job].begin;
      for (std::size_t u = analysis.updateStart[s]; last && u < analysis.updateStart[s + 1]; ++u) {
        if (const int source = division.jobOf[analysis.updates[u].source]; source < division.subtrees)
          down.waitFor(source);
      }
      for (int part = division.down.first[job]; last && part < task; ++part) down.waitFor(part);
      for (int u = begin; u < end; ++u) {
        const Update& update = division.fromTop[job][u];
        down.waitFor(division.down.last[division.jobOf[update.source]]);
        down.spend(1.0 * analysis.supernodes[update.source].width * update.count);
      }
      if (last) finish(down, division.jobs[job]);
    });
  }
  const int tasks = sizeOf(division.up.all);
  for (int turn = 0; turn < tasks; ++turn) {
    const int task = (turn + division.subtrees) % tasks;
    up.play(task, [&] {
      const auto [job, begin, end] = division.up.all[task];
      const Supernode& node = analysis.supernodes[division.jobs[job].end - 1];
      const bool last = task == division.up.last[job];
      for (int part = division.up.first[job]; last && part < task; ++part) up.waitFor(part);
      for (int row = end - 1; row >= begin; --row) {
        up.waitFor(division.up.last[division.jobOf[analysis.supernodeOf[analysis.rowsOf(node)[row]]]]);
        up.spend(node.width);
      }
      if (node.parent >= 0 && last) up.waitFor(division.up.last[division.jobOf[node.parent]]);
      if (last) finish(up, division.jobs[job]);
    });
  }
  return (down.work + up.work) / (down.end + up.end);
}

std::string project(const Analysis& analysis, int cores) {
  const Division division(analysis, cores);
  return format(" | %.1f, %.1f", factorizationSpeedUp(analysis, division, cores),
                solveSpeedUp(analysis, division, cores));
}

void run() {
  const ThreadScope serial(1);
  std::printf(
      "GEMM: %.0f Gflop/s\n\n| Grid | Ordering | Single | Double | Complex | 8 cores | 16 cores | 64 cores "
      "|\n|---|---|---|---|---|---|---|---|\n",
      gemmRate() / 1e9);
  for (const Grid grid : {Grid{400, 411, 1}, {36, 36, 36}, {50, 51, 52}}) {
    const Pencil pencil(laplacian(grid).a, nullptr);
    Ordering ordering;
    const double seconds = fastestOf(1, [&] {
      ordering = completeOrdering(pencil.rows().pattern, dissectionOrder(pencil.rows().pattern, Peers()));
    });
    const auto analysis = std::make_shared<Analysis>(pencil.rows().pattern, ordering);
    const double flops = ordering.factorFlops();
    const std::string row = timeKernels<float>(pencil, analysis, flops) +
                            timeKernels<double>(pencil, analysis, flops) +
                            timeKernels<Complex>(pencil, analysis, flops) + project(*analysis, 8) +
                            project(*analysis, 16) + project(*analysis, 64);
    std::printf("| %d × %d × %d | %.2f s%s |\n", grid[0], grid[1], grid[2], seconds, row.c_str());
  }
}

}  // namespace
}  // namespace zolo::bench

int main(int argc, char** argv) { return zolo::bench::runProgram(argc, argv, zolo::bench::run); }
