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

/// The bytes that every rank can still allocate, if the ranks on a node share equally. Takes account of the
/// machine, of control groups and of the address-space limit; infinite when none is known.
double availableMemory(Comm comm);

/// The part of that which the control groups decide, in the file system under `root`.
double memoryInControlGroups(const std::filesystem::path& root, int sharing);

/// `siblings` has the first hardware thread on the core of each.
int coresAmong(const std::vector<int>& processors, const std::vector<double>& siblings);

/// The threads that every rank may run: its share of the cores, and no more than OMP_NUM_THREADS.
int availableThreads(Comm comm);

/// The cores that the control groups allow, in the file system under `root`; infinite without a quota.
double coresInControlGroups(const std::filesystem::path& root);

}  // namespace zolo
