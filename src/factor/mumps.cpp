#include "factor/mumps.h"

#if ZOLO_HAVE_MUMPS
#include <dmumps_c.h>
#include <petscpkg_version.h>
#include <zmumps_c.h>

#include <numeric>

#include "petsc/events.h"

// MUMPS takes distributed right-hand sides from 5.3 on. They need MPI_IN_PLACE in Fortran, which fails in
// MPICH before 4.0b1 and in MS-MPI.
#if PETSC_PKG_MUMPS_VERSION_LT(5, 3, 0) || (defined(MPICH_NUMVERSION) && MPICH_NUMVERSION < 40000101) || \
    defined(MSMPI_VER)
#define ZOLO_DISTRIBUTED_RHS 0
#else
#define ZOLO_DISTRIBUTED_RHS 1
#endif

namespace zolo {
namespace {

static_assert(std::is_same_v<MUMPS_INT, int>, "zolo needs a MUMPS with 32-bit MUMPS_INT");

enum class Job { start = -1, finish = -2, analyse = 1, factor = 2, solve = 3 };

// Entries of ICNTL, numbered as in the MUMPS guide.
enum Control {
  errorStream = 1,
  diagnosticStream = 2,
  globalStream = 3,
  verbosity = 4,
  columnPermutation = 6,
  ordering = 7,
  scaling = 8,
  orientation = 9,
  compression = 12,
  serialRoot = 13,
  extraSpace = 14,
  inputFormat = 18,
  rhsFormat = 20,
  solutionFormat = 21,
};

constexpr int firstExtraSpace = 30;  // per cent, for delayed pivots

bool lacksWorkSpace(int status) {
  return status == -8 || status == -9 || status == -11 || status == -14 || status == -15 || status == -17 ||
         status == -20;
}

bool isSingular(int status) { return status == -10 || status == -6; }

bool lacksMemory(int status) { return status == -5 || status == -7 || status == -13 || status == -19; }

double* native(double* values) { return values; }
mumps_double_complex* native(Complex* values) { return reinterpret_cast<mumps_double_complex*>(values); }

}  // namespace

template <class T>
struct Mumps<T>::Instance : Pinned, std::conditional_t<isComplex<T>, ZMUMPS_STRUC_C, DMUMPS_STRUC_C> {
  ~Instance() { run(Job::finish); }

  int& control(Control number) { return this->icntl[number - 1]; }

  /// The status is the same on all ranks.
  int run(Job task) {
    this->job = static_cast<int>(task);
    const LibraryThreads threads;
    if constexpr (isComplex<T>) {
      zmumps_c(this);
    } else {
      dmumps_c(this);
    }
    return this->infog[0];
  }

  void require(int status) const {
    if (status >= 0) return;
    if (lacksMemory(status) || lacksWorkSpace(status)) {
      throw Error(PETSC_ERR_MEM, format("MUMPS ran out of memory (INFOG(1) = %d). Use more nodes, fewer "
                                        "-eps_zolo_partitions, or a lower -eps_zolo_order",
                                        status));
    }
    throw Error(PETSC_ERR_LIB,
                format("MUMPS failed with INFOG(1) = %d and INFOG(2) = %d; its guide explains the "
                       "codes. Try another -eps_zolo_solver",
                       status, this->infog[1]));
  }
};

template <class T>
Mumps<T>::Mumps(Layout layout, Coordinates entries, std::vector<int> positionOf, Use use)
    : layout_(std::move(layout)), entries_(std::move(entries)), instance_(std::make_unique<Instance>()) {
  Instance& id = *instance_;
  id.sym = use == Use::generalSolves ? 0 : 2;
  PetscInt asked = 10;
  call(PetscOptionsGetInt(nullptr, nullptr, "-mat_mumps_icntl_20", &asked, nullptr));
  gathers_ = layout_.comm().any(asked == 0);
  id.par = 1;
  id.comm_fortran = MPI_Comm_c2f(layout_.comm());
  id.require(id.run(Job::start));
  id.control(errorStream) = id.control(diagnosticStream) = id.control(globalStream) = id.control(verbosity) =
      0;
  id.control(columnPermutation) = 0;
  id.control(ordering) = 1;     // ours
  id.control(scaling) = 7;      // at each factorization
  id.control(compression) = 1;  // none: the ordering must hold for any values
  id.control(extraSpace) = firstExtraSpace;
  id.control(inputFormat) = 3;  // distributed
  if (use == Use::inertia) {
    id.control(serialRoot) = 1;  // ScaLAPACK does not count negative pivots
    id.cntl[0] = 0.1;            // a strict pivot threshold keeps the count sharp
  }

  for (int& i : entries_.row) ++i;
  for (int& j : entries_.column) ++j;
  for (int& position : positionOf) ++position;
  id.n = layout_.total();
  id.nnz_loc = static_cast<MUMPS_INT8>(entries_.row.size());
  id.irn_loc = entries_.row.data();
  id.jcn_loc = entries_.column.data();
  id.perm_in = positionOf.data();
  const int status = id.run(Job::analyse);
  id.perm_in = nullptr;
  id.require(status);
}

template <class T>
Mumps<T>::~Mumps() = default;

template <class T>
double Mumps<T>::expectedBytes() const {
  constexpr double unit = 1e6;  // of INFOG(16), which is rounded up
  return unit * (instance_->infog[15] - 0.5) * (100 + instance_->control(extraSpace)) /
         (100 + firstExtraSpace);
}

template <class T>
bool Mumps<T>::factor(std::vector<T> values, double mostBytes) {
  Instance& id = *instance_;
  id.a_loc = native(values.data());
  const auto attempt = [&] {
    if (expectedBytes() <= mostBytes) return id.run(Job::factor);
    throw Error(PETSC_ERR_MEM,
                format("A factor with pivoting would need about %.0f MB more memory on each rank than "
                       "is available. To go on, use more nodes, or raise -eps_zolo_memory by that much",
                       std::ceil((expectedBytes() - mostBytes) / (1 << 20))));
  };
  int status = attempt();
  for (int retry = 0; retry < 16 && lacksWorkSpace(status); ++retry) {
    id.control(extraSpace) = 2 * id.control(extraSpace) + 40;
    inform(format("MUMPS status %d; retrying with %d%% extra work space", status, id.control(extraSpace)));
    status = attempt();
  }
  id.a_loc = nullptr;
  if (isSingular(status)) return false;
  id.require(status);
  return true;
}

template <class T>
int Mumps<T>::negativePivots() const {
  return instance_->infog[11];
}

template <class T>
void Mumps<T>::solve(View<T> x, bool transposed) {
  if (x.cols == 0) return;
  Instance& id = *instance_;
  id.control(orientation) = transposed ? 0 : 1;
  id.nrhs = x.cols;
  const Comm comm = layout_.comm();
#if ZOLO_DISTRIBUTED_RHS
  if (comm.size() > 1 && !gathers_) return solveDistributed(x);
#endif
  const auto solveWhole = [&](View<T> whole) {
    id.rhs = native(whole.data);
    id.lrhs = static_cast<int>(whole.stride);
    id.require(id.run(Job::solve));
  };
  if (comm.size() == 1) return solveWhole(x);
  const Range rows{0, comm.rank() == 0 ? layout_.total() : 0};
  Matrix<T> whole;
  comm.together([&] { whole.reshape(rows.size(), x.cols); });
  const Redistribution toFirst(layout_, rows);
  toFirst.spread<T>(x, {0, x.cols}, whole);
  solveWhole(whole);
  toFirst.collect<T>(whole, {0, x.cols}, x);
}

#if ZOLO_DISTRIBUTED_RHS
template <class T>
void Mumps<T>::solveDistributed(View<T> x) {
  Instance& id = *instance_;
  const int pivotsHere = id.info[22];
  Matrix<T> solution;
  layout_.comm().together([&] { solution.reshape(pivotsHere, x.cols); });
  std::vector<int> ownRows(x.stride), solutionRows(solution.stride);
  std::iota(ownRows.begin(), ownRows.end(), layout_.mine().begin + 1);
  id.control(rhsFormat) = 10;
  id.nloc_rhs = x.rows;
  id.irhs_loc = ownRows.data();
  id.rhs_loc = native(x.data);
  id.lrhs_loc = static_cast<int>(x.stride);
  id.control(solutionFormat) = 1;
  id.isol_loc = solutionRows.data();
  id.sol_loc = native(solution.data);
  id.lsol_loc = static_cast<int>(solution.stride);
  id.require(id.run(Job::solve));

  solutionRows.resize(pivotsHere);
  for (int& row : solutionRows) --row;
  const OwnedSF home = layout_.linkTo(solutionRows);
  for (int j = 0; j < x.cols; ++j) {
    call(PetscSFReduceBegin(home, mpiType<T>(), solution.column(j), x.column(j), MPI_REPLACE));
    call(PetscSFReduceEnd(home, mpiType<T>(), solution.column(j), x.column(j), MPI_REPLACE));
  }
}

#endif

template class Mumps<double>;
template class Mumps<Complex>;

}  // namespace zolo
#endif
