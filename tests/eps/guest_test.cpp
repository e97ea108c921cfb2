// What programs that were written for other solvers do, and what they rely on.
#include <csignal>
#include <filesystem>
#include <fstream>

#include "dense/simd.h"
#include "petsc/machine.h"
#include "supernodal/dissection.h"
#include "supernodal/ordering.h"
#include "support/machines.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

const std::vector<double> grid = boxSpectrum(10, 11, false);

TEST(Guest, KeepsTheRandomSequenceAndTheSignalHandlers) {
  struct sigaction mine {
  }, original{}, before{}, after{};
  mine.sa_sigaction = [](int, siginfo_t*, void*) {};
  mine.sa_flags = SA_SIGINFO | SA_RESTART;
  sigaction(SIGTERM, &mine, &original);
  sigaction(SIGTERM, nullptr, &before);
  std::srand(7);
  const int expected = std::rand();
  std::srand(7);
  supernodal::Pattern ring;
  for (int i = 0; i < 500; ++i) {
    for (int j = std::max(i - 2, 0); j < std::min(i + 3, 500); ++j) ring.column.push_back(j);
    ring.start.push_back(ring.column.size());
  }
  EXPECT_EQ(sizeOf(dissectionOrder(ring, Peers())), 500);
  for (const std::string& solver : directSolvers()) expectInterval(laplacian(10, 11), grid, 1, 2, solver);
  EXPECT_EQ(std::rand(), expected);
  sigaction(SIGTERM, &original, &after);
  EXPECT_EQ(std::pair(after.sa_flags, after.sa_sigaction), std::pair(before.sa_flags, before.sa_sigaction));
}

TEST(Guest, SeesAChangeThatNoObjectStateShows) {
  const OwnedMat block = assemble(laplacian(10, 11).a);
  Mat raw = block;
  OwnedMat nest;
  call(MatCreateNest(PETSC_COMM_WORLD, 1, nullptr, 1, nullptr, &raw, nest.out()));
  const OwnedMat shell =
      createShell(Layout::rowsOf(block), [&](Operand operand, Block y) { multiply(block, operand.x, y); });
  for (Mat matrix : {nest.get(), shell.get()}) {
    Trial trial("-eps_nev 2 -eps_smallest_real");
    call(EPSSetFromOptions(trial.eps()));
    for (const double shift : {0, 20}) {
      call(MatShift(block, shift));
      trial.setPencil(OwnedMat::share(matrix), {});
      trial.expectSolves({grid[0] + shift, grid[1] + shift});
    }
    call(MatShift(block, -20));
  }
}

TEST(Guest, ATinyPivotDoesNotFoolTheCount) {
  // The last pivot of the supernodal factorization at 0 is all rounding.
  for (int k = 0; k < 40; ++k) {
    Model model{diagonal({0, 1.03125, 0.7245 + 1e-5 * k})};
    model.a.couple(0, 1, 2.375);
    model.a.couple(0, 2, 1.3125);
    model.a.couple(1, 2, 0.9375);
    expectInterval(model, denseSpectrum(model), 0, 1);
  }
}

TEST(Guest, EveryTypeWithEntriesIsCertified) {
  const Model model = laplacian(10, 11);
  const OwnedMat aij = assemble(model.a);
  const Scalar zero = 0, one = 1;
  std::vector<OwnedMat> matrices(3);
  call(MatCreateKAIJ(aij, 1, 1, &zero, &one, matrices[0].out()));
  call(MatCreateTranspose(aij, matrices[1].out()));
  call(MatCreateHermitianTranspose(aij, matrices[2].out()));
  for (MatType type : {MATAIJCRL, MATAIJPERM, MATIS, MATSELL}) matrices.push_back(assemble(model.a, type));
  for (int k = 0; k < sizeOf(matrices); ++k) {
    SCOPED_TRACE(k);
    Trial trial(model, 1, 2);
    trial.setPencil(std::move(matrices[k]), {});
    trial.expectSolves(within(grid, 1, 2));
    EXPECT_TRUE(trial.report().certified());
  }
}

TEST(Guest, ARegionIsAnInterval) {
  const Model model = laplacian(10, 11);
  Trial::asking(model, "-rg_type interval -rg_interval_endpoints 1,2").expectSolves(within(grid, 1, 2));
  const std::string ellipse = "-eps_all -rg_type ellipse -rg_ellipse_center 4 -rg_ellipse_radius 3.3 ";
  Trial::asking(model, ellipse).expectSolves(within(grid, 0.7, 7.3));
  Trial::asking(model, ellipse + "-eps_interval 0,1").expectSolves(within(grid, 0.7, 1));
  Trial::asking(model, ellipse + "-eps_interval 0,0.5").expectSolves({});
  std::vector<double> outside = within(grid, 0, 0.7);
  for (const double value : within(grid, 7.3, 8)) outside.push_back(value);
  Trial::asking(model, ellipse + "-rg_complement").expectSolves(outside);
  EXPECT_CONTAINS(Trial::asking(model, "-rg_type ring -rg_ring_radius 3").attempt(), "interval or ellipse");
}

TEST(Guest, BalancingAndHarmonicExtractionAreNotNeeded) {
  Trial::asking(laplacian(10, 11),
                "-eps_nev 2 -eps_smallest_real -eps_non_hermitian -eps_balance twoside -eps_harmonic")
      .expectSolves({grid[0], grid[1]});
}

TEST(Guest, AShellTransformSelects) {
  // The fold takes the eigenvalues on both sides of 4 to the same values.
  const Trial trial = Trial::asking(laplacian(10, 11), "-eps_nev 3 -eps_smallest_real -st_type shell");
  const OwnedMat shifted = assemble(laplacian(10, 11).a + identity(110, -4));
  ST st = nullptr;
  call(EPSGetST(trial.eps(), &st));
  call(STShellSetContext(st, shifted.get()));
  call(STShellSetApply(st, [](ST self, Vec x, Vec y) {
    return guarded([&] {
      Mat matrix = nullptr;
      OwnedVec between;
      call(STShellGetContext(self, &matrix));
      call(VecDuplicate(x, between.out()));
      call(MatMult(matrix, x, between));
      call(MatMult(matrix, between, y));
    });
  }));
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  trial.expectSoundPairs();
  std::vector<double> distances = trial.values();
  for (double& value : distances) value = std::abs(value - 4);
  std::sort(distances.begin(), distances.end());
  ASSERT_EQ(distances.size(), 3U);
  for (int k = 0; k < 3; ++k) EXPECT_NEAR(distances[k], grid[55 + k / 2] - 4, 1e-9);
}

TEST(Guest, KrylovSchursCallsSeeOneSubcommunicator) {
  const Trial trial(laplacian(10, 11), 5, 6);
  EPS eps = trial.eps();
  std::vector<PetscReal> ends{1, 1.5, 2};
  PetscReal restart = 0;
  call(EPSKrylovSchurSetRestart(eps, 0.4));
  call(EPSKrylovSchurGetRestart(eps, &restart));
  EXPECT_EQ(restart, 0.4);
  call(EPSKrylovSchurSetPartitions(eps, 2));
  call(EPSKrylovSchurSetSubintervals(eps, ends.data()));
  trial.expectSolves(within(grid, 1, 2));

  PetscInt index = -1, count = 0;
  OwnedVec vector;
  Scalar value = 0;
  call(EPSKrylovSchurGetSubcommInfo(eps, &index, &count, vector.out()));
  call(EPSKrylovSchurGetSubcommPairs(eps, 0, &value, vector));
  EXPECT_EQ(std::tuple(index, count, std::real(value)),
            std::tuple(0, sizeOf(trial.values()), trial.values()[0]));

  call(EPSKrylovSchurUpdateSubcommMats(eps, 2, 0, nullptr, 1, 0, nullptr, SAME_NONZERO_PATTERN, PETSC_FALSE));
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(trial.values().size(), within(grid, 0.5, 1).size());
  PetscBool same = PETSC_FALSE;
  call(MatEqual(trial.matrixA(), assemble(laplacian(10, 11).a), &same));
  EXPECT_TRUE(same);
}

TEST(Machine, RanksMayHaveDifferentProcessors) {
  const MachineScope model(withLanes(Comm(PETSC_COMM_WORLD).rank() % 2 == 0 ? 4 : 8));
  const std::vector<double> plate = boxSpectrum(20, 21, true);
  expectInterval(elements(20, 21), plate, 1, 1.5);
  Trial::asking(elements(20, 21), "-eps_nev 3 -eps_smallest_real")
      .expectSolves({plate[0], plate[1], plate[2]});
}

TEST(Machine, MumpsCanGatherItsRightHandSides) {
  call(PetscOptionsSetValue(nullptr, "-mat_mumps_icntl_20", "0"));
  expectInterval(withPhases(laplacian(10, 11)), grid, 1, 2, "-eps_zolo_solver mumps");
  Trial::asking(laplacian(10, 11), "-eps_nev 2 -eps_smallest_real -eps_zolo_solver mumps")
      .expectSolves({grid[0], grid[1]});
  call(PetscOptionsClearValue(nullptr, "-mat_mumps_icntl_20"));
}

TEST(Machine, TheHardwareThreadsOfACoreCountOnce) {
  EXPECT_EQ(coresAmong({0, 1, 2, 3}, {0, 1, 0, 1}), 2);
  EXPECT_EQ(coresAmong({1, 3}, {0, 1, 0, 1}), 1);
}

TEST(Machine, TheTightestControlGroupLimitsMemoryAndCores) {
  std::string root = std::filesystem::temp_directory_path() / "zolo-test-XXXXXX";
  ASSERT_NE(mkdtemp(root.data()), nullptr);
  const auto write = [&](const std::string& name, const char* contents) {
    const std::filesystem::path path = root + name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << contents;
  };
  EXPECT_EQ(memoryInControlGroups(root, 4), infinity);
  write("/proc/self/cgroup", "0::/slurm/job/task\n");
  write("/sys/fs/cgroup/slurm/job/task/memory.max", "max\n");
  write("/sys/fs/cgroup/slurm/job/memory.max", "1000\n");
  write("/sys/fs/cgroup/slurm/job/memory.current", "500\n");
  write("/sys/fs/cgroup/slurm/job/memory.stat", "anon 200\ninactive_file 250\nactive_file 50\n");
  EXPECT_EQ(memoryInControlGroups(root, 4), 200);
  write("/proc/self/cgroup", "5:cpu:/other\n4:memory:/job/task\n");
  write("/sys/fs/cgroup/memory/job/task/memory.limit_in_bytes", "90\n");
  write("/sys/fs/cgroup/memory/job/task/cgroup.procs", "4711\n");
  EXPECT_EQ(memoryInControlGroups(root, 4), 90);
  EXPECT_EQ(coresInControlGroups(root), infinity);
  write("/sys/fs/cgroup/cpu/other/cpu.cfs_quota_us", "300000\n");
  write("/sys/fs/cgroup/cpu/other/cpu.cfs_period_us", "100000\n");
  write("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(coresInControlGroups(root), 3);
  write("/proc/self/cgroup", "0::/slurm/job/task\n");
  write("/sys/fs/cgroup/slurm/job/task/cpu.max", "max 100000\n");
  write("/sys/fs/cgroup/slurm/cpu.max", "150000 100000\n");
  EXPECT_EQ(coresInControlGroups(root), 1.5);
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace zolo::test
