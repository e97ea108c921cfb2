// What the operating system and the launcher tell about this rank's limits.
#pragma once

#include <filesystem>
#include <fstream>
#include <functional>

#include "petsc/comm.h"

namespace zolo {

/// The number after `label` in a file, or its first number when there is no label.
std::optional<double> readNumber(const std::filesystem::path& path, const std::string& label = "");

/// On this rank's node, also those of other communicators.
int ranksOnMachine(Comm comm);

/// Bytes; infinite without a limit.
double addressSpaceLeft();

struct ControlGroup {
  std::filesystem::path folder;
  bool unified, innermost;
};

/// Visits this process's groups of one controller and all above them, in the file system under `root`.
void forControlGroups(const std::filesystem::path& root, const std::string& controller,
                      const std::function<void(const ControlGroup&)>& visit);

}  // namespace zolo
