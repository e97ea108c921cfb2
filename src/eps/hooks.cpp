// The function table of the EPS type, and its options.
#include <slepc/private/epsimpl.h>

#include <array>
#include <cstring>

#include "eps/context.h"

namespace zolo {
namespace {

using State = TypeState<EpsContext, EPS>;

void readFilterOptions(EPS eps, OptionItems PetscOptionsObject) {
  // One slot more than is valid, so that a list that is too long is noticed.
  std::array<PetscInt, 3> orders{};
  std::array<PetscReal, 5> gaps{};
  PetscInt count = orders.size();
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsIntArray("-eps_zolo_order", "Inner and outer orders r1[,r2]; 0 is automatic",
                            "EPSZoloSetOrder", orders.data(), &count, &given));
  if (given && (count < 1 || count > 2))
    throw Error(PETSC_ERR_ARG_SIZ, "Give -eps_zolo_order one or two orders: r1[,r2]");
  if (given) call(EPSZoloSetOrder(eps, orders[0], orders[1]));

  count = gaps.size();
  call(PetscOptionsRealArray("-eps_zolo_gaps", "Eigenvalue-free stretches around the ends: a-,a+,b-,b+",
                             "EPSZoloSetGaps", gaps.data(), &count, &given));
  if (given && count != 4) throw Error(PETSC_ERR_ARG_SIZ, "Give -eps_zolo_gaps four numbers: a-,a+,b-,b+");
  if (given) call(EPSZoloSetGaps(eps, gaps[0], gaps[1], gaps[2], gaps[3]));
}

void readIndices(EPS eps, OptionItems PetscOptionsObject) {
  std::array<PetscInt, 3> indices{};
  PetscInt count = indices.size();
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsIntArray("-eps_zolo_indices", "The first and the last pair by number, from 1: i,j",
                            "EPSZoloSetIndices", indices.data(), &count, &given));
  if (given && count != 2)
    throw Error(PETSC_ERR_ARG_SIZ, "Give -eps_zolo_indices two numbers, the first and the last: i,j");
  if (given) call(EPSZoloSetIndices(eps, indices[0], indices[1]));
}

/// A command line written for Krylov-Schur slicing names its library there.
void followFactorPackage(EPS eps) {
  std::array<char, 64> name{};
  call(PetscOptionsGetString(asObject(eps)->options, asObject(eps)->prefix, "-st_pc_factor_mat_solver_type",
                             name.data(), name.size(), nullptr));
  if (std::string(name.data()) == MATSOLVERMUMPS) call(EPSZoloSetSolver(eps, EPS_ZOLO_SOLVER_MUMPS));
  if (std::string(name.data()) == MATSOLVERSUPERLU_DIST)
    call(EPSZoloSetSolver(eps, EPS_ZOLO_SOLVER_SUPERLU_DIST));
}

int indexOf(const char* name, const char* const* choices, const char* option, const char* help) {
  PetscEnum choice{};
  PetscBool known = PETSC_FALSE;
  call(PetscEnumFind(choices, name, &choice, &known));
  if (!known)
    throw Error(PETSC_ERR_ARG_UNKNOWN_TYPE, format("%s has no choice '%s'. %s", option, name, help));
  int index = 0;
  static_assert(sizeof index == sizeof choice);
  std::memcpy(&index, &choice,
              sizeof index);  // PetscEnum has one enumerator, so loading any other is undefined
  return index;
}

/// Reads one option, and passes it to its public setter if it is given.
class OptionReader {
 public:
  OptionReader(EPS eps, OptionItems items) : eps_(eps), PetscOptionsObject(items) {}

  template <class T>
  void read(const char* option, const char* help, const char* page, PetscErrorCode (*set)(EPS, T), T value,
            const char* const* choices = nullptr) const {
    PetscBool given = PETSC_FALSE;
    if constexpr (std::is_same_v<T, PetscBool>) {
      call(PetscOptionsBool(option, help, page, value, &value, &given));
    } else if constexpr (std::is_same_v<T, PetscInt>) {
      call(PetscOptionsInt(option, help, page, value, &value, &given));
    } else if constexpr (std::is_same_v<T, PetscReal>) {
      call(PetscOptionsReal(option, help, page, value, &value, &given));
    } else {
      // PetscOptionsEnum leaks when it refuses a name.
      std::array<char, 64> name{};
      call(PetscOptionsString(option, help, page, choices[value], name.data(), name.size(), &given));
      if (given) value = static_cast<T>(indexOf(name.data(), choices, option, help));
    }
    if (given) call(set(eps_, value));
  }

 private:
  EPS eps_;
  OptionItems PetscOptionsObject;  // the name that PETSc's macros expect
};

void setFromOptions(EPS eps, OptionItems items) {
  EpsContext& context = State::of(eps);
  const Options& options = context.options();
  const OptionReader reader(eps, items);
  readIndices(eps, items);
  readFilterOptions(eps, items);
  if (options.solver == EPS_ZOLO_SOLVER_AUTO) followFactorPackage(eps);
  reader.read("-eps_zolo_operator",
              "The first stage's operator: auto, poles, real_pole, polynomial, preconditioner or dense",
              "EPSZoloSetOperator", EPSZoloSetOperator, options.op, EPSZoloOperators);
  reader.read("-eps_zolo_extraction", "How eigenpairs are taken from the filter: krylov or filter",
              "EPSZoloSetExtraction", EPSZoloSetExtraction, options.extraction, EPSZoloExtractions);
  reader.read("-eps_zolo_certificate", "How a list is shown complete: auto, inertia or filter",
              "EPSZoloSetCertificate", EPSZoloSetCertificate, options.certificate, EPSZoloCertificates);
  reader.read<PetscInt>("-eps_zolo_block_size", "Columns filtered together; 0 is automatic",
                        "EPSZoloSetBlockSize", EPSZoloSetBlockSize, options.blockSize);
  reader.read("-eps_zolo_solver",
              "Back end of the shifted solves: auto, supernodal, mumps, superlu_dist or ksp",
              "EPSZoloSetSolver", EPSZoloSetSolver, options.solver, EPSZoloSolvers);
  reader.read<PetscInt>("-eps_zolo_partitions", "Groups of ranks that take different slices; 0 is automatic",
                        "EPSZoloSetPartitions", EPSZoloSetPartitions, options.partitions);
  reader.read<PetscInt>("-eps_zolo_threads", "Threads on each rank; 0 is automatic", "EPSZoloSetThreads",
                        EPSZoloSetThreads, options.threads);
  reader.read("-eps_zolo_check", "Factorize to check that B is semidefinite and the pencil regular",
              "EPSZoloSetCheck", EPSZoloSetCheck, petscBool(options.check));
  reader.read("-eps_zolo_drop_null_space", "Solve a singular pencil on a complement of its null space",
              "EPSZoloSetDropNullSpace", EPSZoloSetDropNullSpace, petscBool(options.dropNullSpace));
  reader.read("-eps_zolo_memory", "Megabytes that each rank may use; 0 asks the system", "EPSZoloSetMemory",
              EPSZoloSetMemory, options.megabytes);
  Filter::readSolverOptions(asObject(eps), context.linearSolver());
}

PetscErrorCode view(EPS eps, PetscViewer viewer) {
  return guarded([&] {
    if (isAscii(viewer)) viewSolver(viewer, State::of(eps).options(), State::of(eps).report());
  });
}

PetscErrorCode destroy(EPS eps) {
  return guarded([&] {
    State::of(eps).fields().restore();
    State::detach(eps);
    serveKrylovSchurCalls(eps, false);
  });
}

PetscErrorCode create(EPS eps) {
  return guarded([&] {
    State::attach(eps);
    eps->categ = EPS_CATEGORY_CONTOUR;  // no back-transform, no purification
    eps->useds = PETSC_FALSE;
    eps->ops->setup = [](EPS self) { return guarded([&] { State::of(self).setUp(); }, "EPSSetUp_Zolo"); };
    eps->ops->solve = [](EPS self) { return guarded([&] { State::of(self).solve(); }, "EPSSolve_Zolo"); };
    eps->ops->reset = [](EPS self) { return guarded([&] { State::of(self).reset(); }, "EPSReset_Zolo"); };
    eps->ops->setfromoptions = [](EPS self, OptionItems items) {
      const PetscErrorCode code = guarded([&] { setFromOptions(self, items); }, "EPSSetFromOptions_Zolo");
      if (code != success)
        (void)PetscOptionsEnd_Private(items);  // the caller returns without it, and would leak
      return code;
    };
    eps->ops->setupsort = [](EPS self) { return State::of(self).fields().setUpSort(); };
    eps->ops->view = view;
    eps->ops->destroy = destroy;
    serveKrylovSchurCalls(eps, true);
  });
}

}  // namespace

void EpsContext::registerType() { call(EPSRegister(typeName, create)); }

}  // namespace zolo
