// What zolo-eigs prints and writes.
#pragma once

#include <slepceps.h>

#include <string>
#include <vector>

#include "petsc/comm.h"

namespace zolo::cli {

/// Ascending.
std::vector<double> eigenvaluesOf(EPS eps);

/// One line an eigenvalue, with its residual errors.
void printTable(EPS eps);

/// One eigenvalue a line, to 17 digits.
void writeValues(EPS eps, const std::string& path);

/// From the first rank; fails on all.
void writeText(Comm comm, const std::string& path, const std::string& text);

}  // namespace zolo::cli
