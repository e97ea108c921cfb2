// From the files of the command line to PETSc's matrices.
#pragma once

#include "cli/arguments.h"
#include "cli/shapes.h"
#include "petsc/comm.h"
#include "petsc/handle.h"

namespace zolo::cli {

struct LoadedMatrix {
  std::vector<PetscInt> starts, columns;  ///< on one rank, the matrix borrows these and the values
  std::vector<double> values;
  OwnedMat matrix;
};

struct LoadedPencil {
  LoadedMatrix a, b;
  std::vector<formats::Label> labels;      ///< on the first rank
  formats::Mesh mesh;                      ///< on the first rank
  Motions translations;                    ///< on the first rank
  Shapes shapes;                           ///< on the first rank, for a grid
  bool labelled = false, weighed = false;  ///< the latter if the translations are known, and there is a B
  bool asGrid = false;                     ///< the vectors are written on the mesh
  std::vector<std::string> notes;          ///< on the first rank
};

/// Spreads the rows that the first rank holds. Their values are this build's scalars.
LoadedMatrix toPetsc(Comm comm, formats::SparseMatrix rows);

/// Reads the files on the first rank, and spreads their rows over all.
LoadedPencil loadPencil(Comm comm, const Arguments& arguments);

/// Replaces this process by the complex build's program if a file is complex and that program is there.
/// Must come before MPI starts.
void handOverComplexFiles(const Arguments& arguments, char** argv);

}  // namespace zolo::cli
