// SuperLU_DIST called directly, since PETSc's interface offers only its own scalar type.
#include "dense/process_state.h"
#include "factor/backend.h"
#include "petsc/events.h"

#if ZOLO_HAVE_SUPERLU_DIST
#include <superlu_zdefs.h>

namespace zolo {
namespace {

class ProcessGrid : Pinned {
 public:
  explicit ProcessGrid(Comm comm) {
    const int rows = gridRows(comm.size());
    superlu_gridinit(comm, rows, comm.size() / rows, &grid_);
  }
  ~ProcessGrid() { superlu_gridexit(&grid_); }

  gridinfo_t* get() { return &grid_; }

 private:
  gridinfo_t grid_{};
};

superlu_dist_options_t optionsForOurOrdering() {
  superlu_dist_options_t options{};
  set_default_options_dist(&options);
  options.Equil = NO;
  options.RowPerm = NOROWPERM;
  options.ColPerm = MY_PERMC;
  options.IterRefine = NOREFINE;
  options.PrintStat = NO;
  return options;
}

/// The entries of L and U by SuperLU_DIST's symbolic factorization, with the zeros that pad its blocks.
double storedEntries(const supernodal::Pattern& pattern, const std::vector<int>& positionOf) {
  const int n = pattern.rows();
  std::vector<int_t> starts(pattern.start.begin(), pattern.start.end()), tree(n),
      indices(pattern.column.begin(), pattern.column.end());
  std::vector<std::remove_pointer_t<decltype(zScalePermstruct_t::perm_c)>> order(positionOf.begin(),
                                                                                 positionOf.end());
  NCformat store{static_cast<int_t>(indices.size()), nullptr, indices.data(), starts.data()};
  SuperMatrix matrix{SLU_NC, SLU_Z, SLU_GE, n, n, &store}, permuted{};
  superlu_dist_options_t options = optionsForOurOrdering();
  sp_colorder(&options, &matrix, order.data(), tree.data(), &permuted);
  for (int_t& row : indices) row = order[row];
  Glu_persist_t blocks{};
  Glu_freeable_t structure{};
  const bool done = symbfact(&options, 0, &permuted, order.data(), tree.data(), &blocks, &structure) <= 0;
  Destroy_CompCol_Permuted_dist(&permuted);
  if (!done) throw std::bad_alloc();
  symbfact_SubFree(&structure);
  for (int_t* array : {blocks.xsup, blocks.supno}) superlu_free_dist(array);
  return static_cast<double>(structure.nnzLU);
}

/// One LU factorization in our ordering. Like the supernodal kernel it needs no pivoting, so its symbolic
/// analysis serves every later shift.
class Factorization : Pinned {
 public:
  Factorization(const OrderedPencil& ordered, ProcessGrid& grid) : pencil_(ordered.pencil()), grid_(grid) {
    zScalePermstructInit(pencil_.size(), pencil_.size(), &permutations_);
    zLUstructInit(pencil_.size(), &factors_);
    const std::vector<int>& positionOf = ordered.symbolic()->ordering.positionOf;
    std::copy(positionOf.begin(), positionOf.end(), permutations_.perm_c);
  }
  ~Factorization() {
    forgetSolveLayout();
    if (analysed_) zDestroy_LU(pencil_.size(), grid_.get(), &factors_);
    zLUstructFree(&factors_);
    zScalePermstructFree(&permutations_);
  }

  bool factor(Complex shift) {
    const supernodal::Pattern& pattern = pencil_.rows().pattern;
    std::vector<int_t> starts, columns;  // SuperLU_DIST permutes them in place
    std::vector<Complex> values;
    pencil_.comm().together([&] {
      starts.assign(pattern.start.begin(), pattern.start.end());
      columns.assign(pattern.column.begin(), pattern.column.end());
      values = pencil_.values({1, -shift});
    });
    store_ = {static_cast<int_t>(values.size()),
              pattern.rows(),
              pencil_.layout().mine().begin,
              values.data(),
              starts.data(),
              columns.data()};
    options_.Fact = analysed_ ? SamePattern_SameRowPerm : DOFACT;
    const int status =
        pencil_.comm().reduced(std::abs(run({nullptr, pattern.rows(), 0, pattern.rows() + 1})), MPI_MAX);
    store_.nzval = store_.rowptr = store_.colind = nullptr;
    if (status > pencil_.size()) {
      throw Error(PETSC_ERR_MEM,
                  "SuperLU_DIST ran out of memory. Use more nodes, fewer -eps_zolo_partitions, or "
                  "-eps_zolo_solver mumps");
    }
    analysed_ = true;
    options_.Fact = FACTORED;
    return status == 0;
  }

  void solve(View<Complex> x) {
    if (x.cols == 0) return;
    if (x.cols != std::exchange(columns_, x.cols)) forgetSolveLayout();
    if (run(x) != 0) throw Error(PETSC_ERR_LIB, "A SuperLU_DIST solve failed. Try -eps_zolo_solver mumps");
  }

 private:
  /// SuperLU_DIST sizes its messages for one number of right-hand sides, so a new number needs a reset.
  void forgetSolveLayout() {
    if (options_.SolveInitialized == YES) zSolveFinalize(&options_, &solveLayout_);
  }

  int run(View<Complex> x) {
    SuperMatrix matrix{SLU_NR_loc, SLU_Z, SLU_GE, pencil_.size(), pencil_.size(), &store_};
    std::vector<double> errors(x.cols + 1);
    SuperLUStat_t statistics;
    int status = 0;
    const ProcessStateGuard guard;
    PStatInit(&statistics);
    const LibraryThreads threads;
    pzgssvx(&options_, &matrix, &permutations_, reinterpret_cast<doublecomplex*>(x.data),
            static_cast<int>(x.stride), x.cols, grid_.get(), &factors_, &solveLayout_, errors.data(),
            &statistics, &status);
    PStatFree(&statistics);
    return status;
  }

  const Pencil& pencil_;
  ProcessGrid& grid_;
  superlu_dist_options_t options_ = optionsForOurOrdering();
  NRformat_loc store_{};
  zScalePermstruct_t permutations_{};
  zLUstruct_t factors_{};
  zSOLVEstruct_t solveLayout_{};
  bool analysed_ = false;
  int columns_ = 0;
};

/// SuperLU_DIST has no adjoint solve, so a complex pencil is factorized at the conjugate pole too.
class SuperluBackend : public Backend {
 public:
  explicit SuperluBackend(std::shared_ptr<OrderedPencil> where)
      : Backend(std::move(where)), grid_(ordered().comm()), direct_(ordered(), grid_) {
    if (pencil().rows().complex) adjoint_.emplace(ordered(), grid_);
  }

  bool factor(Complex shift) override {
    return direct_.factor(shift) && (!adjoint_ || adjoint_->factor(std::conj(shift)));
  }
  void solve(View<Complex> x, bool adjoint) override { (adjoint ? *adjoint_ : direct_).solve(x); }

 private:
  ProcessGrid grid_;
  Factorization direct_;
  std::optional<Factorization> adjoint_;
};

}  // namespace

double analyseBySuperlu(const OrderedPencil& ordered) {
  const Timed timed(Phase::order);
  double entries = 0;
  withWholePattern(ordered.pencil().layout(), ordered.pencil().rows().pattern,
                   [&](const supernodal::Pattern& whole) {
                     if (ordered.comm().rank() == 0)
                       entries = storedEntries(whole, ordered.symbolic()->ordering.positionOf);
                   });
  inform(format("SuperLU_DIST would store %.3g entries, where L has %.3g", entries,
                ordered.symbolic()->factorEntries));
  return sizeof(double) * ordered.comm().reduced(entries, MPI_MAX);
}

std::unique_ptr<Backend> createSuperluBackend(std::shared_ptr<OrderedPencil> ordered) {
  return std::make_unique<SuperluBackend>(std::move(ordered));
}

}  // namespace zolo
#endif
