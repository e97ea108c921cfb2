#include "petsc/memory.h"

#include "petsc/machine.h"

namespace zolo {
namespace {

using Path = std::filesystem::path;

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

}  // namespace zolo
