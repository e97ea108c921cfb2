// The tasks of the two sweeps of a solve, on any PanelKernel.
#pragma once

#include "supernodal/panel_kernel.h"

namespace zolo::supernodal {
ZOLO_BEGIN_KERNELS

template <class E, class Kernel>
void sweepDown(const Factor<E>& factor, const E* values, int task, Kernel& kernel) {
  const Analysis& analysis = factor.analysis();
  factor.schedule().visitDown(
      task,
      [&](const Supernode& node, int height) {
        exchange(factor.exchangesOf(node), node.width, kernel.rowSwapper(node));
        kernel.sweepDown(node, height, analysis.rowsOf(node), values + node.valueOffset);
      },
      [&](const Supernode& node, int begin, int end, const int* targets) {
        kernel.update(node, analysis.rowsOf(node), values + node.valueOffset, begin, end, targets);
      },
      [&](int begin, int end) { kernel.clear(begin, end); }, [&](int from, int to) { kernel.add(from, to); });
}

template <class E, class Kernel>
void sweepUp(const Factor<E>& factor, const E* values, int task, Kernel& kernel) {
  const Analysis& analysis = factor.analysis();
  const Schedule& schedule = factor.schedule();
  const Division& division = schedule.division();
  const Task& part = division.up.all[task];
  const Job& job = division.jobs[part.job];
  if (job.begin == job.end) return;
  const Supernode& last = analysis.supernodes[job.end - 1];
  const auto await = [&, end = last.first + last.width](int position) {
    if (position >= end)
      schedule.waitFor(Schedule::up, division.up.last[division.jobOf[analysis.supernodeOf[position]]]);
  };
  const auto addPartialSums = [&] {
    if (job.top) schedule.addPartialSums(Schedule::up, task, [&](int from, int to) { kernel.add(from, to); });
  };
  // The sweep down reads a top supernode's rows until it has reached the root.
  int root = job.end - 1;
  while (job.top && analysis.supernodes[root].parent >= 0) root = analysis.supernodes[root].parent;
  schedule.waitFor(Schedule::down, division.down.last[division.jobOf[root]]);
  if (task < division.up.last[part.job]) {
    std::array<int, maxWidth> targets;
    std::iota(targets.begin(), targets.begin() + last.width, schedule.partialSumOf(Schedule::up, task));
    kernel.clear(targets.front(), targets.front() + last.width);
    return kernel.updateUp(last, analysis.rowsOf(last), values + last.valueOffset, part.begin, part.end,
                           targets.data(), await);
  }
  for (int s = job.end - 1; s >= job.begin; --s) {
    const Supernode& node = analysis.supernodes[s];
    kernel.sweepUp(node, job.top ? part.end : node.height, analysis.rowsOf(node), values + node.valueOffset,
                   factor.inversePivots().data(), factor.symmetry() == Symmetry::hermitian ? -1 : 1, await,
                   addPartialSums);
    exchangeBack(factor.exchangesOf(node), node.width, kernel.rowSwapper(node));
  }
}

/// One thread's part of the way down and up through the whole factor. `run` gives each task a kernel.
template <class E, class Run>
void sweepPanel(const Factor<E>& factor, bool adjoint, int thread, Run run) {
  const E *down = adjoint ? factor.upper() : factor.lower(), *up = adjoint ? factor.lower() : factor.upper();
  factor.schedule().take(Schedule::down, thread,
                         [&](int task) { run([&](auto kernel) { sweepDown(factor, down, task, kernel); }); });
  factor.schedule().take(Schedule::up, thread,
                         [&](int task) { run([&](auto kernel) { sweepUp(factor, up, task, kernel); }); });
}

ZOLO_END_KERNELS
}  // namespace zolo::supernodal
