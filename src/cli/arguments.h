// The command line: matrix files, and options for PETSc's database.
#pragma once

#include <string>
#include <vector>

namespace zolo::cli {

struct Arguments {
  Arguments(int argc, char** argv);

  bool shortHelp = false;
  std::vector<std::string> files;
  std::vector<char*> options;  ///< with the program's name first, and a null last
};

/// Replaces this process by the complex build's program if a file is complex and that program is there.
/// Must come before MPI starts.
void handOverComplexFiles(const Arguments& arguments, char** argv);

}  // namespace zolo::cli
