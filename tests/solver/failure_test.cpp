// Injected failures. The definitions here take the place of the MUMPS entry points, and of the aligned
// operator new that serves all the large arrays.
#include <dlfcn.h>
#include <dmumps_c.h>
#include <zmumps_c.h>

#include <atomic>
#include <cstdlib>
#include <new>

#include "support/trial.h"

namespace {

/// Makes an event fail `times` times, after it has succeeded `after` times.
struct Fault {
  long after = 0;
  int times = 0;
  int status = 0;

  bool strikes() {
    if (times == 0 || after-- > 0) return false;
    --times;
    return true;
  }
};

Fault allocationFault, inertiaFault, shiftedFault;
std::atomic<long> liveArrays = 0, largeAllocations = 0;
// Any array worth the name, and one beyond the work space of the kernels, which does not grow with the rows.
constexpr std::size_t large = 8192, huge = zolo::isComplex<PetscScalar> ? 300000 : 100000;
std::size_t smallestToFail = large;

template <class Instance>
void runMumps(Instance* id, const char* name, Fault& fault) {
  const auto real = reinterpret_cast<void (*)(Instance*)>(dlsym(RTLD_NEXT, name));
  constexpr int factorization = 2;
  if (id->job != factorization || !fault.strikes()) return real(id);
  id->infog[0] = fault.status;
}

}  // namespace

#pragma GCC visibility push(default)
void dmumps_c(DMUMPS_STRUC_C* dmumps_par) { runMumps(dmumps_par, "dmumps_c", inertiaFault); }
void zmumps_c(ZMUMPS_STRUC_C* zmumps_par) { runMumps(zmumps_par, "zmumps_c", shiftedFault); }
#pragma GCC visibility pop

void* operator new(std::size_t bytes, std::align_val_t alignment) {
  if (bytes >= smallestToFail && (++largeAllocations, allocationFault.strikes())) throw std::bad_alloc();
  void* memory = nullptr;
  if (posix_memalign(&memory, static_cast<std::size_t>(alignment), std::max<std::size_t>(bytes, 1)) != 0)
    throw std::bad_alloc();
  ++liveArrays;
  return memory;
}

void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept {
  if (memory != nullptr) --liveArrays;
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*bytes*/, std::align_val_t alignment) noexcept {
  operator delete(memory, alignment);
}

namespace zolo::test {
namespace {

class Failure : public testing::Test {
 protected:
  void TearDown() override {
    allocationFault = inertiaFault = shiftedFault = {};
    EXPECT_EQ(liveArrays, liveBefore_) << "an array leaked";
  }

  const Model model_ = withPhases(elements(30, 31));
  const std::vector<double> expected_ = within(boxSpectrum(30, 31, true), 1, 1.1);

 private:
  long liveBefore_ = liveArrays;
};

TEST_F(Failure, AnAllocationOnOneRankFailsAllRanks) {
  const Comm comm = PETSC_COMM_WORLD;
  // The ranks agree on the outcome only where they allocate a factor or a basis.
  smallestToFail = comm.size() == 1 ? large : huge;
  long failures = 0;
  for (const char* options : {"-eps_zolo_solver supernodal", "-eps_zolo_solver mumps"}) {
    const long before = largeAllocations;
    ASSERT_EQ(Trial(model_, 1, 1.1, options).attempt(), "");
    const long total = comm.reduced(static_cast<int>(largeAllocations - before), MPI_MIN);
    failures += total;
    for (long after = 0; after < total; after += 1 + total / 25) {
      const Trial trial(model_, 1, 1.1, options);
      allocationFault = {after, comm.rank() == after % comm.size() ? 1 : 0};
      const std::string message = trial.attempt();
      allocationFault = {};
      EXPECT_CONTAINS(message, "Out of memory") << "allocation " << after;
      if (after % 4 == 0) trial.expectSolves(expected_);
    }
  }
  EXPECT_GT(failures, 0);
}

TEST_F(Failure, AShortageOfWorkSpaceIsRetried) {
  inertiaFault = {0, 3, -9};
  shiftedFault = {0, 2, -8};
  Trial(model_, 1, 1.1, "-eps_zolo_solver mumps").expectSolves(expected_);
  EXPECT_EQ(inertiaFault.times + shiftedFault.times, 0);
}

TEST_F(Failure, ASingularFactorizationMovesTheShift) {
  inertiaFault = {1, 2, -10};
  shiftedFault = {0, 1, -10};
  Trial(model_, 1, 1.1, "-eps_zolo_solver mumps").expectSolves(expected_);
  EXPECT_EQ(inertiaFault.times + shiftedFault.times, 0);
}

TEST_F(Failure, AFailedFactorizationIsAnErrorThatPasses) {
  for (Fault* fault : {&inertiaFault, &shiftedFault}) {
    for (const auto& [status, cause] : {std::pair(-13, "MUMPS ran out of memory"), {-3, "INFOG(1) = -3"}}) {
      const Trial trial(model_, 1, 1.1, "-eps_zolo_solver mumps");
      *fault = {0, 1, status};
      EXPECT_CONTAINS(trial.attempt(), cause);
      trial.expectSolves(expected_);
    }
  }
}

TEST_F(Failure, AnInaccurateSupernodalFactorizationFallsBack) {
  // Massless pairs with a zero diagonal leave no pivot in any order.
  Sparse pair{2};
  pair.couple(0, 1, 1);
  const Trial trial({blockDiagonal(model_.a, pair), blockDiagonal(*model_.b, identity(2, 0))}, 1, 1.1);
  trial.expectSolves(expected_);
  EXPECT_TRUE(trial.report().work.fellBack);
}

}  // namespace
}  // namespace zolo::test
