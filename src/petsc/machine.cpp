#include "petsc/machine.h"

#include <sys/resource.h>

#include <cstdlib>
#include <sstream>

namespace zolo {

using Path = std::filesystem::path;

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

}  // namespace zolo
