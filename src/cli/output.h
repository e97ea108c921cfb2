// What zolo-eigs prints and writes.
#pragma once

#include <slepceps.h>

#include <string>
#include <vector>

#include "petsc/comm.h"

namespace zolo::cli {

/// In the EPS's order.
std::vector<double> eigenvaluesOf(EPS eps);

/// One line an eigenvalue, with its residual errors.
void printTable(EPS eps);

/// One eigenvalue a line, ascending, to 17 digits.
void writeValues(EPS eps, const std::string& path);

/// As the columns of a Matrix Market array if the name ends in .mtx, and otherwise as PETSc binary vectors.
void writeVectors(EPS eps, const std::string& path);

/// An SVG picture of the filter over the computed spectrum.
void writePlot(EPS eps, const std::string& path);

/// From the first rank; fails on all.
void writeText(Comm comm, const std::string& path, const std::string& text, bool append = false);

}  // namespace zolo::cli
