// The cases and the solvers of the comparison.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "problems.h"

namespace zolo::bench {

struct Case {
  std::string name;
  std::function<Matrices()> build;
  double a, b;
  bool complex = false;
  bool flat = false;  ///< PETSc's own Cholesky is worth trying: the factors are thin
};

inline const std::vector<Case> cases{
    {"3D lowest", [] { return hamiltonian(30); }, 0, 215},
    {"3D interior", [] { return hamiltonian(30); }, 1500, 1527},
    {"3D elements",
     [] {
       return elements({24, 25, 26});
     },
     3, 3.1},
    {"2D lowest",
     [] {
       return laplacian({300, 311, 1});
     },
     0, 0.0145, false, true},
    {"2D elements",
     [] {
       return elements({250, 261, 1});
     },
     0.7, 0.72, false, true},
    {"2D wide",
     [] {
       return laplacian({150, 161, 1});
     },
     1.42, 1.825, false, true},
    {"2D magnetic",
     [] {
       return laplacian({150, 161, 1}, 1e-3);
     },
     1.42, 1.46, true},
    {"banded", [] { return banded(5000, 250); }, 0.1, 0.35},
};

enum class Method { zolo, slicingMumps, slicingPetsc, shiftInvert, ciss };

inline std::string optionsFor(Method method, const Case& one, int count) {
  const std::string interval = format("-eps_tol 1e-10 -eps_interval %.17g,%.17g ", one.a, one.b);
  const std::string slicing =
      interval + "-eps_type krylovschur -st_type sinvert -st_ksp_type preonly -st_pc_type cholesky ";
  switch (method) {
    case Method::zolo: return interval + "-eps_type zolo";
    case Method::slicingMumps:
      return slicing +
             "-st_pc_factor_mat_solver_type mumps -st_mat_mumps_icntl_13 1 -st_mat_mumps_icntl_14 100";
    case Method::slicingPetsc: return slicing + "-st_pc_factor_mat_ordering_type nd";
    case Method::shiftInvert:
      return format(
          "-eps_tol 1e-10 -eps_target %.17g -eps_nev %d -st_type sinvert -st_pc_factor_mat_solver_type mumps",
          (one.a + one.b) / 2, count);
    case Method::ciss: break;
  }
  return format(
      "-eps_tol 1e-10 -eps_type ciss -rg_type interval -rg_interval_endpoints %.17g,%.17g,0,0 "
      "-eps_ciss_blocksize 32 "
      "-eps_ciss_maxblocksize 256 -eps_ciss_usest 0 -eps_ciss_ksp_type preonly -eps_ciss_pc_type lu "
      "-eps_ciss_pc_factor_mat_solver_type mumps -eps_ciss_mat_mumps_icntl_14 100",
      one.a, one.b);
}

}  // namespace zolo::bench
