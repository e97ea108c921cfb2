// The cases and the solvers of the comparison.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "problems.h"

namespace zolo::bench {

/// What sets a case apart for the peers.
enum Trait : unsigned {
  complex = 1,
  flat = 2,      ///< PETSc's own Cholesky is worth trying: the factors are thin
  definite = 4,  ///< A - a B is, so that CHOLMOD can compete
  lowest = 8,  ///< a lies before the spectrum, whose lowest values are asked for as such; no peer factorizes
  highest = 16,    ///< the same at the other end
  elliptic = 32,   ///< multigrid works
  outermost = 64,  ///< the largest magnitudes are asked for
  share = 128,     ///< so much of the spectrum is wanted that LAPACK competes
  shell = 256,     ///< there are no entries to factorize
};

struct Case {
  std::string name;
  std::function<Matrices()> build;
  double a, b;
  unsigned traits = 0;
  int nearest = 0;  ///< if positive, so many eigenvalues nearest to a are wanted, in place of the interval

  [[nodiscard]] bool is(Trait trait) const { return (traits & trait) != 0; }
  /// The wanted values are the first by this.
  [[nodiscard]] double key(double value) const {
    return is(outermost) ? -std::abs(value) : std::abs(value - a);
  }
};

inline Case nearest(const char* name, std::function<Matrices()> build, int count, double target,
                    unsigned traits) {
  return {name, std::move(build), target, target, traits, count};
}

inline Matrices cube() { return elements({24, 25, 26}); }
inline Matrices plate() { return elements({250, 261, 1}); }
inline Matrices wells() { return hamiltonian(30); }
inline Matrices sheet() { return laplacian({150, 161, 1}); }

inline const std::vector<Case> cases{
    {"3D lowest", wells, 0, 215, definite},
    {"3D interior", wells, 1500, 1527},
    {"3D elements", cube, 3, 3.1},
    {"2D lowest",
     [] {
       return laplacian({300, 311, 1});
     },
     0, 0.0145, flat | definite},
    {"2D elements", plate, 0.7, 0.72, flat},
    {"2D wide", sheet, 1.42, 1.825, flat},
    {"2D magnetic",
     [] {
       return laplacian({150, 161, 1}, 1e-3);
     },
     1.42, 1.46, complex},
    {"banded", [] { return banded(5000, 250); }, 0.1, 0.35},
    {"piled up", [] { return piledUp(5000, 250); }, -0.02, 0.02},
    {"200-fold",
     [] {
       return laplacian({200, 200, 1});
     },
     3.9999, 4.0001, flat},
    {"2D simple",
     [] {
       return laplacian({200, 201, 1});
     },
     3.9, 3.9125, flat},
    {"spins, no factor", [] { return asShell(spinChain(13)); }, -9, -8.7, shell},
    nearest(
        "3D, 10 modes",
        [] {
          return elements({34, 35, 36});
        },
        10, 0, definite),
    nearest("3D, 50 states", wells, 50, 0, definite),
    nearest("3D, 20 inside", wells, 20, 1500, 0),
    nearest("2D, 6 modes", plate, 6, 0, flat | definite),
    nearest(
        "spins, lowest 4", [] { return spinChain(17); }, 4, -100, lowest),
    nearest(
        "3D, highest 2",
        [] {
          return laplacian({40, 41, 42});
        },
        2, 100, highest),
    nearest(
        "3D large, lowest 10", [] { return hamiltonian(60); }, 10, 0, lowest | elliptic),
    nearest(
        "3D magnetic, lowest 10",
        [] {
          return laplacian({32, 33, 34}, 0.01);
        },
        10, 0, lowest | complex),
    nearest(
        "hubs, largest 10", [] { return hubs(100000); }, 10, 0, outermost),
    nearest(
        "LCAO, half filled",
        [] {
          return orbitals({12, 12, 14});
        },
        1008, -100, lowest | share),
};

enum class Method {
  zolo,
  cholmod,
  invertPetsc,
  slicingPetsc,
  invertMumps,
  slicingMumps,
  lanczos,
  davidson,
  lobpcg,
  lapack,
  lowFilter,
  highFilter,
  ciss
};

inline const char* nameOf(Method method) {
  return std::array{"zolo",          "CHOLMOD",        "invert, PETSc",        "slicing, PETSc",
                    "invert, MUMPS", "slicing, MUMPS", "plain Krylov-Schur",   "Davidson, hypre",
                    "LOBPCG, hypre", "LAPACK",         "filter of degree 100", "filter of degree 250",
                    "CISS"}[static_cast<int>(method)];
}

/// The set-ups that a user might pick. PETSc 3.18 gives no inertia for a complex matrix.
inline std::vector<Method> peersOf(const Case& one) {
  if (one.is(elliptic)) return {Method::davidson, Method::lobpcg, Method::lanczos};
  if (one.is(share)) return {Method::lapack};
  if (one.is(shell)) return {Method::lowFilter, Method::highFilter};
  if (one.is(lowest) || one.is(highest) || one.is(outermost)) return {Method::lanczos};
  const bool slices = one.nearest == 0 && !one.is(complex);
  std::vector<Method> peers;
  if (one.is(definite)) peers.push_back(Method::cholmod);
  if (one.is(flat)) peers.push_back(Method::invertPetsc);
  if (one.is(flat) && slices) peers.push_back(Method::slicingPetsc);
  peers.push_back(Method::invertMumps);
  if (slices) peers.push_back(Method::slicingMumps);
  return peers;
}

/// Shift-and-invert is told the `count` of an interval.
inline std::string optionsFor(Method method, const Case& one, int count) {
  const std::string interval = format("-eps_tol 1e-10 -eps_interval %.17g,%.17g ", one.a, one.b);
  // LOBPCG refuses a target.
  const std::string selection =
      format("-eps_tol 1e-10 -eps_nev %d ", std::max(count, one.nearest)) +
      (one.is(lowest)      ? "-eps_smallest_real "
       : one.is(highest)   ? "-eps_largest_real "
       : one.is(outermost) ? "-eps_largest_magnitude "
                           : format("-eps_target %.17g ", one.is(definite) ? one.a : (one.a + one.b) / 2));
  // Coarsens fast enough for 3D.
  const std::string multigrid =
      "-st_ksp_type preonly -st_pc_type hypre -st_pc_hypre_boomeramg_coarsen_type HMIS "
      "-st_pc_hypre_boomeramg_interp_type ext+i -st_pc_hypre_boomeramg_P_max 4 -st_pc_hypre_boomeramg_agg_nl "
      "1 "
      "-st_pc_hypre_boomeramg_no_CF";
  const std::string invert =
      format("-eps_type krylovschur -st_type sinvert -st_ksp_type preonly -st_pc_type %s ",
             one.is(complex) ? "lu" : "cholesky");
  const std::string mumps =
      invert + "-st_pc_factor_mat_solver_type mumps -st_mat_mumps_icntl_13 1 -st_mat_mumps_icntl_14 100";
  const std::string petsc = invert + "-st_pc_factor_mat_ordering_type nd";
  switch (method) {
    case Method::zolo: return (one.nearest > 0 ? selection : interval) + "-eps_type zolo";
    case Method::cholmod: return selection + invert + "-st_pc_factor_mat_solver_type cholmod";
    case Method::invertPetsc: return selection + petsc;
    case Method::slicingPetsc: return interval + petsc;
    case Method::invertMumps: return selection + mumps;
    case Method::slicingMumps: return interval + mumps;
    case Method::lanczos: return selection + "-eps_type krylovschur";
    case Method::davidson:
      return selection + "-eps_type gd -eps_gd_minv 6 -eps_gd_plusk 1 -eps_ncv 24 " + multigrid;
    case Method::lobpcg: return selection + "-eps_type lobpcg " + multigrid;
    case Method::lapack: return selection + "-eps_type lapack";
    case Method::lowFilter:
    case Method::highFilter:
      return interval +
             format("-eps_type krylovschur -st_type filter -st_filter_degree %d -eps_nev %d -eps_ncv %d",
                    method == Method::lowFilter ? 100 : 250, count, 2 * count + 20);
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
