#include "petsc/memory.h"

#include <sys/resource.h>

#include <fstream>
#include <string>

namespace zolo {
namespace {

/// The number after `label` in a file, or its first number when there is no label.
std::optional<double> readNumber(const char* path, const std::string& label = "") {
  std::ifstream file(path);
  for (std::string word; !label.empty() && file >> word && word != label;) {
  }
  double value = 0;
  return file >> value ? std::optional(value) : std::nullopt;
}

}  // namespace

double availableMemory(Comm comm) {
  const int sharing = comm.ranksOnNode();
  double available = readNumber("/proc/meminfo", "MemAvailable:").value_or(infinity) * 1024 / sharing;
  const double resident = readNumber("/proc/self/status", "VmRSS:").value_or(0) * 1024;
  for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    available = std::min(available, readNumber(path).value_or(infinity) / sharing - resident);
  }
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double mapped = readNumber("/proc/self/status", "VmSize:").value_or(0) * 1024;
    available = std::min(available, static_cast<double>(limit.rlim_cur) - mapped);
  }
  return comm.reduced(std::max(available, 0.0), MPI_MIN);
}

}  // namespace zolo
