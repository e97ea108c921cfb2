#include "cli/output.h"

#include <cerrno>
#include <cstring>
#include <fstream>

namespace zolo::cli {

std::vector<double> eigenvaluesOf(EPS eps) {
  PetscInt count = 0;
  call(EPSGetConverged(eps, &count));
  std::vector<double> values;
  for (PetscInt i = 0; i < count; ++i) {
    Scalar value = 0;
    call(EPSGetEigenvalue(eps, i, &value, nullptr));
    values.push_back(std::real(value));
  }
  return values;
}

void printTable(EPS eps) {
  const std::vector<double> values = eigenvaluesOf(eps);
  const Comm comm = PetscObjectComm(asObject(eps));
  if (!values.empty()) call(PetscPrintf(comm, "%7s  %23s  %14s\n", "index", "eigenvalue", "backward error"));
  for (int i = 0; i < sizeOf(values); ++i) {
    PetscReal error = 0;
    call(EPSComputeError(eps, i, EPS_ERROR_BACKWARD, &error));
    call(PetscPrintf(comm, "%s\n", format("%7d  %23.15e  %14.1e", i + 1, values[i], error).c_str()));
  }
}

void writeValues(EPS eps, const std::string& path) {
  std::string text;
  for (const double value : eigenvaluesOf(eps)) text += format("%.16e\n", value);
  writeText(PetscObjectComm(asObject(eps)), path, text);
}

void writeText(Comm comm, const std::string& path, const std::string& text) {
  comm.together([&] {
    if (comm.rank() != 0) return;
    std::ofstream file(path, std::ios::binary);
    file << text << std::flush;
    if (!file) throw Error(PETSC_ERR_FILE_WRITE, path + ": cannot be written: " + std::strerror(errno));
  });
}

}  // namespace zolo::cli
