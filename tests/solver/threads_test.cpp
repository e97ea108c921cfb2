#include <omp.h>
#include <slepc/private/stimpl.h>

#include <filesystem>
#include <fstream>
#include <thread>

#include "st/resolvent.h"
#include "support/machines.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

const std::vector<double> plate = boxSpectrum(26, 27, true);

/// Makes even these small problems worth threads.
class Threads : public testing::Test {
  MachineScope model_{withThreadGrain(200)};
};

/// The kernel lists a thread for a moment after it has been joined, with a flag that says so.
long threadsInProcess() {
  constexpr int flagsField = 9, exiting = 4;
  long count = 0;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    std::ifstream status(task.path() / "stat");
    std::string field;
    for (int k = 0; k < flagsField; ++k) status >> field;
    count += status && (std::stol(field) & exiting) == 0 ? 1 : 0;
  }
  return count;
}

TEST_F(Threads, ServeEveryKindOfRequest) {
  const std::string threads = "-eps_zolo_threads 3 ";
  for (const char* extraction : {"krylov", "filter"})
    expectInterval(withPhases(elements(26, 27)), plate, 1, 1.6,
                   threads + "-eps_zolo_extraction " + extraction);
  const Trial lowest = Trial::asking(elements(26, 27), threads + "-eps_nev 3 -eps_smallest_real");
  lowest.expectSolves({plate[0], plate[1], plate[2]});
  EXPECT_EQ(lowest.report().plan.resources.threads, 3);
  PetscInt number = 0;
  call(EPSZoloGetThreads(lowest.eps(), &number));
  EXPECT_EQ(number, 3);
  EXPECT_CONTAINS(errorOf([&] { return EPSZoloSetThreads(lowest.eps(), -5); }), "threads must be from 1");
}

TEST_F(Threads, GiveTheRightAnswerHoweverMany) {
  for (const char* threads : {"-eps_zolo_threads 16", "-eps_zolo_threads 64"}) {
    expectInterval(elements(26, 27), plate, 1, 1.2, threads);
    Trial::asking(elements(26, 27), std::string(threads) + " -eps_nev 2 -eps_target 0")
        .expectSolves({plate[0], plate[1]});
  }
}

TEST_F(Threads, ServeAFilterOfSeveralPoles) {
  for (const char* threads : {"2", "5"}) {
    expectInterval(
        elements(26, 27), plate, 1, 1.3,
        std::string("-eps_zolo_extraction filter -eps_zolo_order 4,4 -eps_zolo_threads ") + threads);
  }
}

TEST_F(Threads, SolveAWideIntervalAlikeEachTime) {
  for (const char* options :
       {"-eps_zolo_threads 3", "-eps_zolo_threads 16", "-eps_zolo_threads 2 -eps_monitor :/dev/null"})
    expectInterval(elements(26, 27), plate, 1, 7, options);
  const Trial first(elements(26, 27), 1, 7, "-eps_zolo_threads 4"),
      second(elements(26, 27), 1, 7, "-eps_zolo_threads 4");
  ASSERT_EQ(first.attempt() + second.attempt(), "");
  EXPECT_EQ(first.values(), second.values());
}

TEST_F(Threads, GainFromAnInitialSpace) {
  const Trial first(elements(26, 27), 1, 7, "-eps_zolo_threads 3"),
      second(elements(26, 27), 1, 7, "-eps_zolo_threads 3");
  ASSERT_EQ(first.attempt(), "");
  second.setSpace(EPSSetInitialSpace, first.vectors());
  second.expectSolves(within(plate, 1, 7));
  EXPECT_LT(second.solves(), first.solves() / 2);
}

/// Counts run side by side only on a single rank, and only there does a rank make all solves itself.
class ThreadsOfOneRank : public Threads {
  void SetUp() override {
    if (Comm(PETSC_COMM_WORLD).size() > 1) GTEST_SKIP();
  }
};

/// While it lives, the inner STs count the columns that STApplyMat hands them.
class AppliedColumns : Pinned {
 public:
  AppliedColumns() {
    count = 0;
    call(PetscFunctionListFind(STList, Resolvent::typeName, &create));
    call(STRegister(Resolvent::typeName, createCounting));
  }
  ~AppliedColumns() { (void)STRegister(Resolvent::typeName, create); }

  static inline double count = 0;

 private:
  static PetscErrorCode createCounting(ST st) {
    const PetscErrorCode code = create(st);
    apply = std::exchange(st->ops->applymat, applyCounting);
    return code;
  }

  static PetscErrorCode applyCounting(ST st, Mat x, Mat y) {
    const double before = Resolvent::of(st).solves();
    const PetscErrorCode code = apply(st, x, y);
    count += Resolvent::of(st).solves() - before;
    return code;
  }

  static inline PetscErrorCode (*create)(ST) = nullptr;
  static inline PetscErrorCode (*apply)(ST, Mat, Mat) = nullptr;
};

TEST_F(ThreadsOfOneRank, MakeEverySolveThroughTheST) {
  for (const auto& [upper, options] :
       {std::pair(7.0, ""), {1.3, "-eps_zolo_extraction filter -eps_zolo_order 4,4"}}) {
    const Trial trial(elements(26, 27), 1, upper, std::string("-eps_zolo_threads 4 ") + options);
    const AppliedColumns applied;
    trial.expectSolves(within(plate, 1, upper));
    EXPECT_GT(trial.solves(), 0);
    EXPECT_EQ(AppliedColumns::count, trial.solves());
  }
}

/// Beside the plate, two unknowns whose first pivot vanishes at this shift. Their eigenvalues lie far from
/// it.
Model needingPivotsAt(double shift) {
  Model model = elements(26, 27);
  Sparse pair = identity(2, shift);
  pair.couple(0, 1, 20);
  return {blockDiagonal(model.a, pair), blockDiagonal(*model.b, identity(2))};
}

TEST_F(ThreadsOfOneRank, FallBackOnMumps) {
  if (ZOLO_HAVE_MUMPS == 0) GTEST_SKIP();
  expectInterval(needingPivotsAt(1), plate, 1, 1.2, "-eps_zolo_threads 2");  // in a count

  const MachineScope model(favouringRealPoles());
  const Trial first(needingPivotsAt(0), 1, 7, "-eps_zolo_threads 4");
  ASSERT_EQ(first.attempt(), "");
  const auto poleOf = [](const Trial& trial) {
    return trial.report().designs.back().poles.front().position.real();
  };
  const Trial second(needingPivotsAt(poleOf(first)), 1, 7, "-eps_zolo_threads 4");
  second.expectSolves(within(plate, 1, 7));
  // The last slice pivots at that very pole, and no slice starts again.
  EXPECT_NEAR(poleOf(second), poleOf(first), 1e-9);
  EXPECT_EQ(second.factorizations(), first.factorizations());
}

TEST_F(ThreadsOfOneRank, ServeOnePartitionAndLittleMemory) {
  for (const char* option : {"-eps_zolo_partitions 1", "-eps_zolo_memory 6"})
    expectInterval(elements(26, 27), plate, 1, 7, std::string("-eps_zolo_threads 3 ") + option);
}

TEST_F(Threads, ServeARealPole) {
  const MachineScope model(favouringRealPoles());
  expectInterval(elements(26, 27), plate, 1, 1.6, "-eps_zolo_threads 3");
}

TEST_F(Threads, ServeAPolynomial) {
  const MachineScope model(favouringPolynomials());
  const std::vector<double> spectrum = boxSpectrum(26, 27, false);
  const Trial trial = Trial::asking(laplacian(26, 27), "-eps_zolo_threads 2 -eps_nev 2 -eps_smallest_real");
  trial.expectSolves({spectrum[0], spectrum[1]});
  EXPECT_EQ(trial.report().lastStage().op, OperatorKind::polynomial);
}

TEST_F(Threads, FindAFaultInAnyRow) {
  for (const int row : {1, 350, 26 * 27 - 1}) {
    for (const auto& [entry, message] : {std::pair(0.5, "not Hermitian"), {infinity, "NaN or infinite"}}) {
      Model model = elements(26, 27);
      model.a.add(row, row - 1, entry);
      EXPECT_CONTAINS(Trial(model, 1, 1.6, "-eps_zolo_threads 3").attempt(), message);
    }
  }
}

TEST_F(Threads, GiveTheSameBitsEachTime) {
  const Trial first(elements(26, 27), 1, 1.6, "-eps_zolo_threads 2"),
      second(elements(26, 27), 1, 1.6, "-eps_zolo_threads 2");
  ASSERT_EQ(first.attempt() + second.attempt(), "");
  EXPECT_EQ(first.values(), second.values());
  const Dense difference = first.vectors();
  addScaled<Scalar>(-1.0, second.vectors(), difference);
  EXPECT_EQ(frobeniusNorm(difference), 0);
}

TEST_F(Threads, ByDefaultFollowOpenMpWithinTheCores) {
  const int saved = omp_get_max_threads(), cores = static_cast<int>(std::thread::hardware_concurrency());
  for (const int asked : {1, 4 * cores}) {
    omp_set_num_threads(asked);
    const Trial trial(elements(5, 6), 1, 2);
    ASSERT_EQ(trial.attempt(), "");
    const int threads = trial.report().plan.resources.threads;
    EXPECT_LE(threads, std::clamp(cores / Comm(PETSC_COMM_WORLD).size(), 1, asked));
    EXPECT_EQ(omp_get_max_threads(), asked);
  }
  omp_set_num_threads(saved);
}

TEST_F(Threads, EndWithTheSolve) {
#ifdef KMP_VERSION_MAJOR
  GTEST_SKIP() << "LLVM's runtime keeps its threads asleep, and survives a fork";
#endif
  const long before = threadsInProcess();
  expectInterval(elements(26, 27), plate, 1, 1.2, "-eps_zolo_threads 3");
  EXPECT_LE(threadsInProcess(), before);
}

TEST_F(Threads, OfTheProgramKeepTheirData) {
  static thread_local int own = 0;
  for (const int team : {2, 5}) {
    int kept = 0;
#pragma omp parallel num_threads(team)
    own = team + omp_get_thread_num();
    expectInterval(elements(26, 27), plate, 1, 1.2, "-eps_zolo_threads 3");
#pragma omp parallel num_threads(team) reduction(+ : kept)
    kept += own == team + omp_get_thread_num() ? 1 : 0;
    EXPECT_EQ(kept, team);
  }
  omp_pause_resource_all(omp_pause_soft);
}

}  // namespace
}  // namespace zolo::test
