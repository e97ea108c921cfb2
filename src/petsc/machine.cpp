#include "petsc/machine.h"

#include <sys/resource.h>

#include <omp.h>
#include <sched.h>
#include <unistd.h>
#include <cstdlib>
#include <set>
#include <sstream>

#include "dense/blas_threads.h"

namespace zolo {
namespace {

using Path = std::filesystem::path;

/// What one control group has left. Cached files give way when memory is needed.
double roomIn(const Path& group, bool unified) {
  const double limit =
      readNumber(group / (unified ? "memory.max" : "memory.limit_in_bytes")).value_or(infinity);
  if (limit > 0x1p62)
    return infinity;  // older systems write about 2^63 for none, and the rest is slow to read
  const double used = readNumber(group / (unified ? "memory.current" : "memory.usage_in_bytes")).value_or(0);
  const auto stat = [&](const std::string& name) {
    return readNumber(group / "memory.stat", unified ? name : "total_" + name).value_or(0);
  };
  return limit - std::max(used - stat("inactive_file") - stat("active_file"), 0.0);
}

int processesIn(const Path& group) {
  std::ifstream file(group / "cgroup.procs");
  int count = 0;
  for (long id = 0; file >> id;) ++count;
  return count;
}

/// Bytes of address space for a thread's stack, heap and BLAS buffer. OpenMP aborts if it cannot start one.
constexpr double threadSpace = 256 << 20;

/// The hardware threads that a process may run on. OpenMP's binding leaves the calling thread a single place.
std::vector<int> processorsOf(pid_t process) {
  std::vector<int> processors;
  for (int place = 0; process == 0 && place < omp_get_num_places(); ++place) {
    const std::size_t known = processors.size();
    processors.resize(known + omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, processors.data() + known);
  }
  if (cpu_set_t allowed; processors.empty() && sched_getaffinity(process, sizeof allowed, &allowed) == 0) {
    for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
      if (CPU_ISSET(cpu, &allowed)) processors.push_back(cpu);
    }
  }
  return processors;
}

int coresOf(pid_t process) {
  static const std::vector<double> siblings = [] {
    std::vector<double> first(std::clamp<long>(sysconf(_SC_NPROCESSORS_CONF), 1, CPU_SETSIZE));
    for (int cpu = 0; cpu < sizeOf(first); ++cpu)
      first[cpu] = readNumber(format("/sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu))
                       .value_or(cpu);
    return first;
  }();
  const std::vector<int> processors = processorsOf(process);
  return processors.empty() ? omp_get_num_procs() : coresAmong(processors, siblings);
}

}  // namespace

int coresAmong(const std::vector<int>& processors, const std::vector<double>& siblings) {
  std::set<double> cores;
  for (const int cpu : processors) cores.insert(cpu < sizeOf(siblings) ? siblings[cpu] : cpu);
  return sizeOf(cores);
}

std::optional<double> readNumber(const Path& path, const std::string& label) {
  std::ifstream file(path);
  for (std::string word; !label.empty() && file >> word && word != label;) {
  }
  double value = 0;
  return file >> value ? std::optional(value) : std::nullopt;
}

/// Other communicators cannot be asked. The launchers tell.
int ranksOnMachine(Comm comm) {
  long most = 1;
  for (const char* name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE",
                           "PALS_LOCAL_SIZE", "SLURM_STEP_TASKS_PER_NODE"}) {
    if (const char* value = std::getenv(name)) most = std::max(most, std::strtol(value, nullptr, 10));
  }
  const int own = comm.size() == 1 ? 1 : SplitComm::ofNode(comm).get().size();
  return std::max(own, static_cast<int>(std::min<long>(most, Comm(MPI_COMM_WORLD).size())));
}

double addressSpaceLeft() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return infinity;
  return static_cast<double>(limit.rlim_cur) - readNumber("/proc/self/status", "VmSize:").value_or(0) * 1024;
}

void forControlGroups(const Path& root, const std::string& controller,
                      const std::function<void(const ControlGroup&)>& visit) {
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    std::istringstream fields(line);
    std::string id, controllers, name;
    std::getline(std::getline(std::getline(fields, id, ':'), controllers, ':'), name);
    const bool unified = controllers.empty();
    if (!unified && ("," + controllers + ",").find("," + controller + ",") == std::string::npos) continue;
    const Path mount = root / "sys/fs/cgroup" / (unified ? "" : controller), own = Path(name).relative_path();
    for (Path group = own;; group = group.parent_path()) {
      visit({mount / group, unified, group == own});
      if (group.empty()) break;
    }
  }
}

double memoryInControlGroups(const Path& root, int sharing) {
  double available = infinity;
  forControlGroups(root, "memory", [&](const ControlGroup& group) {
    const int inside = group.innermost ? processesIn(group.folder) : 0;  // it may be this rank's alone
    available = std::min(
        available, roomIn(group.folder, group.unified) / (inside > 0 ? std::min(inside, sharing) : sharing));
  });
  return available;
}

double availableMemory(Comm comm) {
  const int sharing = ranksOnMachine(comm);
  const double available =
      std::min({readNumber("/proc/meminfo", "MemAvailable:").value_or(infinity) * 1024 / sharing,
                memoryInControlGroups("/", sharing), addressSpaceLeft()});
  return comm.reduced(std::max(available, 0.0), MPI_MIN);
}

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
    threads /= threadsOfHiddenBlas(blasFile());
  }
  return comm.reduced(std::max(static_cast<int>(threads), 1), MPI_MIN);
}

}  // namespace zolo
