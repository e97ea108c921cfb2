#include "petsc/cores.h"

#include <omp.h>
#include <sched.h>
#include <unistd.h>

#include <set>

#include "petsc/machine.h"

namespace zolo {
namespace {

/// Bytes of address space for a thread's stack, heap and BLAS buffer. OpenMP aborts if it cannot start one.
constexpr double threadSpace = 256 << 20;

/// Those that a process may run on. The hardware threads of a core count once.
int coresOf(pid_t process) {
  static const std::vector<double> firstSibling = [] {
    std::vector<double> first(std::clamp<long>(sysconf(_SC_NPROCESSORS_CONF), 1, CPU_SETSIZE));
    for (int cpu = 0; cpu < sizeOf(first); ++cpu)
      first[cpu] = readNumber(format("/sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu))
                       .value_or(cpu);
    return first;
  }();
  // OpenMP's binding leaves the calling thread a single place.
  if (cpu_set_t allowed; (process != 0 || omp_get_proc_bind() == omp_proc_bind_false) &&
                         sched_getaffinity(process, sizeof allowed, &allowed) == 0) {
    std::set<double> cores;
    for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
      if (CPU_ISSET(cpu, &allowed)) cores.insert(cpu < sizeOf(firstSibling) ? firstSibling[cpu] : cpu);
    }
    return sizeOf(cores);
  }
  return omp_get_num_procs();
}

}  // namespace

double coresInControlGroups(const std::filesystem::path& root) {
  double cores = infinity;
  forControlGroups(root, "cpu", [&](const ControlGroup& group) {
    std::ifstream limit(group.folder / (group.unified ? "cpu.max" : "cpu.cfs_quota_us"));
    double quota = 0, period = readNumber(group.folder / "cpu.cfs_period_us").value_or(0);
    if (limit >> quota && quota > 0 && (!group.unified || limit >> period))
      cores = std::min(cores, quota / period);
  });
  return cores;
}

int availableThreads(Comm comm) {
  const int sharing = ranksOnMachine(comm);
  double threads = omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
  if (threads > 1) {
    // A launcher divides its own cores among the ranks, whether it binds them or not.
    const int own = coresOf(0), all = sharing > 1 ? std::max(own, coresOf(getppid())) : own;
    threads = std::min({threads, 1.0 * own, std::min<double>(all, coresInControlGroups("/")) / sharing,
                        addressSpaceLeft() / (4 * threadSpace)});
  }
  return comm.reduced(std::max(static_cast<int>(threads), 1), MPI_MIN);
}

}  // namespace zolo
