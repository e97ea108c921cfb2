#include "petsc/memory.h"

#include <sys/resource.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace zolo {
namespace {

using Path = std::filesystem::path;

/// The number after `label` in a file, or its first number when there is no label.
std::optional<double> readNumber(const Path& path, const std::string& label = "") {
  std::ifstream file(path);
  for (std::string word; !label.empty() && file >> word && word != label;) {
  }
  double value = 0;
  return file >> value ? std::optional(value) : std::nullopt;
}

/// The program may have other communicators on this node, and they cannot be asked. The launchers tell.
int launchedOnNode() {
  long most = 1;
  for (const char* name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE",
                           "PALS_LOCAL_SIZE", "SLURM_STEP_TASKS_PER_NODE"}) {
    if (const char* value = std::getenv(name)) most = std::max(most, std::strtol(value, nullptr, 10));
  }
  return static_cast<int>(std::min<long>(most, Comm(MPI_COMM_WORLD).size()));
}

/// What one control group has left. Cached files give way when memory is needed.
double roomIn(const Path& group, bool unified) {
  const double limit =
      readNumber(group / (unified ? "memory.max" : "memory.limit_in_bytes")).value_or(infinity);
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

}  // namespace

double memoryInControlGroups(const Path& root, int sharing) {
  double available = infinity;
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    std::istringstream fields(line);
    std::string id, controllers, name;
    std::getline(std::getline(std::getline(fields, id, ':'), controllers, ':'), name);
    const bool unified = controllers.empty();
    if (!unified && ("," + controllers + ",").find(",memory,") == std::string::npos) continue;
    const Path mount = root / (unified ? "sys/fs/cgroup" : "sys/fs/cgroup/memory"),
               own = Path(name).relative_path();
    // Every group above has its own limit. The innermost may be this rank's alone.
    for (Path group = own;; group = group.parent_path()) {
      const int inside = group == own ? processesIn(mount / group) : 0;
      available = std::min(
          available, roomIn(mount / group, unified) / (inside > 0 ? std::min(inside, sharing) : sharing));
      if (group.empty()) break;
    }
  }
  return available;
}

double availableMemory(Comm comm) {
  const int sharing = std::max(comm.ranksOnNode(), launchedOnNode());
  double available =
      std::min(readNumber("/proc/meminfo", "MemAvailable:").value_or(infinity) * 1024 / sharing,
               memoryInControlGroups("/", sharing));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double mapped = readNumber("/proc/self/status", "VmSize:").value_or(0) * 1024;
    available = std::min(available, static_cast<double>(limit.rlim_cur) - mapped);
  }
  return comm.reduced(std::max(available, 0.0), MPI_MIN);
}

}  // namespace zolo
